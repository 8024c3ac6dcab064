#include "planning/constraints.h"

#include <string.h>

/* In the zone's radius: the most by which a solution may break a constraint. */
static const double FURTHEST_LEAN = 0.3;

static void move_row(hf_transfer *transfer, int from, int to) {
    memcpy(transfer->weights[to], transfer->weights[from], sizeof transfer->weights[to]);
    transfer->wanted_m[to] = transfer->wanted_m[from];
    transfer->dual[to] = transfer->dual[from];
    transfer->constraint_s[to - MISS_ROWS] = transfer->constraint_s[from - MISS_ROWS];
}

static void drop(hf_transfer *transfer, int row) {
    for (int later = row + 1; later < row_count(transfer); ++later) {
        move_row(transfer, later, later - 1);
    }
    transfer->dual[row_count(transfer) - 1] = 0.0;
    transfer->constraints = (uint32_t)(row_count(transfer) - MISS_ROWS - 1);
}

/* The row of the constraint with the highest dual variable, or with a sign of -1 the lowest. */
static int extreme_row(const hf_transfer *transfer, double sign) {
    int found = MISS_ROWS;
    for (int row = MISS_ROWS + 1; row < row_count(transfer); ++row) {
        found = sign * transfer->dual[row] > sign * transfer->dual[found] ? row : found;
    }
    return found;
}

double hf_deepest_m(const hf_cuts *cuts) {
    double deepest_m = 0.0;
    for (int index = 0; index < cuts->count && index < MAX_VIOLATIONS; ++index) {
        deepest_m = fmax(deepest_m, cuts->constraints[index].depth_m);
    }
    return deepest_m;
}

void hf_add_constraints(hf_transfer *transfer, const hf_cuts *cuts) {
    const int count = cuts->count < MAX_VIOLATIONS ? cuts->count : MAX_VIOLATIONS;
    while (row_count(transfer) + count > HF_MAX_ROWS) {
        drop(transfer, extreme_row(transfer, -1.0));
    }
    for (int index = 0; index < count && row_count(transfer) < HF_MAX_ROWS; ++index) {
        const hf_constraint *constraint = &cuts->constraints[index];
        int row = row_count(transfer);
        for (; row > MISS_ROWS && transfer->constraint_s[row - 1 - MISS_ROWS] > constraint->time_s;
             --row) {
            move_row(transfer, row - 1, row);
        }
        set_weights(transfer, row, constraint->weights);
        transfer->wanted_m[row] = constraint->wanted_m;
        transfer->dual[row] = 0.0;
        transfer->constraint_s[row - MISS_ROWS] = constraint->time_s;
        ++transfer->constraints;
    }
    transfer->is_constrained = true;
}

bool hf_drop_dearest_constraint(hf_transfer *transfer) {
    const bool has_any = transfer->constraints > 0;
    if (has_any) {
        drop(transfer, extreme_row(transfer, 1.0));
    }
    return has_any;
}

void hf_drop_constraints(hf_transfer *transfer) {
    for (int row = MISS_ROWS; row < HF_MAX_ROWS; ++row) {
        transfer->dual[row] = 0.0;
    }
    transfer->constraints = 0;
}

bool hf_is_blocked(const hf_transfer *transfer, const hf_situation *now) {
    return transfer->constraints > 0 &&
           (transfer->fuel_m > transfer->avoidance.fair_fuel_m ||
            (transfer->miss_m > transfer->avoidance.fair_miss_m &&
             transfer->dual[extreme_row(transfer, 1.0)] > 0.0) ||
            transfer->constraint_slack_m * transfer->dual[extreme_row(transfer, 1.0)] >
                FURTHEST_LEAN * now->parameters->safety.keep_out_m);
}

double hf_round_constraint(const hf_transfer *transfer, double weights[6], const double change_m[6],
                           double more_m) {
    const double grain_m = 0.0625 * transfer->constraint_slack_m;
    round_weights(weights);
    return grain_m * round((vec_dot(6, weights, change_m) + more_m) / grain_m);
}

void hf_move_start(hf_transfer *transfer, double first_burn_s, bool has_burnt) {
    const double first_s = first_burn_s - transfer->grid.end_time_s;
    const double delay_s = has_burnt ? 0.0 : fmax(first_burn_s - transfer->first_burn_s, 0.0);
    const double opening_s = 0.4 / transfer->grid.n_rad_s;
    /* The delay fades over the opening, which keeps them in order. */
    for (int constraint = 0; constraint < row_count(transfer) - MISS_ROWS && delay_s < opening_s;
         ++constraint) {
        const double after_s = transfer->constraint_s[constraint] - (first_s - delay_s);
        transfer->constraint_s[constraint] +=
            delay_s * fmax(0.0, 1.0 - after_s / (opening_s + delay_s));
    }
    while (transfer->constraints > 0 && transfer->constraint_s[0] <= first_s) {
        drop(transfer, MISS_ROWS);
    }
}

void hf_carry_constraints(hf_transfer *transfer, const hf_coast_link *old) {
    const hf_coast_link *link = &transfer->avoidance.link;
    /* Near the equator, the node moves between estimates. The chief's place does not. */
    const double node_rad = link->place_rad - old->place_rad;
    for (int row = MISS_ROWS; row < row_count(transfer); ++row) {
        const double more_m =
            transfer->wanted_m[row] - vec_dot(6, weights_of(transfer, row).of, old->to_chief_m);
        double weights[6];
        vec_copy(6, weights_of(transfer, row).of, weights);
        hf_turn_each(node_rad + old->e_axes_rad - link->e_axes_rad,
                     node_rad + old->i_axes_rad - link->i_axes_rad, weights);
        transfer->wanted_m[row] = hf_round_constraint(transfer, weights, link->to_chief_m, more_m);
        set_weights(transfer, row, weights);
    }
}
