/* D'Amico's quasi-nonsingular relative orbital elements (ROE), times the chief's a, in metres. */
#ifndef HILLFRAME_ROE_H
#define HILLFRAME_ROE_H

#include "hillframe/api.h"
#include "hillframe/earth.h"
#include "hillframe/status.h"
#include <stdbool.h>

HF_BEGIN_API

enum {
    HF_ROE_DA = 0,      /* difference of a */
    HF_ROE_DLAMBDA = 1, /* difference of mean latitude, plus that of the node times cos i */
    HF_ROE_DEX = 2,
    HF_ROE_DEY = 3,
    HF_ROE_DIX = 4, /* difference of i */
    HF_ROE_DIY = 5  /* difference of the node, times sin i */
};

/* Find the relative elements of a deputy.
 * In:    two osculating inertial states; mean chooses mean or osculating elements.
 * Fails: as hf_osculating_to_mean; HF_ERROR_EQUATORIAL if the chief has no node. */
hf_status hf_to_roe(const hf_earth *earth, const double chief_eci[6], const double deputy_eci[6],
                    bool mean, double roe_m[6]);

/* The inverse of hf_to_roe.
 * Out:   the deputy's osculating inertial state.
 * Fails: as hf_to_roe; HF_ERROR_RANGE if an angle difference would pass half a turn. */
hf_status hf_from_roe(const hf_earth *earth, const double chief_eci[6], const double roe_m[6],
                      bool mean, double deputy_eci[6]);

HF_END_API

#endif
