/* A transfer: a departure, mid-course corrections, braking, and two trims. A burn that is too large
 * is flown in pieces, each sized afresh. Braking ends early, on the path that coasts to the aim, so
 * that the filter has time to see its error. */
#include "control/manoeuvres.h"
#include "control/targeting.h"
#include "models/dynamics.h"

enum {
    STAGE_STEER = 0,
    STAGE_BRAKE = 1,
    STAGE_TRIM_POSITION = 2,
    STAGE_TRIM_SPEED = 3,
    STAGE_ARRIVED = 4
};

static const double SETTLING_S = 100.0;
static const double FIRST_CORRECTION_S = 200.0;
/* A normal miss that is this share of the way, plus a metre, can wait for a correction. */
static const double DEFERRABLE = 0.01;

static double settling_s(const hf_situation *now) {
    return fmax(SETTLING_S, 4.0 * notice_s(now->parameters));
}

static double pieces(const hf_situation *now, const double dv_m_s[3]) {
    return fmax(1.0, ceil(vec3_norm(dv_m_s) / now->parameters->thruster.max_impulse_m_s));
}

/* The time from the first piece of a burn to its last. */
static double firing_s(const hf_situation *now, const double dv_m_s[3]) {
    const double spacing_s =
        hf_burn_time_s(now, now->time_s) - now->time_s + now->parameters->step_s;
    return (pieces(now, dv_m_s) - 1.0) * spacing_s;
}

/* The along-track aim that makes the squares of the two burns least. Both are linear in it. */
static double cheapest_along_track_m(const hf_arc *arc, const double dv_m_s[3],
                                     const double arrival_rtn[6]) {
    const double ahead_m[3] = {0.0, 1.0, 0.0};
    double departure_slope[3] = {0.0};
    double arrival_slope[6] = {0.0};
    hf_arc_correct(arc, ahead_m, departure_slope, arrival_slope);
    const double *speed_slope = &arrival_slope[3];
    return -(vec3_dot(dv_m_s, departure_slope) + vec3_dot(&arrival_rtn[3], speed_slope)) /
           (vec3_dot(departure_slope, departure_slope) + vec3_dot(speed_slope, speed_slope));
}

static hf_reason singularity(const hf_arc *arc, const hf_situation *now, const double aim_rtn_m[3],
                             const double coast_rtn[6]) {
    if (hf_arc_is_singular_in_plane(arc)) {
        return HF_REASON_SINGULAR_IN_PLANE;
    }
    const double deferrable_m = 1.0 + DEFERRABLE * vec3_norm(now->offset_eci);
    const bool must_steer = fabs(aim_rtn_m[2] - coast_rtn[2]) > deferrable_m;
    return must_steer && hf_arc_is_singular_out_of_plane(arc) ? HF_REASON_SINGULAR_OUT_OF_PLANE
                                                              : HF_REASON_NONE;
}

/* The linear two-burn solution over an arc. */
static hf_reason sketch(const hf_situation *now, double arrival_time_s, bool is_free,
                        double aim_rtn_m[3], double dv_m_s[3], double arrival_rtn[6]) {
    hf_arc arc;
    if (hf_arc_between(now, now->time_s, arrival_time_s, &arc) != HF_OK ||
        hf_arc_arrival(&arc, dv_m_s, arrival_rtn) != HF_OK) {
        return HF_REASON_NO_SUCH_ORBIT;
    }
    const hf_reason reason = singularity(&arc, now, aim_rtn_m, arrival_rtn);
    hf_arc_correct(&arc, aim_rtn_m, dv_m_s, arrival_rtn);
    if (is_free) {
        aim_rtn_m[1] = cheapest_along_track_m(&arc, dv_m_s, arrival_rtn);
        hf_arc_correct(&arc, aim_rtn_m, dv_m_s, arrival_rtn);
    }
    return reason;
}

/* Follow the aim back from the end to the middle of braking. */
static bool place_arrival(hf_transfer *state, const hf_situation *now,
                          const double braking_m_s[3]) {
    state->braking_s = state->stops ? firing_s(now, braking_m_s) : 0.0;
    const double early_s = state->stops ? settling_s(now) + 0.5 * state->braking_s : 0.0;
    state->arrival_time_s = state->end_time_s - early_s;
    vec_copy(3, state->aim_rtn_m, state->arrival_rtn);
    const hf_earth *earth = &now->parameters->earth;
    const hf_formation end = hf_formation_at(now, state->end_time_s);
    double chief_eci[6];
    return hf_elements_to_state(earth, &end.chief, chief_eci) == HF_OK &&
           hf_lawden_advance(earth, chief_eci, false, -early_s, state->arrival_rtn) == HF_OK;
}

static double distance_m(const hf_transfer *state, const hf_situation *now, double ahead_s) {
    double chief_eci[6];
    double offset_eci[6];
    double miss_m[3];
    hf_states_at(now, now->time_s + ahead_s, chief_eci, offset_eci);
    const hf_rtn_frame frame = hf_rtn_frame_of(chief_eci);
    rtn_resolve(&frame, offset_eci, miss_m);
    vec_subtract(3, miss_m, state->aim_rtn_m, miss_m);
    return vec3_norm(miss_m);
}

