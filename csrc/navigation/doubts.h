/* Purpose: blame the thruster, where readings disagree with the filter soon after a burn.
 * Inputs:  the filter's record of recent burns.
 * Outputs: a wider covariance, mistrust of a thruster that fails again, and an event.
 * Source:  docs/faults.md. */
#ifndef HF_NAVIGATION_DOUBTS_H
#define HF_NAVIGATION_DOUBTS_H

#include "estimation/filters.h"

/* Note that the last burn has proved wrong. */
void hf_doubt_burn(hf_navigation *navigation, hf_output *output);

/* Let the recent burns have had errors of their own size. */
void hf_blame_burns(hf_navigation *navigation, hf_output *output);

/* How much of a miss could have come in the last interval, had a recent burn failed. */
double hf_burns_could_move_m(const hf_navigation *navigation, double miss_m, double interval_s);

/* Whether the last burn, had it failed, would just now be showing in readings of this sigma. One
 * that is mistrusted has been allowed for. */
bool hf_follows_burn(const hf_navigation *navigation, double sigma_m);

/* Whether the usual errors of the recent burns could pass for an acceleration of this size. */
bool hf_burns_could_explain(const hf_navigation *navigation, const hf_parameters *parameters,
                            double acceleration_m_s2);

#endif
