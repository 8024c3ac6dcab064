/* The one definition of each packet's bytes. */
#include "packets.h"

#include <string.h>

#include "common/fields.h"
#include "flight/parameter_fields.h"

enum { HEADER_BYTES = 6, CRC_BYTES = 2 };
static const uint32_t TELECOMMAND = 0x1000;
static const uint32_t UNSEGMENTED = 0xC000;
static const uint32_t SEQUENCE_MASK = 0x3FFF;

/* NOLINTBEGIN(bugprone-macro-parentheses): the arguments name members. */
#define NUMBER HF_FIELD(link_message, number)
#define FIELD(member) HF_FIELD(link_message, as.member)
#define PARAMETER(member, least, greatest) FIELD(parameters.member),
/* NOLINTEND(bugprone-macro-parentheses) */
#define VALUES(count) {offsetof(link_message, as.measurement.value), 8 * (count), 8, 0}

static const hf_field SCALAR[] = {FIELD(measurement.time_s), VALUES(1)};
static const hf_field VECTOR[] = {FIELD(measurement.time_s), VALUES(3)};
static const hf_field SLIDERS[] = {FIELD(measurement.time_s), VALUES(4)};
static const hf_field STATE[] = {FIELD(measurement.time_s), VALUES(6)};
static const hf_field STEP[] = {FIELD(step.time_s), FIELD(step.burns_seen),
                                FIELD(step.wants_telemetry), FIELD(step.is_chained)};
static const hf_field BARE[] = {NUMBER};
static const hf_field PARAMETERS[] = {NUMBER, HF_PARAMETER_FIELDS(PARAMETER)};
static const hf_field COMMAND[] = {NUMBER,
                                   FIELD(command.kind),
                                   FIELD(command.time_s),
                                   FIELD(command.duration_s),
                                   FIELD(command.target_roe_m),
                                   FIELD(command.position_rtn_m)};
static const hf_field OFFSET[] = {NUMBER, FIELD(chunk.offset)};
static const hf_field CHUNK[] = {NUMBER, FIELD(chunk.offset), FIELD(chunk.bytes)};
static const hf_field FAULT[] = {NUMBER, FIELD(fault.kind), FIELD(fault.bit)};
static const hf_field REPORT[] = {FIELD(report.time_s),     FIELD(report.status),
                                  FIELD(report.mode),       FIELD(report.event_count),
                                  FIELD(report.burn_count), FIELD(report.cost),
                                  FIELD(report.has_slide),  FIELD(report.has_telemetry)};
static const hf_field EVENT[] = {NUMBER, FIELD(event.time_s), FIELD(event.event.id),
                                 FIELD(event.event.detail)};
static const hf_field BURN[] = {NUMBER, FIELD(burn.time_s), FIELD(burn.dv_rtn_m_s)};
static const hf_field SLIDE[] = {FIELD(slide.time_s), FIELD(slide.until_s), FIELD(slide.position_m),
                                 FIELD(slide.speed_m_s)};
static const hf_field TELEMETRY[] = {FIELD(telemetry.mode),
                                     FIELD(telemetry.estimate.time_s),
                                     FIELD(telemetry.estimate.relative_rtn),
                                     FIELD(telemetry.estimate.covariance_rtn),
                                     FIELD(telemetry.estimate.chief_eci),
                                     FIELD(telemetry.estimate.empirical_rtn_m_s2),
                                     FIELD(telemetry.guidance.target_roe_m),
                                     FIELD(telemetry.guidance.delta_v_m_s),
                                     FIELD(telemetry.guidance.least_range_m),
                                     FIELD(telemetry.guidance.decay_m_s)};
static const hf_field STATUS[] = {NUMBER,
                                  FIELD(status.version),
                                  FIELD(status.request),
                                  FIELD(status.result),
                                  FIELD(status.warm_restarts),
                                  FIELD(status.received.packets),
                                  FIELD(status.received.discarded_bytes),
                                  FIELD(status.received.lost),
                                  FIELD(status.received.repeated),
                                  FIELD(status.resources.cost_unit),
                                  FIELD(status.resources.stack_bytes),
                                  FIELD(status.resources.flash_bytes),
                                  FIELD(status.resources.ram_bytes)};
static const hf_field RECORD[] = {NUMBER,
                                  FIELD(record.accepted),
                                  FIELD(record.gated),
                                  FIELD(record.invalid),
                                  FIELD(record.innovation),
                                  FIELD(record.innovation_variance),
                                  FIELD(record.test_ratio),
                                  FIELD(record.nis_sum),
                                  FIELD(record.nis_count)};

static const hf_layout LAYOUTS[LINK_APID_COUNT] = {
    [LINK_CHIEF_FIX] = HF_LAYOUT(STATE),
    [LINK_RELATIVE_POSITION] = HF_LAYOUT(VECTOR),
    [LINK_RANGE] = HF_LAYOUT(SCALAR),
    [LINK_RANGE_RATE] = HF_LAYOUT(SCALAR),
    [LINK_BEARING] = HF_LAYOUT(VECTOR),
    [LINK_SLIDERS] = HF_LAYOUT(SLIDERS),
    [LINK_STEP] = HF_LAYOUT(STEP),
    [LINK_POLL] = HF_LAYOUT(BARE),
    [LINK_START] = HF_LAYOUT(PARAMETERS),
    [LINK_PARAMETERS] = HF_LAYOUT(PARAMETERS),
    [LINK_COMMAND] = HF_LAYOUT(COMMAND),
    [LINK_READ_SENSORS] = HF_LAYOUT(BARE),
    [LINK_READ_CHECKPOINT] = HF_LAYOUT(OFFSET),
    [LINK_WRITE_CHECKPOINT] = HF_LAYOUT(CHUNK),
    [LINK_RESTORE] = HF_LAYOUT(OFFSET),
    [LINK_RESET] = HF_LAYOUT(BARE),
    [LINK_INJECT] = HF_LAYOUT(FAULT),
    [LINK_STEP_REPORT] = HF_LAYOUT(REPORT),
    [LINK_EVENT] = HF_LAYOUT(EVENT),
    [LINK_BURN] = HF_LAYOUT(BURN),
    [LINK_SLIDE] = HF_LAYOUT(SLIDE),
    [LINK_TELEMETRY] = HF_LAYOUT(TELEMETRY),
    [LINK_STATUS] = HF_LAYOUT(STATUS),
    [LINK_SENSOR_RECORD] = HF_LAYOUT(RECORD),
    [LINK_CHECKPOINT] = HF_LAYOUT(CHUNK),
};

