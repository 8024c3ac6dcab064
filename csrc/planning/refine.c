/* From the transfer of least fuel to the plan that is flown. It leaves alone what is only noise,
 * has few burns, and is corrected for what the linear model leaves out. */
#include "orbit/rtn.h"
#include "planning/goal.h"
#include "planning/run.h"
#include "planning/solver.h"
#include "planning/transfer.h"
#include "safety/guard.h"

/* Of the tolerance: a miss that is left alone in any case, and at most for the estimate's sake. */
static const double SLIGHT_MISS = 0.1;
static const double UNCERTAIN_MISS = 0.4;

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

bool hf_forecast(const hf_problem *problem, const hf_plan *plan, double after_s, hf_pair *end) {
    const hf_situation *now = &problem->now;
    bool is_known =
        plan->end_time_s == problem->goal.end_time_s && plan->count < HF_MAX_PLANNED_BURNS;
    *end = problem->start;
    for (uint32_t index = 0; is_known && index < plan->count; ++index) {
        hf_burn kicks[MOST_KICKS];
        const hf_burn *burn = &plan->burns[index];
        const int count = burn->time_s > after_s ? hf_kicks_of(now, burn, kicks) : 0;
        for (int kick = 0; is_known && kick < count; ++kick) {
            *end = hf_pair_at(now, end, kicks[kick].time_s);
            is_known = kick_exactly(&now->parameters->earth, kicks[kick].dv_rtn_m_s,
                                    &end->deputy) == HF_OK;
        }
    }
    *end = hf_pair_at(now, end, problem->goal.end_time_s);
    return is_known;
}

static bool find_miss(const hf_run *run, const hf_pair *end, double miss_m[MISS_ROWS]) {
    hf_elements goal;
    if (hf_goal_orbit(&run->problem.now, &run->problem.goal, end, &goal) != HF_OK) {
        return false;
    }
    hf_rows_between(&run->workspace->transfer, &end->deputy, &goal, miss_m);
    return true;
}

/* One sigma of dlambda at the end. The part that is still to grow will shrink with the time left,
 * and the rest must leave room in the tolerance. */
static double along_sigma_m(const hf_problem *problem) {
    const hf_situation *now = &problem->now;
    const double left_s = problem->goal.end_time_s - now->time_s;
    const double da_m = now->sigma.da_m + 0.5 * problem->decay_sigma_m_s * left_s;
    return fmin(element_sigma_m(now), UNCERTAIN_MISS * tolerance_m(now, problem->distance_m)) +
           HF_SHEAR * now->n_rad_s * da_m * left_s;
}

/* Each part of the last plan's miss that is slight, or within the estimate's covariance, is taken
 * off the goal. The rest of that plan then still serves. */
static void ignore_noise(hf_run *run, const hf_pair *forecast, double ignored_m[MISS_ROWS]) {
    hf_transfer *transfer = &run->workspace->transfer;
    const double slight_m = SLIGHT_MISS * hf_element_tolerance_m(&run->problem);
    const double along_m = along_sigma_m(&run->problem);
    double miss_m[MISS_ROWS];
    if (!find_miss(run, forecast, miss_m)) {
        return;
    }
    for (int row = 0; row < MISS_ROWS; ++row) {
        const double noise_m = fabs(weights_of(transfer, row).of[HF_ROE_DLAMBDA]) * along_m;
        ignored_m[row] = fabs(miss_m[row]) <= slight_m + noise_m ? miss_m[row] : 0.0;
        transfer->wanted_m[row] -= ignored_m[row];
    }
}

/* One step of Newton's method on the exact motion, with the linear model as its derivative. */
static void correct(hf_run *run, const double ignored_m[MISS_ROWS]) {
    hf_transfer *transfer = &run->workspace->transfer;
    const double linear_miss_m = transfer->miss_m;
    double miss_m[MISS_ROWS];
    hf_pair end;
    if (!hf_forecast(&run->problem, &run->solution->plan, -HUGE_VAL, &end) ||
        !find_miss(run, &end, miss_m)) {
        return;
    }
    for (int row = 0; row < MISS_ROWS; ++row) {
        transfer->wanted_m[row] +=
            miss_m[row] - ignored_m[row] - transfer->slack_m * transfer->dual[row];
    }
    const double fuel_m = transfer->fuel_m;
    if (hf_run_resolve(run) && transfer->fuel_m < 1.1 * fuel_m &&
        transfer->miss_m < 2.0 * linear_miss_m + transfer->slack_m) {
        hf_list_burns(transfer, &run->solution->plan);
    }
}

void hf_refine(hf_run *run, const hf_pair *forecast) {
    hf_transfer *transfer = &run->workspace->transfer;
    const hf_transfer *least = &run->solution->transfer;
    double ignored_m[MISS_ROWS] = {0.0};
    *transfer = *least;
    if (forecast != NULL && run->problem.goal.end_time_s == forecast->time_s) {
        ignore_noise(run, forecast, ignored_m);
    }
    bool is_refined = hf_run_resolve(run);
    if (is_refined) {
        hf_prune(run);
    }
    if (!is_refined ||
        (has_zone(run->problem.now.parameters) && hf_run_check(run) != CHECK_CLEAR)) {
        *transfer = *least;
        vec_copy(MISS_ROWS, (const double[MISS_ROWS]){0.0}, ignored_m);
    }
    hf_list_burns(transfer, &run->solution->plan);
    correct(run, ignored_m);
}
