#include <stddef.h>

#include "hillframe/elements.h"
#include "math/vector.h"

/* Below this eccentricity the direction of perigee is rounding noise. */
static const double CIRCULAR_E = 1e-14;

hf_status hf_elements_to_classical(const hf_elements *elements, hf_classical *classical) {
    if (elements == NULL || classical == NULL) {
        return HF_ERROR_NULL;
    }
    if (!isfinite(elements->a_m + elements->i_rad + elements->raan_rad)) {
        return HF_ERROR_NOT_FINITE;
    }
    const double e = norm_of(elements->ex, elements->ey);
    if (e >= 1.0) {
        return HF_ERROR_UNBOUND;
    }
    const double argp_rad = e > CIRCULAR_E ? atan2(elements->ey, elements->ex) : 0.0;
    double anomaly = 0.0;
    const hf_status status = hf_solve_kepler(elements->mean_latitude_rad - argp_rad, e, &anomaly);
    if (status == HF_OK) {
        *classical = (hf_classical){
            .a_m = elements->a_m,
            .e = e,
            .i_rad = elements->i_rad,
            .raan_rad = elements->raan_rad,
            .argp_rad = argp_rad,
            .true_anomaly_rad = atan2(sqrt(1.0 - e * e) * sin(anomaly), cos(anomaly) - e),
        };
    }
    return status;
}

hf_status hf_classical_to_elements(const hf_classical *classical, hf_elements *elements) {
    if (classical == NULL || elements == NULL) {
        return HF_ERROR_NULL;
    }
    const double e = classical->e;
    const double f_rad = classical->true_anomaly_rad;
    if (!isfinite(classical->a_m + e + classical->i_rad + classical->raan_rad +
                  classical->argp_rad + f_rad)) {
        return HF_ERROR_NOT_FINITE;
    }
    if (e < 0.0 || e >= 1.0) {
        return e < 0.0 ? HF_ERROR_RANGE : HF_ERROR_UNBOUND;
    }
    const double anomaly = atan2(sqrt(1.0 - e * e) * sin(f_rad), cos(f_rad) + e);
    *elements = (hf_elements){
        .a_m = classical->a_m,
        .mean_latitude_rad = hf_wrap_angle(classical->argp_rad + anomaly - e * sin(anomaly)),
        .ex = e * cos(classical->argp_rad),
        .ey = e * sin(classical->argp_rad),
        .i_rad = classical->i_rad,
        .raan_rad = classical->raan_rad,
    };
    return HF_OK;
}
