/* Version 1: "HFCP", the version in four bytes, the parameters, the state, and the CRC-32 of all
 * that. A change to either table makes a new version, and the old tables stay here to load from. */
#include "hillframe/checkpoint.h"

#include "common/fields.h"
#include "flight/guidance.h"
#include "flight/integrity.h"
#include "flight/parameter_fields.h"
#include "safety/guard.h"

enum { MAGIC = 0x48464350, WORD = 4, HEADER_BYTES = 2 * WORD };

/* NOLINTBEGIN(bugprone-macro-parentheses): the arguments name members. */
#define PARAMETER(member, least, greatest) HF_FIELD(hf_parameters, member),
#define FIELD(member) HF_FIELD(hf_flight, member)
#define BURN(burn) FIELD(burn.time_s), FIELD(burn.dv_rtn_m_s)
#define CHANNEL(channel) FIELD(channel.stage), FIELD(channel.due_time_s), FIELD(channel.dv_m_s)
#define SENSOR(i)                                                                                  \
    FIELD(navigation.sensors[i].record.accepted), FIELD(navigation.sensors[i].record.gated),       \
        FIELD(navigation.sensors[i].record.invalid),                                               \
        FIELD(navigation.sensors[i].record.innovation),                                            \
        FIELD(navigation.sensors[i].record.innovation_variance),                                   \
        FIELD(navigation.sensors[i].record.test_ratio),                                            \
        FIELD(navigation.sensors[i].record.nis_sum),                                               \
        FIELD(navigation.sensors[i].record.nis_count),                                             \
        FIELD(navigation.sensors[i].accepted_since_start),                                         \
        FIELD(navigation.sensors[i].rejected_in_a_row),                                            \
        FIELD(navigation.sensors[i].rejected_since_s),                                             \
        FIELD(navigation.sensors[i].accepted_time_s), FIELD(navigation.sensors[i].last_value)
#define COMMAND(i)                                                                                 \
    HF_FIELD_UP_TO(hf_flight, guidance.commands[i].kind, HF_COMMAND_STAND_OFF),                    \
        FIELD(guidance.commands[i].time_s), FIELD(guidance.commands[i].duration_s),                \
        FIELD(guidance.commands[i].target_roe_m), FIELD(guidance.commands[i].position_rtn_m)
/* NOLINTEND(bugprone-macro-parentheses) */

static const hf_field PARAMETERS[] = {HF_PARAMETER_FIELDS(PARAMETER)};

static const hf_field STATE[] = {
    FIELD(has_stepped),
    HF_FIELD_UP_TO(hf_flight, mode, HF_MODE_ESCAPING),
    FIELD(burn_count),
    FIELD(navigation.time_s),
    FIELD(navigation.held_range_m),
    FIELD(navigation.held_range_time_s),
    FIELD(navigation.burn_pending),
    FIELD(navigation.burn_doubted),
    BURN(navigation.burn),
    FIELD(navigation.chief.started),
    FIELD(navigation.chief.state_eci),
    FIELD(navigation.chief.u),
    FIELD(navigation.chief.d),
    FIELD(navigation.chief.covariance_lag_s),
    FIELD(navigation.chief.covariance_position_eci_m),
    FIELD(navigation.relative.started),
    FIELD(navigation.relative.start_time_s),
    FIELD(navigation.relative.state),
    FIELD(navigation.relative.u),
    FIELD(navigation.relative.d),
    FIELD(navigation.relative.noise_lag_s),
    SENSOR(0),
    SENSOR(1),
    SENSOR(2),
    SENSOR(3),
    SENSOR(4),
    HF_FIELD_UP_TO(hf_flight, guidance.activity, ACTIVITY_TRANSFER),
    HF_FIELD_UP_TO(hf_flight, guidance.escape.level, ESCAPE_LEVELS),
    HF_FIELD_UP_TO(hf_flight, guidance.escape.tried, ESCAPE_DIRECTIONS),
    HF_FIELD_UP_TO(hf_flight, guidance.escape.best, ESCAPE_DIRECTIONS),
    FIELD(guidance.escape.best_m),
    FIELD(guidance.commanded),
    FIELD(guidance.taken_up),
    FIELD(guidance.has_target),
    FIELD(guidance.target_roe_m),
    FIELD(guidance.spent_m_s),
    FIELD(guidance.least_range_m),
    FIELD(guidance.survey_time_s),
    FIELD(guidance.resume_time_s),
    HF_FIELD_UP_TO(hf_flight, guidance.command_count, HF_MAX_COMMANDS),
    COMMAND(0),
    COMMAND(1),
    COMMAND(2),
    COMMAND(3),
    FIELD(guidance.decay.started),
    FIELD(guidance.decay.time_s),
    FIELD(guidance.decay.da_m),
    FIELD(guidance.decay.rate_m_s),
    FIELD(guidance.decay.covariance),
    CHANNEL(guidance.keeping.in_plane),
    CHANNEL(guidance.keeping.out_of_plane),
    FIELD(guidance.keeping.cycle_end_time_s),
    FIELD(guidance.keeping.cycle_end_dlambda_m),
    CHANNEL(guidance.drift.normal),
    CHANNEL(guidance.drift.radial),
    FIELD(guidance.drift.started),
    FIELD(guidance.drift.centred_time_s),
    FIELD(guidance.loose.stage),
    FIELD(guidance.loose.cycle_start_s),
    FIELD(guidance.loose.due_time_s),
    FIELD(guidance.loose.scout_end_s),
    FIELD(guidance.loose.least_burn_m_s),
    FIELD(guidance.loose.latest_rad),
    FIELD(guidance.loose.rates_rad_s),
    FIELD(guidance.loose.first.count),
    FIELD(guidance.loose.first.sum),
    FIELD(guidance.loose.last.count),
    FIELD(guidance.loose.last.sum),
    FIELD(guidance.holding.due_time_s),
    FIELD(guidance.holding.saturated),
    FIELD(guidance.reconfiguration.stage),
    FIELD(guidance.reconfiguration.vetoes),
    FIELD(guidance.reconfiguration.due_time_s),
    FIELD(guidance.reconfiguration.deadline_s),
    FIELD(guidance.reconfiguration.round_end_s),
    FIELD(guidance.reconfiguration.round_start_m),
    FIELD(guidance.reconfiguration.deferred_m),
    FIELD(guidance.reconfiguration.next_burn_s),
    BURN(guidance.reconfiguration.burn),
    FIELD(guidance.transfer.stage),
    FIELD(guidance.transfer.stops),
    FIELD(guidance.transfer.due_time_s),
    FIELD(guidance.transfer.start_time_s),
    FIELD(guidance.transfer.end_time_s),
    FIELD(guidance.transfer.aim_rtn_m),
    FIELD(guidance.transfer.arrival_time_s),
    FIELD(guidance.transfer.arrival_rtn),
    FIELD(guidance.transfer.braking_s),
};

