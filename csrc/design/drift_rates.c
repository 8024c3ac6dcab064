#include "design/drift_rates.h"

#include "orbit/conic.h"

/* (14), (15) and (18). */
void hf_drift_rates(const hf_earth *earth, const double state_eci[6],
                    double rates_rad_s[RATE_COUNT]) {
    const hf_rtn_frame frame = hf_rtn_frame_of(state_eci);
    const double a_m = semi_major_axis_m(earth->mu_m3_s2, state_eci);
    const double n = mean_motion_rad_s(earth->mu_m3_s2, a_m);
    const double a_over_p = a_m / conic_of(earth->mu_m3_s2, &frame).semi_latus_m;
    const double a_over_r = a_m / frame.radius_m;
    const double k = 1.5 * n * earth->j2 * square(earth->radius_m / a_m);
    double pole[3];
    rtn_resolve(&frame, earth->pole_eci, pole);
    rates_rad_s[RATE_NODE] = -k * square(a_over_p) * pole[2];
    rates_rad_s[RATE_PERIGEE] = k * square(a_over_p) * (2.5 * square(pole[2]) - 0.5);
    rates_rad_s[RATE_LATITUDE] = n + rates_rad_s[RATE_PERIGEE] +
                                 k * square(a_over_r) * a_over_r * (1.0 - 3.0 * square(pole[0]));
}

/* By central differences, good to about 1e-10. The paper's appendix is misprinted. */
void hf_drift_slopes(const hf_earth *earth, const double state_eci[6],
                     double slopes[RATE_COUNT][6]) {
    const hf_rtn_frame frame = hf_rtn_frame_of(state_eci);
    for (int column = 0; column < 6; ++column) {
        const int block = column < 3 ? 0 : 3;
        const double step = 2e-6 * vec3_norm(&state_eci[block]);
        double rates[2][RATE_COUNT];
        for (int side = 0; side < 2; ++side) {
            double moved_eci[6];
            vec_copy(6, state_eci, moved_eci);
            vec3_combine(1.0, &state_eci[block], side == 0 ? step : -step,
                         frame.axis_eci[column - block], &moved_eci[block]);
            hf_drift_rates(earth, moved_eci, rates[side]);
        }
        for (int row = 0; row < RATE_COUNT; ++row) {
            slopes[row][column] = (rates[0][row] - rates[1][row]) / (2.0 * step);
        }
    }
}
