/* One receiver's orbit, from its code and phase. */
#ifndef HF_GNSS_ORBIT_H
#define HF_GNSS_ORBIT_H

#include "gnss/sky.h"

/* point is this epoch's fix from code alone. Fills in the solution's orbit. */
void hf_orbit_step(hf_gnss *gnss, const hf_turn *turn, const hf_code_fix *point,
                   hf_gnss_solution *solution);

/* The antenna's state on fixed axes, when a clock that is so far ahead read the last tag. */
void hf_orbit_antenna(const hf_gnss *gnss, const hf_turn *turn, double clock_s,
                      double state_fixed[6]);

#endif
