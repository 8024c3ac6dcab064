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
    if (!vec_is_finite(6, state_eci)) {
        return HF_ERROR_NOT_FINITE;
    }
    const double radius_m = vec3_norm(state_eci);
    if (radius_m < earth->radius_m) {
        return HF_ERROR_INSIDE_EARTH;
    }
    const double *velocity = &state_eci[3];
    const double inverse_a = 2.0 / radius_m - vec3_dot(velocity, velocity) / earth->mu_m3_s2;
    if (!(inverse_a > 0.0)) {
        return HF_ERROR_UNBOUND;
    }
    double momentum[3];
    vec3_cross(state_eci, velocity, momentum);
    const double semi_latus_m = vec3_dot(momentum, momentum) / earth->mu_m3_s2;
    const double e = sqrt(fmax(0.0, 1.0 - semi_latus_m * inverse_a));
    return semi_latus_m >= earth->radius_m * (1.0 + e) ? HF_OK : HF_ERROR_INSIDE_EARTH;
}
