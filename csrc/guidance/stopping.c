/* The last resort of a deputy that has given up and has no plan: along-track burns, until it no
 * longer drifts. Each passes the guard like any other. */
#include "guidance/guidance.h"

/* After so many rounds that did not slow it, the thruster is taken to be broken. */
enum { REPORTED_FAILURES = 2, MOST_FAILURES = 8 };

/* In orbits: how long a round of burns may last, and the filter is then given to see their effect.
 * A broken thruster is tried again after the third, and then after twice as long each time. */
static const double ROUND = 1.0 / 8.0;
static const double SETTLING = 1.0 / 16.0;
static const double BACKING_OFF = 16.0;
/* A drift of this much in an orbit is none. */
static const double AT_REST_M = 5.0;
/* The share of the drift that is risked on a thruster that has failed. */
static const double PROBE = 0.25;

static void wait_orbits(hf_guidance *guidance, const hf_situation *now, double orbits) {
    guidance->holding.due_time_s = now->time_s + orbits * now->orbit_s;
}

static bool is_probing(const hf_refuge *refuge) {
    return refuge->failures > 0 && !refuge->has_probed;
}

/* Returns whether the last round has failed to slow the drift. */
static bool judge_round(hf_guidance *guidance, const hf_situation *now, double drift_m_s,
                        hf_output *output) {
    hf_refuge *refuge = &guidance->refuge;
    const bool has_failed = refuge->drift_m_s > 0.0 && !(drift_m_s < refuge->drift_m_s);
    if (refuge->drift_m_s > 0.0) {
        /* A thruster that is far too strong passes a probe, so only a whole round clears it. */
        refuge->has_probed = !has_failed && is_probing(refuge);
        refuge->failures = has_failed || refuge->has_probed ? refuge->failures : 0U;
        refuge->failures += has_failed && refuge->failures < MOST_FAILURES;
    }
    refuge->drift_m_s = 0.0;
    if (has_failed) {
        const uint32_t doublings = refuge->failures - REPORTED_FAILURES;
        wait_orbits(guidance, now,
                    refuge->failures < REPORTED_FAILURES ? ROUND : BACKING_OFF * (1U << doublings));
    }
    if (has_failed && refuge->failures >= REPORTED_FAILURES) {
        hf_halt_law(guidance, output);
    }
    return has_failed;
}

static void finish(hf_guidance *guidance, const hf_situation *now) {
    guidance->refuge.is_stopping = false;
    hf_hold_here(guidance, now);
    hf_resume_law(guidance, now);
}

static hf_proposal step(hf_guidance *guidance, const hf_situation *now, hf_output *output) {
    hf_refuge *refuge = &guidance->refuge;
    const hf_burn unit = {hf_burn_time_s(now, now->time_s), {0.0, 1.0, 0.0}};
    double stopping_m_s[2];
    hf_find_stopping(now, &unit, stopping_m_s);
    const double wanted_m_s = -stopping_m_s[0] / stopping_m_s[1];
    /* What drag adds between rounds. A wrong burn would look like drag. */
    const double decay_m =
        now->doubts_thruster ? 0.0
                             : fabs(now->decay.a_m_s) * (SETTLING * now->orbit_s + spacing_s(now));
    const double least_m_s =
        fmax(least_burn_m_s(now), AT_REST_M / (2.0 * HF_SHEAR * now->orbit_s) +
                                      now->n_rad_s * (now->sigma.da_m + decay_m));
    if (!(fabs(wanted_m_s) > least_m_s && fuel_left_m_s(guidance, now->parameters) > least_m_s)) {
        finish(guidance, now);
        return (hf_proposal){0};
    }
    if (refuge->left_m_s == 0.0) {
        if (judge_round(guidance, now, fabs(stopping_m_s[0]), output)) {
            return (hf_proposal){0};
        }
        refuge->drift_m_s = fabs(stopping_m_s[0]) + 0.5 * now->n_rad_s * decay_m;
        refuge->left_m_s = fmin((is_probing(refuge) ? PROBE : 1.0) * fabs(wanted_m_s),
                                hf_sustained_m_s2(now) * ROUND * now->orbit_s);
    }
    const double size_m_s = fmin(fmax(fmin(refuge->left_m_s, fabs(wanted_m_s)), least_m_s),
                                 now->parameters->thruster.max_impulse_m_s);
    refuge->left_m_s = refuge->left_m_s - size_m_s > least_m_s ? refuge->left_m_s - size_m_s : 0.0;
    if (refuge->left_m_s == 0.0) {
        wait_orbits(guidance, now, SETTLING + size_m_s / (now->thrust_m_s2 * now->orbit_s));
    }
    return hf_propose(now, unit.time_s, (const double[]){0.0, copysign(size_m_s, wanted_m_s), 0.0},
                      0.0);
}

/* Where the guard refuses a burn, another place on the orbit may do. It is no failure. */
static void note_shortfall(hf_guidance *guidance, const hf_situation *now,
                           const hf_shortfall *shortfall) {
    (void)shortfall;
    guidance->refuge.left_m_s = guidance->refuge.drift_m_s = 0.0;
    wait_orbits(guidance, now, SETTLING);
}

static bool is_due(const hf_guidance *guidance, const hf_parameters *parameters, double time_s) {
    (void)parameters;
    return time_s >= guidance->holding.due_time_s;
}

static const hf_law_model MODEL = {
    .aim = AIM_NONE,
    .is_due = is_due,
    .step = step,
    .note_shortfall = note_shortfall,
};

const hf_law_model *hf_stopping_law(void) { return &MODEL; }
