/* The drop: the closed curve that J2 adds to a leader-follower pair's in-plane motion. */
#ifndef HILLFRAME_DROP_H
#define HILLFRAME_DROP_H

#include "hillframe/api.h"
#include "hillframe/earth.h"
#include "hillframe/status.h"
#include <stdbool.h>

HF_BEGIN_API

/* Radial, then along-track. */
typedef struct {
    double position_m[2];
    double velocity_m_s[2];
    double acceleration_m_s2[2];
    double amplitude_m; /* A */
} hf_drop;

/* Evaluate the drop of a pair that left the ascending node on one circular osculating orbit.
 * In:     the orbit's radius and inclination there; the deputy's lead along the arc; the chief's
 *         actual argument of latitude. As printed, the along-track coordinate is an arc; corrected,
 *         it is that of RTN.
 * Fails:  HF_ERROR_PARAMETER, HF_ERROR_NOT_FINITE, HF_ERROR_INSIDE_EARTH.
 * Source: "The J2 Relative Perturbation Analysis of Satellite Formation under the Requirement of
 *         Relative Position Maintenance with Millimeter-Level Accuracy" (2021), (19) to (22). */
hf_status hf_drop_at(const hf_earth *earth, double a_m, double i_rad, double separation_m,
                     double latitude_rad, bool corrected, hf_drop *drop);

HF_END_API

#endif
