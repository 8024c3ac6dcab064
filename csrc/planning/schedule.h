/* Purpose: lay out the end of a manoeuvre in time, so that every burn's error can be corrected.
 * Inputs:  the goal's time and tolerances, and the thruster's limits and errors.
 * Outputs: the times below, and the capacity of the thruster between them.
 * Source:  docs/control.md, "Planning for errors".
 *
 *     first burn ... last large burn | round | ... | round | closing | trim | end
 *
 * In a round of correction the filter sees the last error, and a new plan takes it out. */
#ifndef HF_PLANNING_SCHEDULE_H
#define HF_PLANNING_SCHEDULE_H

#include "planning/goal.h"
#include "planning/grid.h"

/* The share of the thruster that a plan counts on. The rest is for errors. */
#define DUTY 0.85

/* The start of the trim, which is the last burn before the end, and the last start for any
 * other. */
double hf_last_step_s(const hf_situation *now, double end_time_s);
double hf_closing_s(const hf_situation *now, double end_time_s);

/* How long it takes to see a burn's error, plan again and correct it. */
double hf_settling_s(const hf_situation *now, const hf_goal *goal);

/* The largest trim that ends by the goal's time. */
double hf_greatest_trim_m_s(const hf_situation *now);

/* All that a transfer could need. In: the pair at the goal, with the deputy on it. */
hf_reserve hf_full_reserve(const hf_problem *problem, const hf_pair *goal);

/* Keep no more rounds than a transfer of this cost needs. Returns whether that is fewer. */
bool hf_fit_reserve(const hf_problem *problem, double cost_m_s, hf_reserve *reserve);

/* For a transfer that falls short: use more of the thruster, and then one round after another.
 * Returns false if nothing is left. */
bool hf_draw_on_reserve(hf_reserve *reserve);

/* In/out: the reserve, which loses the rounds whose time has passed. */
hf_schedule hf_schedule_of(const hf_problem *problem, hf_reserve *reserve);

#endif
