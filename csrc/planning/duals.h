/* Purpose: turn a transfer's dual variables into a burn for each slot.
 * Inputs:  one dual variable for each row. That of a constraint acts only on the burns before
 *          it.
 * Outputs: each slot's primer vector p, and its burn: gain (|p| - 1) along p, up to its
 *          capacity.
 * Source:  Lawden, Optimal Trajectories for Space Navigation, 1963, for the primer vector. */
#ifndef HF_PLANNING_DUALS_H
#define HF_PLANNING_DUALS_H

#include "planning/grid.h"

enum { MISS_ROWS = 6 };

_Static_assert(MISS_ROWS + HF_MAX_CONSTRAINTS == HF_MAX_ROWS, "a row is a miss or a constraint");

static inline int row_count(const hf_transfer *transfer) {
    return MISS_ROWS + (int)(transfer->constraints < HF_MAX_CONSTRAINTS ? transfer->constraints
                                                                        : HF_MAX_CONSTRAINTS);
}

/* A row's weights are rounded, so that every processor has the same. */
static inline void round_weights(double weights[6]) {
    for (int i = 0; i < 6; ++i) {
        weights[i] = portable(0x1p-16 * round(0x1p16 * weights[i]));
    }
}

static inline void set_weights(hf_transfer *transfer, int row, const double weights[6]) {
    double rounded[6];
    vec_copy(6, weights, rounded);
    round_weights(rounded);
    for (int i = 0; i < 6; ++i) {
        transfer->weights[row][i] = (float)rounded[i];
    }
}

typedef struct {
    double of[6];
} hf_weights;

HF_INLINE hf_weights weights_of(const hf_transfer *transfer, int row) {
    const float *w = transfer->weights[row];
    return (hf_weights){
        {(double)w[0], (double)w[1], (double)w[2], (double)w[3], (double)w[4], (double)w[5]}};
}

/* The miss in one row that the solver has traded for fuel. */
static inline double traded_m(const hf_transfer *transfer, int row) {
    return transfer->slack_m * transfer->dual[row];
}

/* The share of a slot's burn that a row counts. */
static inline double share_in(const hf_transfer *transfer, int row, const hf_slot *slot) {
    if (row < MISS_ROWS || transfer->constraint_s[row - MISS_ROWS] >= slot->until_s) {
        return 1.0;
    }
    const double in_s = transfer->constraint_s[row - MISS_ROWS] - slot->from_s;
    return in_s > 0.0 ? in_s / (slot->until_s - slot->from_s) : 0.0;
}

/* The dual variables as they act on one slot after another. */
typedef struct {
    const hf_transfer *transfer;
    const double *dual;
    int first_row; /* the constraints that end in the present slot, up to next_row */
    int next_row;
    double ahead[6]; /* the multipliers of the elements, from all rows that end later */
    hf_costate costate;
} hf_duals;

void hf_duals_begin(hf_duals *duals, const hf_transfer *transfer, const double dual[HF_MAX_ROWS]);
void hf_duals_pass_constraints(hf_duals *duals, const hf_slot *slot);

/* For each slot in turn. */
HF_INLINE void primer_at(hf_duals *duals, const hf_slot *slot, double primer[3]) {
    if (duals->first_row < row_count(duals->transfer) &&
        duals->transfer->constraint_s[duals->first_row - MISS_ROWS] <= slot->until_s) {
        hf_duals_pass_constraints(duals, slot);
    }
    primer_of(slot, &duals->costate, primer);
}

typedef struct {
    double size_m; /* zero if the slot does not burn */
    double worth;  /* the length of its primer */
    double direction[3];
} hf_slot_burn;

/* An iterator over the slots and their burns. It may be copied. */
typedef struct {
    hf_slots slots;
    hf_duals duals;
    hf_slot_burn burn;
} hf_pass;

void hf_pass_begin(hf_pass *pass, const hf_transfer *transfer);

/* Go back to the start, for new dual variables on the same grid. */
void hf_pass_rewind(hf_pass *pass);

/* Returns false after the last slot. */
bool hf_pass_next(hf_pass *pass);

#endif
