#include <float.h>
#include <stddef.h>

#include "hillframe/elements.h"
#include "math/vector.h"

enum { MAX_ITERATIONS = 32 };

/* Cody and Waite's split of a turn, which is exact up to 2^26 turns. libm's remainder is slow. */
double hf_wrap_angle(double angle_rad) {
    const double high_rad = 0x1.921fb5p+2;
    const double turns = rint(angle_rad / HF_TWO_PI);
    const double wrapped_rad = (angle_rad - turns * high_rad) - turns * (HF_TWO_PI - high_rad);
    return fabs(wrapped_rad) > HF_PI ? copysign(HF_PI, wrapped_rad) : wrapped_rad;
}

hf_status hf_solve_kepler(double mean_anomaly_rad, double e, double *eccentric_anomaly_rad) {
    if (eccentric_anomaly_rad == NULL) {
        return HF_ERROR_NULL;
    }
    if (!isfinite(mean_anomaly_rad) || !isfinite(e)) {
        return HF_ERROR_NOT_FINITE;
    }
    if (e < 0.0 || e >= 1.0) {
        return HF_ERROR_RANGE;
    }
    const double wrapped = hf_wrap_angle(mean_anomaly_rad);
    const double mean = fabs(wrapped);
    /* Each is an upper bound of the root on [0, pi], so the iterates fall towards it. */
    double anomaly = fmin(fmin(mean + e, HF_PI), mean / (1.0 - e));
    if (e > 0.5) {
        anomaly = fmin(anomaly, cbrt(10.0 * mean / e));
    }
    for (int iteration = 0; iteration < MAX_ITERATIONS; ++iteration) {
        const double residual = anomaly - e * sin(anomaly) - mean;
        if (fabs(residual) <= 1e-15 * anomaly + DBL_MIN) {
            *eccentric_anomaly_rad = (mean_anomaly_rad - wrapped) + copysign(anomaly, wrapped);
            return HF_OK;
        }
        anomaly -= residual / (1.0 - e * cos(anomaly));
    }
    return HF_ERROR_NO_CONVERGENCE;
}
