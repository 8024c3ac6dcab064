#include "math/vector.h"
#include "models/dynamics.h"

void hf_hcw_advance(double n_rad_s, double interval_s, double relative_rtn[6]) {
    const double n = n_rad_s;
    const double angle = n * interval_s;
    const double s = sin(angle);
    const double versine = 2.0 * square(sin(0.5 * angle)); /* 1 - cos, exact for a short step */
    const double x = relative_rtn[0];
    const double z = relative_rtn[2];
    const double x_rate = relative_rtn[3] / n;
    const double y_rate = relative_rtn[4] / n;
    const double z_rate = relative_rtn[5] / n;
    const double swing = 3.0 * x + 2.0 * y_rate;
    const double rise = swing * versine + x_rate * s;

    relative_rtn[0] += rise;
    relative_rtn[1] += y_rate * angle - 2.0 * (swing * (angle - s) + x_rate * versine);
    relative_rtn[2] += z_rate * s - z * versine;
    relative_rtn[3] += n * (swing * s - x_rate * versine);
    relative_rtn[4] -= 2.0 * n * rise;
    relative_rtn[5] -= n * (z * s + z_rate * versine);
}
