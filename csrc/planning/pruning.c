/* Many plans cost nearly the same, and the solver spreads its burns over all of them. So the
 * smallest burn is taken out and the others are solved again, for as long as that costs little.
 * This is backward elimination. */
#include <string.h>

#include "planning/goal.h"
#include "planning/run.h"
#include "planning/solver.h"

enum { MOST_TRIALS = 20, MOST_KEPT = 2 };

/* What one burn fewer is worth: a share of the fuel, and of the tolerance. */
static const double BURN_PRICE = 0.01;
static const double SLIGHT_MISS = 0.1;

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

/* The smallest burn that is larger than this. Its size is infinite if there is none. */
static hf_group smallest_above(const hf_transfer *transfer, double least_m) {
    hf_group smallest = {.size_m = HUGE_VAL};
    hf_groups groups;
    hf_group group;
    hf_groups_begin(&groups, transfer);
    while (hf_groups_next(&groups, &group)) {
        if (group.size_m > least_m && group.size_m <= smallest.size_m) {
            smallest = group;
        }
    }
    return smallest;
}

/* Only the slots of the other burns stay open, so that no new burn can take its place. */
static void take_out(const hf_group *burn, hf_transfer *transfer) {
    hf_pass pass;
    hf_pass_begin(&pass, transfer);
    while (hf_pass_next(&pass) && pass.slots.index < HF_MAX_SLOTS) {
        const int index = pass.slots.index;
        if (!(pass.burn.size_m > 0.0) || (index >= burn->first_slot && index <= burn->last_slot)) {
            transfer->grid.closed[index] = ALL_CLOSED;
        }
    }
}

void hf_prune(hf_run *run) {
    hf_transfer *transfer = &run->workspace->transfer;
    const double allowed_m = transfer->miss_m + SLIGHT_MISS * hf_element_tolerance_m(&run->problem);
    double kept_m = 0.0;
    int kept = 0;
    for (int trial = 0; trial < MOST_TRIALS && kept < MOST_KEPT && is_within_caps(run); ++trial) {
        const hf_group burn = smallest_above(transfer, kept_m);
        if (isinf(burn.size_m)) {
            return;
        }
        snapshot saved;
        save(transfer, &saved);
        take_out(&burn, transfer);
        if (!hf_run_resolve(run) || transfer->miss_m > allowed_m ||
            transfer->fuel_m > (1.0 + BURN_PRICE) * saved.fuel_m ||
            hf_is_blocked(transfer, &run->problem.now)) {
            restore(&saved, transfer);
            kept_m = burn.size_m;
            ++kept;
        }
    }
}
