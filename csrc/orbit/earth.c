#include "hillframe/earth.h"

#include <stddef.h>

#include "math/vector.h"

hf_earth hf_earth_default(void) {
    return (hf_earth){
        .mu_m3_s2 = 3.986004415e14,
        .radius_m = 6378136.3,
        .j2 = 1.0826267e-3,
        .pole_eci = {0.0, 0.0, 1.0},
    };
}

hf_status hf_earth_check(const hf_earth *earth) {
    if (earth == NULL) {
        return HF_ERROR_NULL;
    }
    const double *pole = earth->pole_eci;
    const bool valid = isfinite(earth->mu_m3_s2) && earth->mu_m3_s2 > 0.0 &&
                       isfinite(earth->radius_m) && earth->radius_m > 0.0 && earth->j2 >= 0.0 &&
                       earth->j2 <= 0.02 && fabs(vec3_dot(pole, pole) - 1.0) < 1e-12 &&
                       pole[2] > 0.0;
    return valid ? HF_OK : HF_ERROR_PARAMETER;
}

hf_status hf_orbit_check(const hf_earth *earth, const double state_eci[6]) {
    const hf_status status = state_eci == NULL ? HF_ERROR_NULL : hf_earth_check(earth);
    if (status != HF_OK) {
        return status;
    }
    const double *velocity = &state_eci[3];
    const double radius_m = vec3_norm(state_eci);
    const double speed_m2_s2 = vec3_dot(velocity, velocity);
    if (!isfinite(radius_m + speed_m2_s2) && !vec_is_finite(6, state_eci)) {
        return HF_ERROR_NOT_FINITE;
    }
    if (radius_m < earth->radius_m) {
        return HF_ERROR_INSIDE_EARTH;
    }
    const double energy_m2_s2 = 0.5 * speed_m2_s2 - earth->mu_m3_s2 / radius_m;
    if (!(energy_m2_s2 < 0.0)) {
        return HF_ERROR_UNBOUND;
    }
    /* At the surface, its momentum alone would need more speed than its energy gives. */
    double momentum[3];
    vec3_cross(state_eci, velocity, momentum);
    const double surface_m = earth->radius_m;
    return vec3_dot(momentum, momentum) >=
                   2.0 * surface_m * (energy_m2_s2 * surface_m + earth->mu_m3_s2)
               ? HF_OK
               : HF_ERROR_INSIDE_EARTH;
}
