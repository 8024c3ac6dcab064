/* Purpose: say how much time a transfer must keep at its end, to correct its burns' errors.
 * Inputs:  the goal's tolerances, the thruster's errors and limits, the estimate's covariance, and
 *          the room that the goal has from the zone.
 * Outputs: a number of rounds of correction, and the time at which the first begins.
 * Source:  docs/control.md, "Planning for errors".
 *
 * In a round the filter sees the last burn's error, and a new plan takes it out with smaller burns.
 * The last burn of all is so small that its error does no harm. */
#ifndef HF_PLANNING_RESERVE_H
#define HF_PLANNING_RESERVE_H

#include "planning/goal.h"

/* The least time in which to see a burn's error, plan again and correct it. */
double hf_settling_s(const hf_situation *now, const hf_goal *goal);

/* Whether the coast of the deputy in this pair is clear, with the error of a burn of this size. */
bool hf_can_land(const hf_situation *now, const hf_pair *goal, double size_m_s);

/* With all the rounds that a transfer could need. */
hf_reserve hf_reserve_of(const hf_problem *problem);

/* The rounds that a transfer of this cost needs. */
uint32_t hf_rounds_for(const hf_problem *problem, const hf_reserve *reserve, double cost_m_s);

/* For a transfer that falls short: give up the time to learn the range, then use more of the
 * thruster, and then give up one round after another. Returns false if nothing is left. */
bool hf_draw_on_reserve(hf_reserve *reserve);

/* Lay the rounds back from last_s, and return when they begin. In/out: the reserve, which loses
 * those that would begin before first_s. */
double hf_lay_rounds_s(const hf_problem *problem, double first_s, double last_s,
                       hf_reserve *reserve);

#endif
