/* Designs that give an RTN state, and then match the drift. */
#include <stddef.h>

#include "hillframe/design.h"
#include "hillframe/frames.h"
#include "orbit/conic.h"
#include "orbit/secular.h"

enum { DRIFT_PASSES = 8 };

static hf_status cancel_drift(const hf_earth *earth, const double chief_eci[6], double rtn[6]) {
    const hf_rtn_frame frame = hf_rtn_frame_of(chief_eci);
    hf_elements chief;
    hf_status status = hf_elements_of(earth, chief_eci, true, &chief);
    for (int pass = 0; pass < DRIFT_PASSES && status == HF_OK; ++pass) {
        double deputy_eci[6];
        hf_elements deputy;
        status = hf_rtn_to_eci(chief_eci, rtn, deputy_eci);
        if (status == HF_OK) {
            status = hf_elements_of(earth, deputy_eci, true, &deputy);
        }
        if (status == HF_OK) {
            /* Newton's step, with the two-body slope dn/dv = -3 v / (n a^2). */
            const double n = mean_motion_rad_s(earth->mu_m3_s2, chief.a_m);
            rtn[4] += hf_along_track_rate_rad_s(earth, &chief, &deputy) * n * square(chief.a_m) /
                      (3.0 * frame.rate_rad_s * frame.radius_m);
        }
    }
    return status;
}

hf_status hf_design_bounded(const hf_earth *earth, const double chief_eci[6],
                            const double relative_rtn[6], bool compensated, double deputy_eci[6]) {
    hf_status status = relative_rtn == NULL || deputy_eci == NULL
                           ? HF_ERROR_NULL
                           : hf_orbit_check(earth, chief_eci);
    if (status != HF_OK) {
        return status;
    }
    /* Equal energy, to first order. */
    const hf_rtn_frame frame = hf_rtn_frame_of(chief_eci);
    const double w = frame.rate_rad_s;
    double rtn[6];
    vec_copy(6, relative_rtn, rtn);
    rtn[4] = -w * rtn[0] - (earth->mu_m3_s2 / square(frame.radius_m) * rtn[0] +
                            frame.radial_speed_m_s * (rtn[3] - w * rtn[1])) /
                               (w * frame.radius_m);
    double state_eci[6];
    status = compensated ? cancel_drift(earth, chief_eci, rtn) : HF_OK;
    if (status == HF_OK) {
        status = hf_rtn_to_eci(chief_eci, rtn, state_eci);
    }
    if (status == HF_OK) {
        status = hf_orbit_check(earth, state_eci);
    }
    if (status == HF_OK) {
        vec_copy(6, state_eci, deputy_eci);
    }
    return status;
}

hf_status hf_design_circle(const hf_earth *earth, const double chief_eci[6], double radius_m,
                           double phase_rad, bool projected, bool compensated,
                           double deputy_eci[6]) {
    const hf_status status = hf_orbit_check(earth, chief_eci);
    if (status != HF_OK) {
        return status;
    }
    const double n =
        mean_motion_rad_s(earth->mu_m3_s2, semi_major_axis_m(earth->mu_m3_s2, chief_eci));
    const double x_m = 0.5 * radius_m * sin(phase_rad);
    const double y_m = radius_m * cos(phase_rad);
    const double slope = projected ? 2.0 : sqrt(3.0);
    const double rtn[6] = {x_m, y_m, slope * x_m, 0.5 * n * y_m, 0.0, slope * 0.5 * n * y_m};
    return hf_design_bounded(earth, chief_eci, rtn, compensated, deputy_eci);
}

/* The second line of (11) is the condition of equal energy, so only the first is needed here. */
hf_status hf_design_lawden(const hf_earth *earth, const double chief_eci[6],
                           const double position_rtn_m[3], double normal_speed_m_s,
                           bool compensated, double deputy_eci[6]) {
    const hf_status status =
        position_rtn_m == NULL ? HF_ERROR_NULL : hf_orbit_check(earth, chief_eci);
    if (status != HF_OK) {
        return status;
    }
    const hf_rtn_frame frame = hf_rtn_frame_of(chief_eci);
    const hf_conic conic = conic_of(earth->mu_m3_s2, &frame);
    double rtn[6] = {[5] = normal_speed_m_s};
    vec_copy(3, position_rtn_m, rtn);
    rtn[3] = frame.rate_rad_s * (conic.e_sin_f * rtn[0] + 2.0 * (1.0 + conic.e_cos_f) * rtn[1]) /
             (4.0 + conic.e_cos_f);
    return hf_design_bounded(earth, chief_eci, rtn, compensated, deputy_eci);
}
