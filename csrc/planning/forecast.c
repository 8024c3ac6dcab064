/* Where a plan leads on the exact motion, and how much of its miss is only noise. */
#include "orbit/rtn.h"
#include "planning/run.h"
#include "planning/transfer.h"

static const double NOISE_SIGMAS = 2.0;
/* Of the tolerance: the most that is left alone for the estimate's sake. */
static const double UNCERTAIN_MISS = 0.5;

/* Of the manoeuvre's fuel: the most that it may cost to take a drift out later, were it real. */
static const double DEFERRED_SHARE = 0.015;

/* A kick of the osculating state, where Gauss's equations would be only of first order. */
static hf_status kick_exactly(const hf_earth *earth, const double dv_rtn_m_s[3],
                              hf_elements *orbit) {
    double state_eci[6];
    double dv_eci_m_s[3];
    const hf_status status = hf_state_of(earth, orbit, true, state_eci);
    if (status != HF_OK) {
        return status;
    }
    const hf_rtn_frame frame = hf_rtn_frame_of(state_eci);
    rtn_compose(&frame, dv_rtn_m_s, dv_eci_m_s);
    vec_add(3, &state_eci[3], dv_eci_m_s, &state_eci[3]);
    return hf_mean_elements_of(earth, state_eci, orbit);
}

/* None for a burn that has been flown. */
static int kicks_after(const hf_situation *now, const hf_burn *burn, double after_s,
                       hf_burn kicks[MOST_KICKS]) {
    return burn->time_s > after_s ? hf_kicks_of(now, burn, kicks) : 0;
}

bool hf_forecast(const hf_problem *problem, const hf_plan *plan, double after_s, hf_pair *end) {
    const hf_situation *now = &problem->now;
    bool is_known =
        plan->end_time_s == problem->goal.end_time_s && plan->count < HF_MAX_PLANNED_BURNS;
    *end = problem->start;
    for (uint32_t index = 0; is_known && index < plan->count; ++index) {
        hf_burn kicks[MOST_KICKS];
        const int count = kicks_after(now, &plan->burns[index], after_s, kicks);
        for (int kick = 0; is_known && kick < count; ++kick) {
            *end = hf_pair_at(now, end, kicks[kick].time_s);
            is_known = kick_exactly(&now->parameters->earth, kicks[kick].dv_rtn_m_s,
                                    &end->deputy) == HF_OK;
        }
    }
    *end = hf_pair_at(now, end, problem->goal.end_time_s);
    return is_known;
}

bool hf_find_miss(const hf_run *run, const hf_pair *end, double miss_m[MISS_ROWS]) {
    hf_elements goal;
    if (hf_goal_orbit(&run->problem.now, &run->problem.goal, end, &goal) != HF_OK) {
        return false;
    }
    hf_rows_between(&run->workspace->transfer, &end->deputy, &goal, miss_m);
    return true;
}

/* How much of one row of the last plan's miss is left alone: all of it, if it is slight or within
 * the estimate's errors. What an error of da is still to do shrinks with the time left. The rest
 * does not, and so must leave room in the tolerance; in the last orbit, an error of the range is
 * too dear to chase further than that. */
static double ignored_part_m(const hf_run *run, int row, double miss_m) {
    const hf_problem *problem = &run->problem;
    const hf_situation *now = &problem->now;
    const hf_transfer *transfer = &run->workspace->transfer;
    const hf_weights weights = weights_of(transfer, row);
    const double left_s = problem->goal.end_time_s - now->time_s;
    const double straight_s = fmin(left_s, 1.0 / now->n_rad_s);
    const double drifting_s = left_s - straight_s;
    const double da_m =
        fmin(NOISE_SIGMAS * (now->sigma.da_m + 0.5 * problem->decay_sigma_m_s * drifting_s),
             DEFERRED_SHARE * run->solution->whole_m_s / now->n_rad_s);
    const double drift_1_s = hf_costate_of(&transfer->grid, weights.of).rate_1_s[0];
    const double growing_m =
        da_m * (fabs(weights.of[HF_ROE_DA]) * fmin(drifting_s / now->orbit_s, 2.0) +
                fabs(drift_1_s) * drifting_s);
    const double scale_m = fabs(weights.of[HF_ROE_DLAMBDA]) * scale_sigma_m(now);
    const double present_m = now->sigma.position_m + now->sigma.velocity_m_s * straight_s + scale_m;
    const double lasting_m = fmax(
        hf_slight_miss_m(problem, row),
        fmin(NOISE_SIGMAS * present_m, UNCERTAIN_MISS * tolerance_m(now, problem->distance_m)));
    if (fabs(miss_m) <= lasting_m + growing_m) {
        return miss_m;
    }
    const double dear_m = left_s < now->orbit_s ? fmin(lasting_m, NOISE_SIGMAS * scale_m) : 0.0;
    return copysign(transfer->grain_m * round(dear_m / transfer->grain_m), miss_m);
}

/* What the linear model says that the rest of the last plan gives to each row. */
static void find_linear_rows(const hf_run *run, double given_m[MISS_ROWS]) {
    const hf_transfer *transfer = &run->workspace->transfer;
    const hf_grid *grid = &transfer->grid;
    const hf_plan *plan = &run->solution->plan;
    double change_m[6] = {0.0};
    for (uint32_t index = 0; index < plan->count && index < HF_MAX_PLANNED_BURNS; ++index) {
        hf_burn kicks[MOST_KICKS];
        const int count =
            kicks_after(&run->problem.now, &plan->burns[index], run->problem.flown_s, kicks);
        for (int kick = 0; kick < count; ++kick) {
            const hf_slot slot = hf_slot_at(grid, kicks[kick].time_s);
            double effect_m_s[6];
            hf_effect_of(grid, &slot, kicks[kick].dv_rtn_m_s, effect_m_s);
            vec6_add_scaled(1.0 / grid->n_rad_s, effect_m_s, change_m);
        }
    }
    hf_rows_of(transfer, change_m, given_m);
}

void hf_aim_by_forecast(hf_run *run) {
    hf_transfer *transfer = &run->workspace->transfer;
    double miss_m[MISS_ROWS];
    const bool has_miss = run->has_forecast &&
                          run->forecast.time_s == run->problem.goal.end_time_s &&
                          hf_find_miss(run, &run->forecast, miss_m);
    if (has_miss && !transfer->is_constrained) {
        find_linear_rows(run, transfer->wanted_m);
        vec_add(MISS_ROWS, transfer->wanted_m, miss_m, transfer->wanted_m);
    }
    for (int row = 0; row < MISS_ROWS; ++row) {
        transfer->ignored_m[row] = has_miss ? (float)ignored_part_m(run, row, miss_m[row]) : 0.0F;
        transfer->wanted_m[row] -= (double)transfer->ignored_m[row];
    }
}
