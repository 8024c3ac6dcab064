/* Purpose: blame the thruster, where readings disagree with the filter soon after a burn.
 * Inputs:  the filter's record of recent burns.
 * Outputs: a wider covariance, mistrust of a thruster that fails again, and an event.
 * Source:  docs/faults.md. */
#ifndef HF_NAVIGATION_DOUBTS_H
#define HF_NAVIGATION_DOUBTS_H

#include "estimation/filters.h"

/* Note that the last burn has proved wrong. */
void hf_doubt_burn(hf_navigation *navigation, hf_output *output);

/* Let the recent burns have had errors of their own size. Returns whether there were any. */
bool hf_blame_burns(hf_navigation *navigation, hf_output *output);

#endif
