/* What a transfer's dual variables make its burns do, and how that changes with them. */
#include "planning/solver.h"

/* Of the gain. It keeps the Hessian positive definite while few slots burn. More than the slack
 * would slow the last iterations. */
static const double DAMPING = 1e-4;

/* What some burns do to the final elements, and its derivative with respect to their
 * multipliers. */
typedef struct {
    double change_m[6];
    double slope_m[6][6]; /* the lower triangle */
} response;

/* A burn grows with its primer until it is full, and turns with it always. */
static void add_burn(const hf_transfer *transfer, const hf_slot *slot, const hf_slot_burn *burn,
                     response *sum) {
    const double turning_m = burn->size_m / burn->worth;
    const double growing_m = burn->size_m < slot->capacity_m ? transfer->gain_m : 0.0;
    double effect[6];
    for (int axis = 0; axis < 4; ++axis) {
        const double unit[3] = {axis == 0, axis == 1, axis == 2};
        hf_effect_of(&transfer->grid, slot, axis < 3 ? unit : burn->direction, effect);
        add_outer_product(axis < 3 ? turning_m : growing_m - turning_m, effect, sum->slope_m);
    }
    vec6_add_scaled(burn->size_m, effect, sum->change_m);
}

static void multiply(const response *sum, const double weights[6], double product_m[6]) {
    HF_UNROLL
    for (int i = 0; i < 6; ++i) {
        product_m[i] = 0.0;
        HF_UNROLL
        for (int j = 0; j < 6; ++j) {
            product_m[i] += (j < i ? sum->slope_m[i][j] : sum->slope_m[j][i]) * weights[j];
        }
    }
}

/* For a row that ends in this slot: its part of the Hessian, with each row that ends no sooner.
 * Returns what it gets. */
static double close_row(const hf_transfer *transfer, int row, const hf_slot *slot,
                        const response *before, const response *after, double *hessian_m) {
    const double share = share_in(transfer, row, slot);
    const hf_weights ours = weights_of(transfer, row);
    const double *weights = ours.of;
    double early_m[6];
    double whole_m[6];
    multiply(before, weights, early_m);
    multiply(after, weights, whole_m);
    for (int other = 0; other < (row < MISS_ROWS ? row + 1 : row_count(transfer)); ++other) {
        if (other < MISS_ROWS || other >= row) {
            const double both = share * share_in(transfer, other, slot);
            hessian_m[place_in(row, other)] =
                (1.0 - both) * vec6_dot(weights_of(transfer, other).of, early_m) +
                both * vec6_dot(weights_of(transfer, other).of, whole_m);
        }
    }
    return (1.0 - share) * vec6_dot(weights, before->change_m) +
           share * vec6_dot(weights, after->change_m);
}

hf_spending hf_respond(hf_pass *pass, double given_m[HF_MAX_ROWS],
                       double hessian_m[HF_TRIANGLE_SIZE]) {
    const hf_transfer *transfer = pass->duals.transfer;
    const hf_slot *slot = &pass->slots.slot;
    const double damping_m =
        fmin(DAMPING * fmin(transfer->gain_m, transfer->fuel_m + 1e-3 * transfer->gain_m),
             transfer->slack_m);
    response sum = {0};
    response before;
    for (int i = 0; i < 6; ++i) {
        sum.slope_m[i][i] =
            damping_m * (i == HF_ROE_DLAMBDA ? square(leverage(&transfer->grid)) : 1.0);
    }
    hf_spending spent = {0.0, 0.0};
    hf_pass_rewind(pass);
    for (int row = MISS_ROWS; hf_pass_next(pass);) {
        const int next_row = pass->duals.next_row;
        if (row < next_row) {
            before = sum;
        }
        if (pass->burn.size_m > 0.0) {
            add_burn(transfer, slot, &pass->burn, &sum);
            spent.fuel_m += pass->burn.size_m;
            spent.surplus_m += pass->burn.size_m * (pass->burn.worth - 1.0);
        }
        for (; row < next_row; ++row) {
            given_m[row] = close_row(transfer, row, slot, &before, &sum, hessian_m);
        }
    }
    for (int row = 0; row < MISS_ROWS; ++row) {
        given_m[row] = close_row(transfer, row, slot, &sum, &sum, hessian_m);
    }
    return spent;
}
