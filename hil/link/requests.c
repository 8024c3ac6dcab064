/* Numbered requests. One that changes the flight is carried out once, however often it comes. */
#include <string.h>

#include "server.h"

static hf_status flip(void *object, size_t size, uint32_t bit) {
    ((uint8_t *)object)[bit / 8U % size] ^= (uint8_t)(1U << (bit % 8U));
    return HF_OK;
}

/* A test's hook, and the only code that reaches into the core's private state. */
static hf_status inject(hf_flight *flight, link_fault fault) {
    hf_relative_filter *filter = &flight->navigation.relative;
    if (fault.kind == LINK_INJECT_FILTER_FLIP) {
        return flip(filter->state, sizeof filter->state, fault.bit);
    }
    if (fault.kind == LINK_INJECT_PARAMETER_FLIP) {
        return flip(&flight->parameters, sizeof flight->parameters, fault.bit);
    }
    return fault.kind == LINK_INJECT_HANG ? HF_OK : HF_ERROR_RANGE;
}

static hf_status send_sensors(link_server *server) {
    for (uint32_t sensor = 0; sensor < HF_SENSOR_COUNT; ++sensor) {
        (void)hf_flight_sensor_record(&server->flight, (hf_sensor)sensor,
                                      &server->message.as.record);
        link_server_send(server, LINK_SENSOR_RECORD, sensor);
    }
    return HF_OK;
}

/* A checkpoint passes through the retained memory in either direction. Reading its first chunk
 * makes a fresh one. */
static hf_status move_chunk(link_server *server) {
    link_chunk *chunk = &server->message.as.chunk;
    if (chunk->offset >= HF_CHECKPOINT_BYTES) {
        return HF_ERROR_RANGE;
    }
    uint8_t *stored = &server->port.retained->checkpoint[chunk->offset];
    const size_t left = HF_CHECKPOINT_BYTES - chunk->offset;
    const size_t size = left < LINK_CHUNK_BYTES ? left : LINK_CHUNK_BYTES;
    if (server->message.apid == LINK_WRITE_CHECKPOINT) {
        memcpy(stored, chunk->bytes, size);
        return HF_OK;
    }
    const hf_status status = chunk->offset == 0 ? link_server_save(server) : HF_OK;
    if (status == HF_OK) {
        memset(chunk->bytes, 0, sizeof chunk->bytes);
        memcpy(chunk->bytes, stored, size);
        link_server_send(server, LINK_CHECKPOINT, server->message.number);
    }
    return status;
}

static hf_status change_flight(link_server *server) {
    const link_message *message = &server->message;
    hf_flight *flight = &server->flight;
    switch (message->apid) {
    case LINK_START:
        server->port.retained->warm_restarts = 0;
        return hf_flight_init(flight, &message->as.parameters);
    case LINK_PARAMETERS:
        return hf_flight_set_parameters(flight, &message->as.parameters);
    case LINK_COMMAND:
        return hf_flight_command(flight, &message->as.command);
    default:
        return message->as.chunk.offset > HF_CHECKPOINT_BYTES
                   ? HF_ERROR_CORRUPT
                   : hf_checkpoint_load(flight, server->port.retained->checkpoint,
                                        message->as.chunk.offset);
    }
}

static hf_status carry_out(link_server *server) {
    switch (server->message.apid) {
    case LINK_READ_SENSORS:
        return send_sensors(server);
    case LINK_READ_CHECKPOINT:
    case LINK_WRITE_CHECKPOINT:
        return move_chunk(server);
    case LINK_RESET:
        return HF_OK;
    case LINK_INJECT:
        return inject(&server->flight, server->message.as.fault);
    default: {
        const hf_status status = change_flight(server);
        (void)link_server_save(server);
        return status;
    }
    }
}

link_want link_server_obey(link_server *server) {
    link_retained *retained = server->port.retained;
    const uint32_t apid = server->message.apid;
    /* A start may come from a new host, whose numbers begin again. */
    const bool may_repeat =
        apid == LINK_START || apid == LINK_READ_SENSORS || apid == LINK_READ_CHECKPOINT;
    if (server->message.number == retained->request && !may_repeat) {
        return LINK_WANTS_CALL;
    }
    retained->request = server->message.number;
    retained->result = carry_out(server);
    if (apid == LINK_INJECT && server->message.as.fault.kind == LINK_INJECT_HANG) {
        return LINK_WANTS_HANG;
    }
    return apid == LINK_RESET ? LINK_WANTS_RESET : LINK_WANTS_CALL;
}
