/* Near-minimum-fuel burns that change the mean relative elements, at any eccentricity. */
#ifndef HF_CONTROL_PLANNER_H
#define HF_CONTROL_PLANNER_H

#include "control/situation.h"

/* The most orbits with burns in them. A longer plan coasts in the middle. */
enum { PLAN_MAX_ORBITS = 6 };

/* Only the first burn is kept, since the rest are planned again after it. */
typedef struct {
    bool has_burn;
    hf_burn burn;
    double next_burn_s;
    double total_m_s;
} hf_round_plan;

/* In: the change that the burns are to make by the end time, beyond the free drift. */
hf_round_plan hf_plan_change(const hf_situation *now, const double change_m[6], double end_time_s);

#endif