/* The CRC-32 of IEEE 802.3 and zlib, four bits at a time. */
static uint32_t crc32_of(const uint8_t *bytes, size_t size) {
    static const uint32_t NIBBLES[16] = {0x00000000, 0x1DB71064, 0x3B6E20C8, 0x26D930AC,
                                         0x76DC4190, 0x6B6B51F4, 0x4DB26158, 0x5005713C,
                                         0xEDB88320, 0xF00F9344, 0xD6D6A3E8, 0xCB61B38C,
                                         0x9B64C2B0, 0x86D3D2D4, 0xA00AE278, 0xBDBDF21C};
    uint32_t crc = UINT32_MAX;
    for (size_t i = 0; i < size; ++i) {
        crc ^= bytes[i];
        crc = NIBBLES[crc & 15U] ^ (crc >> 4U);
        crc = NIBBLES[crc & 15U] ^ (crc >> 4U);
    }
    return ~crc;
}

hf_status hf_checkpoint_save(const hf_flight *flight, uint8_t bytes[HF_CHECKPOINT_BYTES]) {
    if (flight == NULL || bytes == NULL) {
        return HF_ERROR_NULL;
    }
    if (!hf_is_intact(flight)) {
        return HF_ERROR_CORRUPT;
    }
    if (!(flight->parameters.step_s > 0.0)) {
        return HF_ERROR_NOT_READY;
    }
    put_whole(MAGIC, WORD, bytes);
    put_whole(HF_CHECKPOINT_VERSION, WORD, &bytes[WORD]);
    uint8_t *next =
        hf_pack((hf_layout)HF_LAYOUT(PARAMETERS), &flight->parameters, &bytes[HEADER_BYTES]);
    next = hf_pack((hf_layout)HF_LAYOUT(STATE), flight, next);
    put_whole(crc32_of(bytes, HF_CHECKPOINT_BYTES - WORD), WORD, next);
    return HF_OK;
}

static hf_status check_frame(const uint8_t *bytes, size_t size) {
    if (size < HEADER_BYTES || get_whole(bytes, WORD) != MAGIC) {
        return HF_ERROR_CORRUPT;
    }
    if (get_whole(&bytes[WORD], WORD) != HF_CHECKPOINT_VERSION) {
        return HF_ERROR_VERSION;
    }
    const bool is_whole = size == HF_CHECKPOINT_BYTES &&
                          crc32_of(bytes, size - WORD) == get_whole(&bytes[size - WORD], WORD);
    return is_whole ? HF_OK : HF_ERROR_CORRUPT;
}

hf_status hf_checkpoint_load(hf_flight *flight, const uint8_t *bytes, size_t size) {
    const hf_status status =
        flight == NULL || bytes == NULL ? HF_ERROR_NULL : check_frame(bytes, size);
    if (status != HF_OK) {
        return status;
    }
    const hf_layout table = HF_LAYOUT(PARAMETERS);
    const hf_layout state = HF_LAYOUT(STATE);
    const uint8_t *next = &bytes[HEADER_BYTES];
    if (!hf_layout_accepts(table, next) ||
        !hf_layout_accepts(state, next + hf_layout_size(table))) {
        return HF_ERROR_CORRUPT;
    }
    hf_parameters parameters = {0};
    next = hf_unpack(table, next, &parameters);
    if (hf_parameters_fault(&parameters) != NULL) {
        return HF_ERROR_PARAMETER;
    }
    (void)hf_unpack(state, next, flight);
    flight->is_restored = true;
    hf_store_parameters(flight, &parameters);
    hf_seal_filters(flight);
    return HF_OK;
}
