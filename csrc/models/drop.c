#include "hillframe/drop.h"

#include <stddef.h>

#include "orbit/conic.h"

hf_status hf_drop_at(const hf_earth *earth, double a_m, double i_rad, double separation_m,
                     double latitude_rad, bool corrected, hf_drop *drop) {
    const hf_status status = drop == NULL ? HF_ERROR_NULL : hf_earth_check(earth);
    if (status != HF_OK) {
        return status;
    }
    if (!isfinite(a_m + i_rad + separation_m + latitude_rad)) {
        return HF_ERROR_NOT_FINITE;
    }
    if (a_m < earth->radius_m) {
        return HF_ERROR_INSIDE_EARTH;
    }
    const double n = mean_motion_rad_s(earth->mu_m3_s2, a_m);
    const double s2 = square(sin(i_rad));
    const double size_m = 1.5 * earth->j2 * square(earth->radius_m / a_m) * separation_m;
    const double amplitude_m = size_m * s2 / 3.0;
    /* (20) in harmonics: x = A (2 sin u - sin 2u), y = 4 A (cos u - 1) + A/2 (cos 2u - 1). The
     * correction is the swing of the chief's radius, times the angle of separation. */
    const double once_m = 4.0 * amplitude_m + (corrected ? size_m * (1.0 - 2.0 * s2 / 3.0) : 0.0);
    const double twice_m = corrected ? amplitude_m : 0.5 * amplitude_m;
    const double sin_u = sin(latitude_rad);
    const double cos_u = cos(latitude_rad);
    const double sin_2u = sin(2.0 * latitude_rad);
    const double cos_2u = cos(2.0 * latitude_rad);
    *drop = (hf_drop){
        .position_m = {amplitude_m * (2.0 * sin_u - sin_2u),
                       once_m * (cos_u - 1.0) + twice_m * (cos_2u - 1.0)},
        .velocity_m_s = {2.0 * n * amplitude_m * (cos_u - cos_2u),
                         -n * (once_m * sin_u + 2.0 * twice_m * sin_2u)},
        .acceleration_m_s2 = {2.0 * n * n * amplitude_m * (2.0 * sin_2u - sin_u),
                              -n * n * (once_m * cos_u + 4.0 * twice_m * cos_2u)},
        .amplitude_m = amplitude_m,
    };
    return HF_OK;
}
