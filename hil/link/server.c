#include "server.h"

#include <math.h>
#include <string.h>

#include "handlers.h"

void link_server_boot(link_server *server, const link_port *port) {
    link_retained *retained = port->retained;
    memset(server, 0, sizeof *server);
    server->port = *port;
    server->checkpoint_due_s = -HUGE_VAL;
    const hf_status status =
        retained->has_snapshot != 0U
            ? hf_snapshot_load(&server->flight, &retained->snapshot)
            : hf_checkpoint_load(&server->flight, retained->checkpoint, HF_CHECKPOINT_BYTES);
    if (status == HF_OK) {
        ++retained->warm_restarts;
    } else {
        memset(retained, 0, sizeof *retained);
    }
    (void)hf_flight_history(&server->flight, &server->history);
    if (LINK_HAS_GNSS) {
        link_start_gnss(server);
    }
}

static void answer_poll(link_server *server) {
    const link_port *port = &server->port;
    server->message.as.status = (link_status){
        .version = LINK_VERSION,
        .request = port->retained->request,
        .result = port->retained->result,
        .warm_restarts = port->retained->warm_restarts,
        .received = server->receiver.counts,
        .resources = port->resources == NULL ? (link_resources){0} : port->resources(),
    };
    link_reply(server, LINK_STATUS, server->message.number);
}

link_want link_server_take(link_server *server, const uint8_t **next, const uint8_t *end) {
    if (!link_receive(&server->receiver, next, end, &server->message)) {
        return LINK_WANTS_BYTES;
    }
    const uint32_t apid = server->message.apid;
    if (apid <= LINK_SLIDERS) {
        link_hold_measurement(server);
    } else if (apid == LINK_HEARD) {
        link_hear(server);
    } else if (LINK_HAS_GNSS && apid <= LINK_EPHEMERIS) {
        link_hold_gnss(server);
    } else if (apid == LINK_STEP) {
        return link_take_step(server);
    } else if (apid == LINK_POLL) {
        answer_poll(server);
    } else if (apid < LINK_STEP_REPORT) {
        return link_obey(server);
    }
    return LINK_WANTS_CALL;
}
