/* Brouwer's short-period corrections of J2, in polar-nodal variables.
 *
 * The corrections of latitude, node and inclination are merged into one rotation of the RTN frame.
 * That needs only the pole's RTN components, (sin i sin u, sin i cos u, cos i), so nothing divides
 * by e, sin i or 1 - 5 cos^2 i. */
#include <stddef.h>

#include "hillframe/elements.h"
#include "math/vector.h"
#include "orbit/short_period.h"

enum { MAX_ITERATIONS = 24 };

hf_short_period hf_short_period_of(const hf_earth *earth, const hf_rtn_frame *frame,
                                   const hf_conic *conic) {
    double pole[3];
    rtn_resolve(frame, earth->pole_eci, pole);
    const double kappa = conic->e_cos_f;
    const double sigma = conic->e_sin_f;
    const double eta = conic->eta;
    const double p_m = conic->semi_latus_m;
    const double centre = conic_equation_of_centre(conic);
    const double epsilon = -0.25 * earth->j2 * square(earth->radius_m / p_m);
    const double zonal = 3.0 * square(pole[2]) - 1.0;
    const double s2_sin_2u = 2.0 * pole[0] * pole[1];
    const double s2_cos_2u = square(pole[1]) - square(pole[0]);
    const double swing = 3.0 + 4.0 * kappa;
    const double p_over_r_squared = square(1.0 + kappa);

    hf_short_period terms;
    terms.radius_m = epsilon * p_m *
                     (zonal * (kappa / (1.0 + eta) + 2.0 * eta / (1.0 + kappa) + 1.0) - s2_cos_2u);
    terms.radial_speed_m_s = epsilon * conic->momentum_m2_s / p_m *
                             (2.0 * p_over_r_squared * s2_sin_2u -
                              zonal * sigma * (eta + p_over_r_squared / (1.0 + eta)));
    terms.momentum_m2_s =
        -epsilon * conic->momentum_m2_s * (swing * s2_cos_2u + 2.0 * sigma * s2_sin_2u);
    terms.rotation_rtn_rad[0] =
        epsilon * pole[2] * ((6.0 * centre + 4.0 * sigma) * pole[0] - swing * pole[1]);
    terms.rotation_rtn_rad[1] =
        epsilon * pole[2] * ((6.0 * centre + 8.0 * sigma) * pole[1] - swing * pole[0]);
    terms.rotation_rtn_rad[2] =
        epsilon * (2.0 * sigma * s2_cos_2u - (0.5 + 2.0 * kappa) * s2_sin_2u -
                   zonal * (3.0 * centre + sigma * (2.0 + (2.0 + kappa) / (1.0 + eta))));
    return terms;
}

/* Cayley's form of a small rotation, which keeps lengths exactly. */
static void rotate(const double rotation_rad[3], double vector[3]) {
    double once[3];
    double twice[3];
    vec3_cross(rotation_rad, vector, once);
    vec3_cross(rotation_rad, once, twice);
    const double scale = 1.0 / (1.0 + 0.25 * vec3_dot(rotation_rad, rotation_rad));
    for (int i = 0; i < 3; ++i) {
        vector[i] += scale * (once[i] + 0.5 * twice[i]);
    }
}

static void add_short_period(const hf_earth *earth, const double mean_eci[6],
                             double osculating_eci[6]) {
    const hf_rtn_frame frame = hf_rtn_frame_of(mean_eci);
    const hf_conic conic = conic_of(earth->mu_m3_s2, &frame);
    const hf_short_period terms = hf_short_period_of(earth, &frame, &conic);
    double position_rtn[3] = {frame.radius_m + terms.radius_m, 0.0, 0.0};
    double velocity_rtn[3] = {frame.radial_speed_m_s + terms.radial_speed_m_s,
                              (conic.momentum_m2_s + terms.momentum_m2_s) / position_rtn[0], 0.0};
    rotate(terms.rotation_rtn_rad, position_rtn);
    rotate(terms.rotation_rtn_rad, velocity_rtn);
    rtn_compose(&frame, position_rtn, osculating_eci);
    rtn_compose(&frame, velocity_rtn, &osculating_eci[3]);
}

hf_status hf_mean_to_osculating(const hf_earth *earth, const double mean_eci[6],
                                double osculating_eci[6]) {
    const hf_status status =
        osculating_eci == NULL ? HF_ERROR_NULL : hf_orbit_check(earth, mean_eci);
    if (status == HF_OK) {
        add_short_period(earth, mean_eci, osculating_eci);
    }
    return status;
}

hf_status hf_mean_from_guess(const hf_earth *earth, const double osculating_eci[6],
                             double tolerance, double guess_eci[6]) {
    const double *velocity_m_s = &osculating_eci[3];
    const double tolerance_m2 = square(tolerance) * vec3_dot(osculating_eci, osculating_eci);
    const double tolerance_m2_s2 = square(tolerance) * vec3_dot(velocity_m_s, velocity_m_s);
    for (int iteration = 0; iteration < MAX_ITERATIONS; ++iteration) {
        double miss[6];
        add_short_period(earth, guess_eci, miss);
        vec_subtract(6, osculating_eci, miss, miss);
        vec_add(6, guess_eci, miss, guess_eci);
        if (vec3_dot(miss, miss) < tolerance_m2 && vec3_dot(&miss[3], &miss[3]) < tolerance_m2_s2) {
            return HF_OK;
        }
    }
    return HF_ERROR_NO_CONVERGENCE;
}

hf_status hf_osculating_to_mean(const hf_earth *earth, const double osculating_eci[6],
                                double mean_eci[6]) {
    hf_status status = mean_eci == NULL ? HF_ERROR_NULL : hf_orbit_check(earth, osculating_eci);
    double guess_eci[6];
    if (status == HF_OK) {
        vec_copy(6, osculating_eci, guess_eci);
        status = hf_mean_from_guess(earth, osculating_eci, 1e-12, guess_eci);
    }
    if (status == HF_OK) {
        vec_copy(6, guess_eci, mean_eci);
    }
    return status;
}
