/* The host stands in for the crosslink's radio. A build with no neighbours has none. */
#include "handlers.h"

#if HF_MAX_NEIGHBOURS > 0

void link_hear(link_server *server) {
    (void)hf_flight_hear(&server->flight, &server->message.as.broadcast);
}

hf_status link_send_broadcast(link_server *server) {
    const hf_status status = hf_flight_broadcast(&server->flight, &server->message.as.broadcast);
    if (status == HF_OK) {
        link_reply(server, LINK_BROADCAST, 0);
    }
    return status;
}

#else

void link_hear(link_server *server) { (void)server; }

hf_status link_send_broadcast(link_server *server) {
    (void)server;
    return HF_ERROR_NOT_READY;
}

#endif
