/* The central body as the flight core knows it. */
#ifndef HILLFRAME_EARTH_H
#define HILLFRAME_EARTH_H

#include "hillframe/api.h"
#include "hillframe/status.h"

HF_BEGIN_API

typedef struct {
    double mu_m3_s2;
    double radius_m; /* equatorial */
    double j2;
    double pole_eci[3]; /* unit vector; elements refer to the equator normal to it */
} hf_earth;

/* The default constants: EGM96 to eight digits of J2, with the pole along +Z. */
hf_earth hf_earth_default(void);

/* Check a set of constants.
 * Fails: HF_ERROR_PARAMETER unless mu and radius are positive, 0 <= J2 <= 0.02 and the pole is a
 *        unit vector with a positive Z. */
hf_status hf_earth_check(const hf_earth *earth);

/* Check that a state is on a closed orbit that clears the equatorial radius.
 * Fails: HF_ERROR_PARAMETER, HF_ERROR_NOT_FINITE, HF_ERROR_INSIDE_EARTH, HF_ERROR_UNBOUND. */
hf_status hf_orbit_check(const hf_earth *earth, const double state_eci[6]);

HF_END_API

#endif