/* CRC-16/CCITT-FALSE, as in ECSS-E-ST-70-41. Over a whole packet it gives zero. */
static uint32_t crc16_of(const uint8_t *bytes, size_t size) {
    uint32_t crc = 0xFFFF;
    for (size_t i = 0; i < size; ++i) {
        uint32_t x = (crc >> 8U) ^ bytes[i];
        x ^= x >> 4U;
        crc = ((crc << 8U) ^ (x << 12U) ^ (x << 5U) ^ x) & 0xFFFFU;
    }
    return crc;
}

static uint32_t identification(uint32_t apid) {
    return apid < LINK_STEP_REPORT ? apid | TELECOMMAND : apid;
}

size_t link_packet_bytes(uint32_t apid) {
    const bool is_known = apid < LINK_APID_COUNT && LAYOUTS[apid].count > 0;
    return is_known ? HEADER_BYTES + hf_layout_size(LAYOUTS[apid]) + CRC_BYTES : 0;
}

size_t link_encode(link_sender *sender, const link_message *message, uint8_t *bytes) {
    const uint32_t apid = message->apid;
    const size_t size = link_packet_bytes(apid);
    if (size > 0) {
        put_whole(identification(apid), 2, bytes);
        put_whole(UNSEGMENTED | (uint32_t)sender->sequence[apid]++, 2, &bytes[2]);
        put_whole((uint32_t)size - HEADER_BYTES - 1, 2, &bytes[4]);
        uint8_t *end = hf_pack(LAYOUTS[apid], message, &bytes[HEADER_BYTES]);
        put_whole(crc16_of(bytes, size - CRC_BYTES), CRC_BYTES, end);
    }
    return size;
}

/* The packet's length, or zero. A length is believed only if it is that of its identifier. */
static size_t length_from_header(const uint8_t *bytes) {
    const size_t size = link_packet_bytes(bytes[1]);
    const bool is_sound = get_whole(bytes, 2) == identification(bytes[1]) &&
                          get_whole(&bytes[2], 2) >= UNSEGMENTED &&
                          get_whole(&bytes[4], 2) + HEADER_BYTES + 1 == size;
    return is_sound ? size : 0;
}

static void drop(link_receiver *receiver, size_t count) {
    receiver->held -= count;
    for (size_t at = 0; at < receiver->held && at + count < LINK_MAX_PACKET_BYTES; ++at) {
        receiver->bytes[at] = receiver->bytes[at + count];
    }
}

static void count_packet(link_receiver *receiver) {
    uint16_t *expected = &receiver->expected[receiver->bytes[1]];
    const uint32_t sequence = get_whole(&receiver->bytes[2], 2) & SEQUENCE_MASK;
    const uint32_t skipped = *expected == 0 ? 0 : (sequence - *expected) & SEQUENCE_MASK;
    ++receiver->counts.packets;
    receiver->counts.repeated += skipped == SEQUENCE_MASK ? 1U : 0U;
    /* A count that goes back is a sender that has restarted. */
    receiver->counts.lost += skipped < SEQUENCE_MASK / 2 ? skipped : 0U;
    *expected = (uint16_t)(sequence + 1);
}

static bool fill(link_receiver *receiver, size_t size, const uint8_t **next, const uint8_t *end) {
    if (receiver->held < size && size <= LINK_MAX_PACKET_BYTES) {
        const size_t left = (size_t)(end - *next);
        const size_t count = size - receiver->held < left ? size - receiver->held : left;
        memcpy(&receiver->bytes[receiver->held], *next, count);
        receiver->held += count;
        *next += count;
    }
    return receiver->held >= size;
}

bool link_receive(link_receiver *receiver, const uint8_t **next, const uint8_t *end,
                  link_message *message) {
    const uint8_t *bytes = receiver->bytes;
    while (fill(receiver, HEADER_BYTES, next, end)) {
        const size_t size = length_from_header(bytes);
        if (!fill(receiver, size, next, end)) {
            return false;
        }
        if (size > 0 && crc16_of(bytes, size) == 0 &&
            hf_layout_accepts(LAYOUTS[bytes[1]], &bytes[HEADER_BYTES])) {
            message->apid = bytes[1];
            (void)hf_unpack(LAYOUTS[bytes[1]], &bytes[HEADER_BYTES], message);
            count_packet(receiver);
            drop(receiver, size);
            return true;
        }
        ++receiver->counts.discarded_bytes;
        drop(receiver, 1);
    }
    return false;
}

size_t link_measurement_place(uint32_t index, size_t *offset) {
    static const hf_field PLACES[] = {
        HF_FIELD(hf_input, chief_fix_eci), HF_FIELD(hf_input, relative_position_eci_m),
        HF_FIELD(hf_input, range_m),       HF_FIELD(hf_input, range_rate_m_s),
        HF_FIELD(hf_input, bearing_eci),   HF_FIELD(hf_input, slider_m)};
    *offset = PLACES[index].offset;
    return PLACES[index].size;
}
