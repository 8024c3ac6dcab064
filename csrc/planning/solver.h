/* Purpose: solve one transfer problem for the least fuel, by Newton's method on its dual.
 * Inputs:  a linearised transfer, with the dual variables of its last solution if it has one.
 * Outputs: its dual variables, fuel, miss and status.
 * Source:  Koenig and D'Amico, Fast Algorithm for Fuel-Optimal Impulsive Control of Linear
 *          Systems with Time-Varying Cost, for the dual.
 *
 * Each slot burns along its primer p, by gain (|p| - 1) up to its capacity, and not at all
 * where |p| <= 1. That is the exact answer if fuel also costs its square over 2 gain, and a miss
 * its square over 2 slack. Both terms are kept small. They make the answer unique and
 * continuous, and a goal that is out of reach shows as a miss. The dual variable of a constraint
 * cannot be negative. */
#ifndef HF_PLANNING_SOLVER_H
#define HF_PLANNING_SOLVER_H

#include "planning/duals.h"

typedef enum { TRANSFER_UNSOLVED = 0, TRANSFER_SOLVED, TRANSFER_FAILED } hf_transfer_status;

/* It solves workspace->transfer. */
void hf_solve_transfer(hf_planner_workspace *workspace, uint32_t max_iterations,
                       hf_planner_statistics *statistics);

/* The rest is for the solver's own files. */

_Static_assert(HF_TRIANGLE_SIZE == HF_MAX_ROWS * (HF_MAX_ROWS + 1) / 2, "it holds the Hessian");

/* Of a symmetric matrix whose lower triangle is stored by rows. */
static inline int place_in(int i, int j) {
    return i < j ? j * (j + 1) / 2 + i : i * (i + 1) / 2 + j;
}

static inline double slack_of_m(const hf_transfer *transfer, int row) {
    return row < MISS_ROWS ? transfer->slack_m : transfer->constraint_slack_m;
}

/* How much more a burn can do to dlambda than to the other elements. */
static inline double leverage(const hf_grid *grid) {
    return 1.0 + grid->anomaly_rad[2] - grid->anomaly_rad[0];
}

typedef struct {
    double fuel_m;
    double surplus_m; /* what the burns are worth beyond their fuel: the sum of size (|p| - 1) */
} hf_spending;

/* response.c: what the burns give to each row, and the derivative of that with respect to the dual
 * variables. */
hf_spending hf_respond(hf_pass *pass, double given_m[HF_MAX_ROWS],
                       double hessian_m[HF_TRIANGLE_SIZE]);

/* line.c: how far to go along a direction, which is until the dual objective stops rising, or a
 * constraint's dual variable is zero. In: the objective's slope at the start. */
double hf_search_line(hf_pass *pass, const double direction[HF_MAX_ROWS], double first_rise_m,
                      hf_line_slot line[HF_MAX_SLOTS]);

#endif
