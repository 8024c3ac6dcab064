/* Many plans cost nearly the same, and the solver spreads its burns over all of them. So the
 * smallest burn is taken out and the others are solved again, for as long as that costs little.
 * This is backward elimination. */
#include <string.h>

#include "planning/run.h"
#include "planning/solver.h"
#include "planning/transfer.h"

enum { MOST_TRIALS = 20, MOST_KEPT = 3 };

/* What one burn fewer is worth: a share of the geometric mean of the whole manoeuvre's fuel and
 * what is left. So a long series of small corrections stays cheap. */
static const double BURN_PRICE = 0.02;
/* And at most this share of what the thruster gives in a radian of the orbit. A weak one needs many
 * burns in any case, and would put off each until it was too late. */
static const double THRUST_PRICE = 0.02;

/* All that a trial changes. */
typedef struct {
    uint8_t closed[HF_MAX_SLOTS];
    double dual[HF_MAX_ROWS];
    double gain_m;
    double fuel_m;
    double miss_m;
} snapshot;

static void save(const hf_transfer *transfer, snapshot *saved) {
    memcpy(saved->closed, transfer->grid.closed, sizeof saved->closed);
    vec_copy(HF_MAX_ROWS, transfer->dual, saved->dual);
    saved->gain_m = transfer->gain_m;
    saved->fuel_m = transfer->fuel_m;
    saved->miss_m = transfer->miss_m;
}

static void restore(const snapshot *saved, hf_transfer *transfer) {
    memcpy(transfer->grid.closed, saved->closed, sizeof saved->closed);
    vec_copy(HF_MAX_ROWS, saved->dual, transfer->dual);
    transfer->gain_m = saved->gain_m;
    transfer->fuel_m = saved->fuel_m;
    transfer->miss_m = saved->miss_m;
    transfer->status = TRANSFER_SOLVED;
}

static double burn_price_m(const hf_run *run) {
    const hf_transfer *transfer = &run->workspace->transfer;
    const hf_grid *grid = &transfer->grid;
    return fmin(BURN_PRICE * sqrt(transfer->fuel_m * run->solution->whole_m_s / grid->n_rad_s),
                THRUST_PRICE * grid->authority_m_s / grid->n_rad_s);
}

bool hf_is_as_good(const hf_run *run, const hf_outcome *before) {
    const hf_transfer *transfer = &run->workspace->transfer;
    bool is_as_good = transfer->fuel_m <= before->fuel_m + burn_price_m(run) &&
                      !hf_is_blocked(transfer, &run->problem.now);
    for (int row = 0; row < MISS_ROWS; ++row) {
        is_as_good = is_as_good && fabs(traded_m(transfer, row)) <=
                                       before->miss_m + 0.5 * hf_slight_miss_m(&run->problem, row);
    }
    return is_as_good;
}

void hf_prune(hf_run *run) {
    hf_transfer *transfer = &run->workspace->transfer;
    const double miss_m = transfer->miss_m;
    double kept_m = 0.0;
    int kept = 0;
    for (int trial = 0; trial < MOST_TRIALS && kept < MOST_KEPT && is_within_caps(run); ++trial) {
        const hf_census found = hf_census_above(transfer, kept_m);
        /* Of very many, all the smaller ones go at once. */
        const bool is_wholesale = kept == 0 && found.count > HF_MAX_PLANNED_BURNS;
        if (found.count == 0) {
            return;
        }
        snapshot saved;
        save(transfer, &saved);
        hf_take_out(kept_m, is_wholesale ? found.mean_m : found.least_m, transfer);
        const bool is_solved = hf_run_resolve(run);
        if (!is_solved || !hf_is_as_good(run, &(hf_outcome){saved.fuel_m, miss_m})) {
            restore(&saved, transfer);
            kept_m = is_wholesale ? 0.0 : found.least_m;
            ++kept;
        }
    }
}
