/* No plan can take out the error of its own last burn. So after an arrival the deputy waits for the
 * filter to see that error, and trims it before it has become a drift. */
#include "guidance/active_burn.h"
#include "planning/planner.h"
#include "planning/schedule.h"

enum { LOOKS = 4 };

/* A drift is left alone within so many sigmas, or this share of the tolerance in an orbit. */
static const double DRIFT_SIGMAS = 2.0;
static const double SLIGHT_DRIFT = 0.25;

void hf_begin_settling(hf_guidance *guidance, const hf_situation *now) {
    hf_manoeuvre *manoeuvre = &guidance->manoeuvre;
    const double seen_s = manoeuvre->last_burn_s + hf_settling_s(now, &manoeuvre->goal);
    guidance->activity = ACTIVITY_RECONFIGURATION;
    manoeuvre->goal = hf_formation_goal(guidance->target_roe_m, now->parameters);
    manoeuvre->limit_m_s = HUGE_VAL;
    manoeuvre->setbacks = 0;
    go_to(manoeuvre, STAGE_SETTLE, seen_s);
}

static bool drifts(const hf_problem *problem) {
    const hf_situation *now = &problem->now;
    const double drift_m_s = hf_miss_of(now, &problem->goal, &problem->start).speed_m_s;
    return drift_m_s > DRIFT_SIGMAS * HF_SHEAR * now->n_rad_s * now->sigma.da_m &&
           drift_m_s * now->orbit_s > SLIGHT_DRIFT * now->parameters->control.arrival_m;
}

void hf_trim_drift(hf_flight *flight, const hf_situation *now, hf_output *output) {
    hf_guidance *guidance = &flight->guidance;
    hf_manoeuvre *manoeuvre = &guidance->manoeuvre;
    if (!hf_thruster_is_ready(now->parameters, &flight->navigation) || hf_is_held_back(flight)) {
        manoeuvre->due_time_s = hf_start_from_s(now, now->time_s) - notice_s(now->parameters);
        return;
    }
    hf_problem problem = {.now = *now, .goal = manoeuvre->goal, .start = hf_pair_now(now)};
    problem.goal.end_time_s = now->time_s + notice_s(now->parameters);
    problem.slight_m = now->parameters->control.arrival_share * manoeuvre->distance_m;
    double dv_m_s[3];
    ++manoeuvre->setbacks;
    if (drifts(&problem) && hf_plan_trim(&problem, (const float[6]){0.0F}, dv_m_s) == HF_OK) {
        round_planned(dv_m_s);
        (void)hf_dispatch(flight, now, hf_propose(now, now->time_s, dv_m_s, 0.0), SOURCE_LAW,
                          output);
    }
    /* The filter goes on learning for several settling times, so each look waits longer. */
    manoeuvre->due_time_s = (output->has_burn ? burn_end_s(&flight->navigation) : now->time_s) +
                            manoeuvre->setbacks * hf_settling_s(now, &manoeuvre->goal);
    if (manoeuvre->setbacks >= LOOKS) {
        hf_resume_law(guidance, now);
    }
}
