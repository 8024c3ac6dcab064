/* From the transfer of least fuel to the plan that is flown. That has few burns, and is corrected
 * for what the linear model leaves out. */
#include "planning/run.h"
#include "planning/transfer.h"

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
        const double traded_m =
            clamp_magnitude(transfer->slack_m * transfer->dual[row],
                            portable(0.5 * hf_slight_miss_m(&run->problem, row)));
        transfer->wanted_m[row] += miss_m[row] - (double)transfer->ignored_m[row] - traded_m;
    }
    return hf_run_resolve(run);
}

void hf_refine(hf_run *run) {
    hf_transfer *transfer = &run->workspace->transfer;
    hf_solution *solution = run->solution;
    *transfer = solution->transfer;
    hf_list_burns(run);
    if (!correct(run)) {
        *transfer = solution->transfer;
    }
    hf_prune(run);
    hf_cuts cuts;
    if (hf_run_check(run, &cuts) != CHECK_CLEAR) {
        return;
    }
    hf_list_burns(run);
    /* With so few burns left, a small miss may be dear or out of reach. */
    const hf_outcome pruned = {transfer->fuel_m, transfer->miss_m};
    if (correct(run) && hf_is_as_good(run, &pruned)) {
        hf_list_burns(run);
    }
}
