/* Calls a user's law after a step, on any target. */
#ifndef LINK_USER_LAW_H
#define LINK_USER_LAW_H

#include "hillframe/hillframe.h"

typedef bool (*link_law)(const hf_view *view, double memory[HF_LAW_MEMORY], hf_burn *burn);

/* Whether a multiple of the period lies after one step's time, and by the next's. */
bool link_law_is_due(double period_s, double before_s, double time_s);

/* Out: if lap is not null, the cost of the law alone, and then that of what came before it.
 * With no view, it does nothing. */
void link_call_law(hf_flight *flight, link_law law, uint32_t (*lap)(void), uint32_t costs[2]);

#endif
