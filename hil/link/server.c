/* Measurements, steps and polls. Any packet may come twice, and any reply can be asked for again.
 */
#include "server.h"

#include <math.h>
#include <string.h>

static const double CHECKPOINT_PERIOD_S = 60.0;

void link_server_boot(link_server *server, const link_port *port) {
    link_retained *retained = port->retained;
    memset(server, 0, sizeof *server);
    server->port = *port;
    server->checkpoint_due_s = -HUGE_VAL;
    if (hf_checkpoint_load(&server->flight, retained->checkpoint, HF_CHECKPOINT_BYTES) == HF_OK) {
        ++retained->warm_restarts;
    } else {
        memset(retained, 0, sizeof *retained);
    }
}

void link_server_send(link_server *server, link_apid apid, uint32_t number) {
    server->message.apid = apid;
    server->message.number = number;
    const size_t size = link_encode(&server->sender, &server->message, server->packet);
    server->port.send(server->port.context, server->packet, size);
}

hf_status link_server_save(link_server *server) {
    hf_history history;
    (void)hf_flight_history(&server->flight, &history);
    const hf_status status = hf_checkpoint_save(&server->flight, server->port.retained->checkpoint);
    server->checkpoint_due_s = status == HF_OK ? history.time_s + CHECKPOINT_PERIOD_S : -HUGE_VAL;
    return status;
}

static void hold_measurement(link_server *server) {
    const link_measurement *measurement = &server->message.as.measurement;
    const uint32_t index = server->message.apid - LINK_CHIEF_FIX;
    size_t offset = 0;
    const size_t size = link_measurement_place(index, &offset);
    memcpy((uint8_t *)&server->inbox + offset, measurement->value, size);
    if (index < HF_SENSOR_COUNT) {
        server->inbox.present |= HF_SENSOR_BIT(index);
        server->inbox.age_s[index] = measurement->time_s;
    }
}

/* A burn, a command's progress or a restart must not happen twice. A rejected measurement may. */
static bool has_news(const hf_output *output) {
    bool found = false;
    for (uint32_t i = 0; i < output->event_count; ++i) {
        const uint32_t id = output->events[i].id;
        found = found || (id != HF_EVENT_MEASUREMENT_GATED && id != HF_EVENT_MEASUREMENT_INVALID &&
                          id != HF_EVENT_MEASUREMENT_FROZEN);
    }
    return found;
}

static uint32_t lap(const link_server *server) {
    return server->port.lap == NULL ? 0 : server->port.lap();
}

/* The checkpoint is written before any burn leaves. */
static hf_status advance(link_server *server, double time_s) {
    hf_input *input = &server->inbox;
    input->time_s = time_s;
    for (uint32_t sensor = 0; sensor < HF_SENSOR_COUNT; ++sensor) {
        input->age_s[sensor] = time_s - input->age_s[sensor];
    }
    (void)lap(server);
    const hf_status status = hf_flight_step(&server->flight, input, &server->output);
    if (status == HF_OK && (has_news(&server->output) || !(time_s < server->checkpoint_due_s))) {
        (void)link_server_save(server);
    }
    server->cost = lap(server);
    return status;
}

static void send_results(link_server *server, const link_step *step, const hf_history *history) {
    const hf_output *output = &server->output;
    link_message *message = &server->message;
    for (uint32_t i = 0; i < output->event_count; ++i) {
        message->as.event = (link_event){step->time_s, output->events[i]};
        link_server_send(server, LINK_EVENT, i);
    }
    if (history->burn_count != step->burns_seen) {
        message->as.burn = history->last_burn;
        link_server_send(server, LINK_BURN, history->burn_count);
    }
    if (output->has_slide) {
        message->as.slide = output->slide;
        link_server_send(server, LINK_SLIDE, 0);
    }
    if (step->wants_telemetry) {
        link_read_telemetry(&server->flight, &message->as.telemetry);
        link_server_send(server, LINK_TELEMETRY, 0);
    }
}

/* The last step's time asks for its replies again. Chained steps were made from a truth that knew
 * nothing of a new burn or slide, so after one they are dropped. */
static void take_step(link_server *server) {
    const link_step step = server->message.as.step;
    if (!step.is_chained || !server->is_halted) {
        hf_history history;
        (void)hf_flight_history(&server->flight, &history);
        const hf_status status =
            step.time_s == history.time_s ? HF_OK : advance(server, step.time_s);
        (void)hf_flight_history(&server->flight, &history);
        if (status == HF_OK) {
            send_results(server, &step, &history);
        }
        server->is_halted =
            status != HF_OK || server->output.has_slide || history.burn_count != step.burns_seen;
        server->message.as.report = (link_step_report){
            .time_s = step.time_s,
            .status = status,
            .mode = history.mode,
            .event_count = server->output.event_count,
            .burn_count = history.burn_count,
            .cost = server->cost,
            .has_slide = server->output.has_slide,
            .has_telemetry = step.wants_telemetry,
        };
        link_server_send(server, LINK_STEP_REPORT, 0);
    }
    server->inbox.present = 0;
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
    link_server_send(server, LINK_STATUS, server->message.number);
}

link_want link_server_take(link_server *server, const uint8_t **next, const uint8_t *end) {
    if (!link_receive(&server->receiver, next, end, &server->message)) {
        return LINK_WANTS_BYTES;
    }
    const uint32_t apid = server->message.apid;
    if (apid <= LINK_SLIDERS) {
        hold_measurement(server);
    } else if (apid == LINK_STEP) {
        take_step(server);
    } else if (apid == LINK_POLL) {
        answer_poll(server);
    } else if (apid < LINK_STEP_REPORT) {
        return link_server_obey(server);
    }
    return LINK_WANTS_CALL;
}
