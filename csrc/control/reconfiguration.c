/* A reconfiguration is flown in rounds of a few orbits, each as much as the thruster can do. The
 * plan is made again after every burn, and once more shortly before the next. */
#include "control/laws.h"
#include "control/manoeuvres.h"
#include "control/planner.h"

enum { STAGE_IDLE = 0, STAGE_PLAN = 1, STAGE_BURN = 2, MIN_ORBITS = 3 };

/* Full burns that a round can count on, for each of its orbits. */
static const double BURNS_AN_ORBIT = 1.3;
/* That count has enough margin for a last tenth, which is not worth a round of its own. */
static const double NEARLY_ALL = 0.9;
static const double MAX_ROUNDS = 1000.0;
static const double REPLAN_AHEAD_ORBITS = 1.0 / 24.0;
/* Errors of the two vectors up to this, beyond the deadband, are left to keeping. */
static const double NEAR_M = 10.0;
static const double ARRIVED_M = 2.0;

/* What burns must do by a time. The goal's da is the one that stops along-track drift. */
static void change_by(const hf_situation *now, double time_s, double change_m[6]) {
    const hf_formation later = hf_formation_at(now, time_s);
    hf_target_about(now, &later.chief, change_m);
    vec_subtract(6, change_m, later.roe_m, change_m);
    if (!hf_law_of(now->parameters)->holds_da) {
        const hf_roe_rates rates = hf_roe_rates_of(&now->parameters->earth, &later.chief);
        const double *along = rates.row[HF_ROE_DLAMBDA];
        change_m[HF_ROE_DA] -= vec_dot(6, along, now->target_roe_m) / along[HF_ROE_DA];
    }
}

/* The larger of the in-plane and the normal effort, as 2 dv / n on a circular orbit. */
static double effort_m(const double change_m[6], double orbits) {
    const double drift_m = fabs(change_m[HF_ROE_DLAMBDA]) / (HF_SHEAR * HF_TWO_PI * orbits);
    const double in_plane_m = fmax(hypot(change_m[HF_ROE_DEX], change_m[HF_ROE_DEY]),
                                   fabs(change_m[HF_ROE_DA]) + 4.0 * drift_m);
    return fmax(in_plane_m, 2.0 * hypot(change_m[HF_ROE_DIX], change_m[HF_ROE_DIY]));
}

static double effort_now_m(const hf_situation *now) {
    double change_m[6];
    change_by(now, now->time_s, change_m);
    return effort_m(change_m, MIN_ORBITS);
}

static double orbit_capacity_m(const hf_situation *now) {
    return BURNS_AN_ORBIT * 2.0 * now->parameters->thruster.max_impulse_m_s / now->n_rad_s;
}

/* Returns the share of the change that this round takes on. */
static double begin_round(hf_reconfiguration *state, const hf_situation *now) {
    state->round_start_m = effort_now_m(now);
    const double capacity_m = orbit_capacity_m(now);
    double orbits =
        bounded_count(state->round_start_m / capacity_m + 2.0, MIN_ORBITS, PLAN_MAX_ORBITS);
    const double allowed_orbits = (state->deadline_s - now->time_s) / now->orbit_s;
    double change_m[6];
    change_by(now, state->deadline_s, change_m);
    const double most_m = capacity_m * (PLAN_MAX_ORBITS - 1);
    if (allowed_orbits >= 1.0 && effort_m(change_m, allowed_orbits) <= most_m) {
        orbits = allowed_orbits;
    }
    state->round_end_s = now->time_s + orbits * now->orbit_s;
    change_by(now, state->round_end_s, change_m);
    const double within = most_m / effort_m(change_m, orbits);
    const double share = within < NEARLY_ALL ? within : 1.0;
    for (int i = 0; i < 6; ++i) {
        state->deferred_m[i] = (1.0 - share) * change_m[i];
    }
    state->stage = STAGE_PLAN;
    state->due_time_s = now->time_s;
    return share;
}

static hf_round_plan plan_round(const hf_reconfiguration *state, const hf_situation *now) {
    double change_m[6];
    change_by(now, state->round_end_s, change_m);
    vec_subtract(6, change_m, state->deferred_m, change_m);
    return hf_plan_change(now, change_m, state->round_end_s);
}

