/* The GNSS filters behind the link. After a reset they start afresh, from their parameters. */
#include <string.h>

#include "handlers.h"

#if LINK_HAS_GNSS

void link_start_gnss(link_server *server) {
    server->has_gnss = hf_gnss_init(&server->gnss, &server->port.retained->gnss) == HF_OK;
    server->solution = (hf_gnss_solution){0};
}

void link_stop_gnss(link_server *server) {
    server->port.retained->gnss = (hf_gnss_parameters){0};
    server->has_gnss = false;
}

hf_status link_take_gnss_table(link_server *server) {
    const hf_status status = hf_gnss_set_parameters(&server->gnss, &server->message.as.gnss);
    if (status == HF_OK) {
        server->port.retained->gnss = server->message.as.gnss;
    }
    if (status == HF_OK && !server->has_gnss) {
        link_start_gnss(server);
    }
    return status;
}

void link_hold_gnss(link_server *server) {
    link_gnss_input *raw = &server->raw;
    const link_message *message = &server->message;
    if (message->apid == LINK_BASE_EPOCH) {
        raw->base = message->as.epoch;
        raw->is_present = true;
    } else if (message->apid == LINK_ROVER_EPOCH) {
        raw->rover = message->as.epoch;
    } else if (raw->count < HF_GNSS_CHANNELS) {
        raw->ephemerides[raw->count++] = message->as.ephemeris;
    }
}

void link_fill_from_gnss(link_server *server) {
    if (server->has_gnss) {
        link_feed_gnss(&server->gnss, &server->raw, &server->solution, &server->inbox);
    }
}

void link_send_solution(link_server *server, double time_s) {
    if (server->has_gnss) {
        server->message.as.solution = (link_solution){time_s, server->solution};
        link_reply(server, LINK_GNSS_SOLUTION, 0);
    }
}

void link_forget_gnss_input(link_server *server) {
    server->raw.is_present = false;
    server->raw.rover.count = 0;
    server->raw.count = 0;
    memset(server->inbox.chief_sigmas, 0, sizeof server->inbox.chief_sigmas);
    memset(server->inbox.position_covariance_m2, 0, sizeof server->inbox.position_covariance_m2);
}

#endif
