/* Purpose: lay out the end of a manoeuvre in time, and say how much thrust a plan may count on.
 * Inputs:  the goal's time, the thruster's limits, and the rounds of correction in reserve.
 * Outputs: the times below, and the capacity of the thruster between them.
 * Source:  docs/control.md, "Planning for errors".
 *
 *     first burn ... last large burn | round | ... | round | closing | trim | end
 */
#ifndef HF_PLANNING_SCHEDULE_H
#define HF_PLANNING_SCHEDULE_H

#include "planning/grid.h"
#include "planning/reserve.h"

/* The share of the thruster that a plan counts on. The rest is for errors. */
#define DUTY 0.85

/* The start of the trim, which is the last burn before the end, and the last start for any
 * other. */
double hf_last_step_s(const hf_situation *now, double end_time_s);
double hf_closing_s(const hf_situation *now, double end_time_s);

/* The largest trim that ends by the goal's time. */
double hf_greatest_trim_m_s(const hf_situation *now);

/* In/out: the reserve, which loses the rounds whose time has passed. */
hf_schedule hf_schedule_of(const hf_problem *problem, hf_reserve *reserve);

#endif
