/* From the transfer of least fuel to the plan that is flown. That has few burns, and is corrected
 * for what the linear model leaves out. */
#include "planning/run.h"
#include "planning/transfer.h"
#include "safety/guard.h"

static const double LOOP_ORBITS = 2.0;
static const double NEARER = 0.95;

/* One step of Newton's method on the exact motion, with the linear model as its derivative. It also
 * takes out the miss that the solver trades for fuel, unless that is slight. Returns whether the
 * transfer is solved. */
static bool correct(hf_run *run) {
    hf_transfer *transfer = &run->workspace->transfer;
    double miss_m[MISS_ROWS];
    hf_pair end;
    if (!hf_forecast(&run->problem, &run->solution->plan, -HUGE_VAL, &end) ||
        !hf_find_miss(run, &end, miss_m)) {
        return false;
    }
    for (int row = 0; row < MISS_ROWS; ++row) {
        const double left_m = clamp_magnitude(traded_m(transfer, row),
                                              portable(0.5 * hf_slight_miss_m(&run->problem, row)));
        transfer->wanted_m[row] += miss_m[row] - (double)transfer->ignored_m[row] - left_m;
    }
    return hf_run_resolve(run);
}

/* On the last orbits before each burn, where an approach may loop past its goal. */
static double least_range_m(const hf_problem *problem, const hf_plan *plan, double least_m) {
    const hf_situation *now = &problem->now;
    hf_pair pair = problem->start;
    for (uint32_t index = 0; index < plan->count && index < HF_MAX_PLANNED_BURNS; ++index) {
        const hf_burn *burn = &plan->burns[index];
        const double coast_s = fmin(burn->time_s - pair.time_s, LOOP_ORBITS * now->orbit_s);
        const hf_pair from = hf_pair_at(now, &pair, burn->time_s - coast_s);
        const hf_coast coast = {.mean = hf_formation_between(&from.chief, &from.deputy)};
        least_m =
            hf_closest_approach_m(now, &coast, now->n_rad_s * coast_s, (hf_band){0.0, least_m});
        pair = hf_pair_after(now, &pair, burn);
    }
    return least_m;
}

/* With no zone to keep it off, a plan of fewer burns must not pass much nearer to the chief. */
static bool comes_closer(const hf_problem *problem, const hf_plan *pruned, const hf_plan *spread) {
    if (has_zone(problem->now.parameters) || is_formation(&problem->goal) ||
        pruned->count == spread->count) {
        return false;
    }
    const double room_m = least_range_m(problem, spread, vec3_norm(problem->goal.aim_rtn_m));
    return least_range_m(problem, pruned, room_m) < NEARER * room_m;
}

void hf_refine(hf_run *run) {
    hf_transfer *transfer = &run->workspace->transfer;
    hf_solution *solution = run->solution;
    *transfer = solution->transfer;
    hf_list_burns(run);
    if (!correct(run)) {
        *transfer = solution->transfer;
    } else if (!has_zone(run->problem.now.parameters)) {
        hf_list_burns(run);
    }
    hf_prune(run);
    hf_cuts cuts;
    if (hf_run_check(run, &cuts) != CHECK_CLEAR) {
        return;
    }
    const hf_plan spread = solution->plan;
    hf_list_burns(run);
    if (comes_closer(&run->problem, &solution->plan, &spread)) {
        solution->plan = spread;
        return;
    }
    /* With so few burns left, a small miss may be dear or out of reach. */
    const hf_outcome pruned = {transfer->fuel_m, transfer->miss_m};
    if (correct(run) && hf_is_as_good(run, &pruned)) {
        hf_list_burns(run);
    }
}