hf_verdict hf_transfer_begin(hf_transfer *state, const hf_situation *now, const hf_command *command,
                             hf_proposal *departure) {
    *state = (hf_transfer){
        .stops = command->kind != HF_COMMAND_INTERCEPT,
        .due_time_s = now->time_s,
        .start_time_s = now->time_s,
        .end_time_s = command->time_s + command->duration_s,
    };
    if (command->kind == HF_COMMAND_INTERCEPT || command->kind == HF_COMMAND_STAND_OFF) {
        vec_copy(3, command->position_rtn_m, state->aim_rtn_m);
    }
    const double span_s = state->end_time_s - now->time_s;
    if (span_s < 2.0 * settling_s(now)) {
        return (hf_verdict){.reason = HF_REASON_TOO_LITTLE_TIME};
    }
    double dv_m_s[3] = {0.0};
    double arrival_rtn[6] = {0.0};
    const bool is_free = command->kind == HF_COMMAND_ORBITAL_TRANSFER;
    hf_reason reason =
        sketch(now, state->end_time_s, is_free, state->aim_rtn_m, dv_m_s, arrival_rtn);
    if (reason == HF_REASON_NONE && !place_arrival(state, now, &arrival_rtn[3])) {
        reason = HF_REASON_NO_SUCH_ORBIT;
    }
    if (reason == HF_REASON_NONE && !(firing_s(now, dv_m_s) + state->braking_s < 0.4 * span_s)) {
        reason = HF_REASON_TOO_LITTLE_TIME;
    }
    double flown_m_s[3] = {0.0};
    if (reason == HF_REASON_NONE) {
        reason =
            sketch(now, state->arrival_time_s, false, state->arrival_rtn, flown_m_s, arrival_rtn);
    }
    *departure = hf_propose(now, now->time_s, flown_m_s, span_s);
    return (hf_verdict){reason,
                        vec3_norm(flown_m_s) + (state->stops ? vec3_norm(&arrival_rtn[3]) : 0.0),
                        distance_m(state, now, 0.0)};
}

bool hf_transfer_has_arrived(const hf_transfer *state, const hf_situation *now,
                             double tolerance_m) {
    double relative_rtn[6];
    const hf_rtn_frame frame = hf_rtn_frame_of(now->chief_eci);
    hf_rtn_from_offset(&frame, now->offset_eci, relative_rtn);
    return distance_m(state, now, state->end_time_s - now->time_s) <= tolerance_m &&
           (!state->stops || vec3_norm(&relative_rtn[3]) <= now->parameters->control.arrival_m_s);
}

static hf_status needed_burn(const hf_transfer *state, const hf_situation *now, double burn_time_s,
                             double dv_m_s[3]) {
    const bool is_trim = state->stage >= STAGE_TRIM_POSITION;
    hf_arc arc;
    double arrival_rtn[6];
    hf_status status =
        hf_arc_between(now, burn_time_s, is_trim ? state->end_time_s : state->arrival_time_s, &arc);
    if (status != HF_OK) {
        return status;
    }
    if (state->stage == STAGE_STEER || state->stage == STAGE_TRIM_POSITION) {
        return hf_arc_solve(&arc, is_trim ? state->aim_rtn_m : state->arrival_rtn, dv_m_s,
                            arrival_rtn);
    }
    const double at_rest[3] = {0.0};
    status = hf_arc_arrival(&arc, at_rest, arrival_rtn);
    if (status == HF_OK) {
        vec_subtract(3, is_trim ? at_rest : &state->arrival_rtn[3], &arrival_rtn[3], dv_m_s);
    }
    return status;
}

/* Corrections come early, while they are cheap, and then each time that half the way is gone. */
static double schedule_next(hf_transfer *state, const hf_situation *now, double burn_time_s) {
    const double braking_start_s = state->arrival_time_s - 0.5 * state->braking_s;
    const double left_s = braking_start_s - burn_time_s;
    if (state->stage == STAGE_STEER && left_s > 2.0 * settling_s(now)) {
        return burn_time_s +
               fmin(0.5 * left_s, FIRST_CORRECTION_S + burn_time_s - state->start_time_s);
    }
    state->stage = state->stops ? state->stage + 1 : STAGE_ARRIVED;
    if (state->stage == STAGE_BRAKE) {
        return braking_start_s;
    }
    if (state->stage == STAGE_TRIM_POSITION) {
        return 0.5 * (burn_time_s + state->end_time_s);
    }
    return state->end_time_s;
}

void hf_transfer_coast(hf_transfer *state) {
    state->stage = STAGE_ARRIVED;
    state->due_time_s = state->end_time_s;
}

hf_progress hf_transfer_step(hf_transfer *state, const hf_situation *now) {
    if (state->stage >= STAGE_ARRIVED) {
        return (hf_progress){.ended = true};
    }
    if (now->time_s > state->end_time_s + settling_s(now)) {
        return (hf_progress){.ended = true, .reason = HF_REASON_TOO_LITTLE_TIME};
    }
    const double burn_time_s = hf_burn_time_s(now, now->time_s);
    if (state->stage == STAGE_STEER &&
        burn_time_s > state->arrival_time_s - 0.5 * settling_s(now)) {
        /* Navigation was lost through the last correction, and it is too late to steer. */
        return (hf_progress){.ended = true, .reason = HF_REASON_TOO_LITTLE_TIME};
    }
    double dv_m_s[3];
    if (needed_burn(state, now, burn_time_s, dv_m_s) != HF_OK) {
        return (hf_progress){.ended = true, .reason = HF_REASON_NO_SUCH_ORBIT};
    }
    const double count = pieces(now, dv_m_s);
    if (count < 2.0) {
        const double next_s = schedule_next(state, now, burn_time_s);
        const double lead_s = state->stage == STAGE_ARRIVED
                                  ? 0.0
                                  : burn_time_s - now->time_s + 0.5 * now->parameters->step_s;
        state->due_time_s = next_s - lead_s;
    }
    vec3_scale(1.0 / count, dv_m_s, dv_m_s);
    const double coast_s = count < 2.0 ? state->end_time_s - burn_time_s : 0.0;
    return (hf_progress){.proposal = hf_propose(now, burn_time_s, dv_m_s, coast_s)};
}
