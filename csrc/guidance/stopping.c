/* The last resort of a deputy that has given up and has no plan: along-track burns, until it no
 * longer drifts. Each passes the guard like any other. */
#include "guidance/guidance.h"
#include "orbit/gauss.h"

/* After so many burns that did not slow it, the thruster is taken to be broken. */
enum { MOST_FAILURES = 2 };

/* In orbits: the time that the filter is given, to see what a burn has done. */
static const double SETTLING = 1.0 / 16.0;
/* A drift of this much in an orbit is none. */
static const double AT_REST_M = 5.0;
/* The share of a burn that is risked on a thruster that is in doubt. */
static const double PROBE = 0.25;

static void finish(hf_guidance *guidance, const hf_situation *now) {
    guidance->refuge.is_stopping = false;
    hf_hold_here(guidance, now);
    hf_resume_law(guidance, now);
}

/* The monitor's record is free while the law is not at work. */
static bool has_failed(hf_guidance *guidance, double needed_m_s) {
    hf_monitor *monitor = &guidance->monitor;
    if (guidance->spent_m_s > monitor->spent_m_s && needed_m_s >= monitor->error_m) {
        ++guidance->refuge.failures;
    }
    monitor->spent_m_s = guidance->spent_m_s;
    monitor->error_m = needed_m_s;
    return guidance->refuge.failures >= MOST_FAILURES;
}

static hf_proposal step(hf_guidance *guidance, const hf_situation *now, hf_output *output) {
    const hf_thruster_parameters *thruster = &now->parameters->thruster;
    const hf_burn unit = {hf_burn_time_s(now, now->time_s), {0.0, 1.0, 0.0}};
    double stopping_m_s[2];
    hf_find_stopping(now, &unit, stopping_m_s);
    const double wanted_m_s = -stopping_m_s[0] / stopping_m_s[1];
    const double least_m_s =
        fmax(least_burn_m_s(now),
             AT_REST_M / (2.0 * HF_SHEAR * now->orbit_s) + now->n_rad_s * now->sigma.da_m);
    if (!(fabs(wanted_m_s) > least_m_s && fuel_left_m_s(guidance, now->parameters) > least_m_s)) {
        finish(guidance, now);
        return (hf_proposal){0};
    }
    if (has_failed(guidance, fabs(stopping_m_s[0]))) {
        finish(guidance, now);
        hf_halt_law(guidance, output);
        guidance->retry_time_s = guidance->refuge.search_time_s = HUGE_VAL;
        return (hf_proposal){0};
    }
    const double share = guidance->refuge.failures > 0 ? PROBE : 1.0;
    const double size_m_s =
        fmin(fmax(share * fabs(wanted_m_s), least_m_s),
             fmin(thruster->max_impulse_m_s, now->thrust_m_s2 * hf_arc_s(now)));
    const bool is_part = size_m_s < share * fabs(wanted_m_s);
    guidance->holding.due_time_s = now->time_s + (is_part ? 0.0 : SETTLING * now->orbit_s);
    if (is_part) {
        guidance->monitor.error_m = HUGE_VAL;
    }
    return hf_propose(now, unit.time_s, (const double[]){0.0, copysign(size_m_s, wanted_m_s), 0.0},
                      0.0);
}

/* Where the guard refuses a burn, another place on the orbit may do. */
static void note_shortfall(hf_guidance *guidance, const hf_situation *now, const hf_burn *unflown) {
    guidance->holding.due_time_s = unflown->time_s + SETTLING * now->orbit_s;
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
