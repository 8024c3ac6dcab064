/* Purpose: linearise a goal into the transfer problem, which is convex: find the burns of least
 *          total size whose change of the final mean elements meets the goal and every
 *          constraint.
 * Inputs:  the problem, and the last transfer of the same manoeuvre, whose constraints are kept.
 * Outputs: the grid of slots, and the weights and wanted value of each row.
 * Source:  Gauss's variational equations and J2's secular rates. They are taken about the orbit
 *          that the deputy would coast along, so the model becomes exact as the deputy nears its
 *          goal. */
#ifndef HF_PLANNING_TRANSFER_H
#define HF_PLANNING_TRANSFER_H

#include "planning/goal.h"

/* The miss from a point has three rows of position, and then three of speed. */
enum { FIRST_SPEED_ROW = 3 };

/* In: whether only the trim is left, so that a place on the axis can no longer be chosen.
 * Fails if the goal has no orbit. */
hf_status hf_linearise(const hf_problem *problem, bool is_closing, hf_transfer *transfer);

/* What the rows of the miss gain by a change of the final elements, and by that from one final
 * orbit to another. */
void hf_rows_of(const hf_transfer *transfer, const double change_m[6], double rows_m[6]);
void hf_rows_between(const hf_transfer *transfer, const hf_elements *from, const hf_elements *to,
                     double rows_m[6]);

/* A miss in one row that is not worth a burn. */
double hf_slight_miss_m(const hf_problem *problem, int row);

#endif
