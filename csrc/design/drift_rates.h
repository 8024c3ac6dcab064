/* The three drift rates of Hou, Zhao and Liu (2012), as functions of an osculating state. */
#ifndef HF_DESIGN_DRIFT_RATES_H
#define HF_DESIGN_DRIFT_RATES_H

#include "hillframe/earth.h"

/* The paper's rates of M + perigee and of M are nearly one equation. Their difference, the rate of
 * perigee, stands for the second here: the solutions are the same, and better conditioned. */
enum { RATE_NODE = 0, RATE_LATITUDE = 1, RATE_PERIGEE = 2, RATE_COUNT = 3 };

void hf_drift_rates(const hf_earth *earth, const double state_eci[6],
                    double rates_rad_s[RATE_COUNT]);

/* Their slopes in the inertial position and velocity, resolved on the state's RTN axes. */
void hf_drift_slopes(const hf_earth *earth, const double state_eci[6],
                     double slopes[RATE_COUNT][6]);

#endif
