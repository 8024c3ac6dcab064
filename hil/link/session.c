#include "session.h"

#include <math.h>

static const double CHECKPOINT_PERIOD_S = 60.0;

void link_reply(link_server *server, link_apid apid, uint32_t number) {
    server->message.apid = apid;
    server->message.number = number;
    const size_t size = link_encode(&server->sender, &server->message, server->packet);
    server->port.send(server->port.context, server->packet, size);
}

hf_status link_save(link_server *server) {
    (void)hf_flight_history(&server->flight, &server->history);
    const hf_status status = hf_checkpoint_save(&server->flight, server->port.retained->checkpoint);
    server->checkpoint_due_s =
        status == HF_OK ? server->history.time_s + CHECKPOINT_PERIOD_S : -HUGE_VAL;
    return status;
}