/* Leaves the stage idle once the round has no burn left. */
static hf_proposal step_round(hf_reconfiguration *state, const hf_situation *now) {
    const hf_burn *burn = &state->burn;
    if (state->stage == STAGE_BURN && !is_missed(now, burn->time_s)) {
        state->stage = STAGE_PLAN;
        return hf_propose(now, burn->time_s, burn->dv_rtn_m_s, state->next_burn_s - burn->time_s);
    }
    const hf_round_plan plan = plan_round(state, now);
    if (!plan.has_burn) {
        state->stage = STAGE_IDLE;
        return (hf_proposal){0};
    }
    const double act_time_s = plan.burn.time_s - notice_s(now->parameters);
    const double ahead_s = REPLAN_AHEAD_ORBITS * now->orbit_s;
    const bool is_soon = act_time_s - now->time_s < 2.0 * ahead_s;
    state->stage = is_soon ? STAGE_BURN : STAGE_PLAN;
    state->due_time_s = is_soon ? act_time_s : act_time_s - ahead_s;
    state->burn = plan.burn;
    state->next_burn_s = plan.next_burn_s;
    return (hf_proposal){0};
}

double hf_reconfiguration_miss_m(const hf_situation *now) {
    double change_m[6];
    change_by(now, now->time_s, change_m);
    const double along_m =
        fabs(change_m[HF_ROE_DLAMBDA]) + 2.0 * hypot(change_m[HF_ROE_DEX], change_m[HF_ROE_DEY]);
    return hypot(hypot(along_m, change_m[HF_ROE_DA]),
                 hypot(change_m[HF_ROE_DIX], change_m[HF_ROE_DIY]));
}

void hf_reconfiguration_pass_over(hf_reconfiguration *state, const hf_situation *now,
                                  double burn_time_s) {
    state->due_time_s = burn_time_s + REPLAN_AHEAD_ORBITS * now->orbit_s;
}

hf_verdict hf_reconfiguration_begin(hf_reconfiguration *state, const hf_situation *now,
                                    double deadline_s) {
    *state = (hf_reconfiguration){.deadline_s = fmax(deadline_s, now->time_s)};
    const double share = begin_round(state, now);
    const double allowed_orbits = (deadline_s - now->time_s) / now->orbit_s;
    double change_m[6];
    change_by(now, state->deadline_s, change_m);
    const bool is_late =
        allowed_orbits > 0.0 &&
        allowed_orbits < 1.0 + effort_m(change_m, allowed_orbits) / orbit_capacity_m(now);
    if (is_late || !(share * MAX_ROUNDS >= 1.0)) {
        return (hf_verdict){.reason = HF_REASON_TOO_LITTLE_TIME};
    }
    return (hf_verdict){HF_REASON_NONE, plan_round(state, now).total_m_s / share,
                        hf_reconfiguration_miss_m(now)};
}

hf_progress hf_reconfiguration_step(hf_reconfiguration *state, const hf_situation *now) {
    if (state->stage != STAGE_IDLE) {
        const hf_proposal proposal = step_round(state, now);
        if (state->stage == STAGE_IDLE) {
            /* The round may still have to coast to its goal. */
            state->due_time_s = state->round_end_s;
        }
        return (hf_progress){.proposal = proposal};
    }
    const hf_parameters *parameters = now->parameters;
    const double left_m = effort_now_m(now);
    const double finest_m =
        8.0 * parameters->thruster.min_impulse_m_s / now->n_rad_s + 6.0 * now->sigma.da_m;
    const bool has_stalled = !(left_m < state->round_start_m);
    if (left_m <= (has_stalled ? NEAR_M : ARRIVED_M) + parameters->control.deadband_m + finest_m) {
        return (hf_progress){.ended = true};
    }
    if (has_stalled) {
        return (hf_progress){.ended = true, .reason = HF_REASON_NO_PROGRESS};
    }
    (void)begin_round(state, now);
    return (hf_progress){0};
}

bool hf_is_far_from_target(const hf_situation *now) {
    return effort_now_m(now) > NEAR_M + now->parameters->control.deadband_m;
}

void hf_eccentric_reset(hf_reconfiguration *state, double time_s) {
    *state = (hf_reconfiguration){.due_time_s = time_s, .round_end_s = time_s};
}

/* Each round is cut short by half an orbit, where its burns would have too little leverage. */
hf_proposal hf_eccentric_step(hf_reconfiguration *state, const hf_situation *now) {
    const hf_control_parameters *control = &now->parameters->control;
    if (state->stage != STAGE_BURN && state->round_end_s - now->time_s < 0.5 * now->orbit_s) {
        state->round_end_s = now->time_s + (control->cycle_orbits + 0.5) * now->orbit_s;
        double change_m[6];
        change_by(now, state->round_end_s, change_m);
        const bool is_near = sqrt(vec_dot(6, change_m, change_m)) <= control->deadband_m;
        state->round_end_s = is_near ? now->time_s : state->round_end_s;
    }
    const hf_proposal proposal = step_round(state, now);
    if (state->stage == STAGE_IDLE) {
        state->due_time_s = now->time_s + 0.25 * now->orbit_s;
    }
    return proposal;
}
