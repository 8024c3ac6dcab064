#include "hillframe/elements.h"

#include <stddef.h>

#include "math/vector.h"
#include "orbit/conic.h"
#include "orbit/formation.h"
#include "orbit/rtn.h"

/* Below this sine of the inclination the node is rounding noise, and is taken as zero. */
static const double EQUATORIAL_SIN_I = 1e-14;

/* The equator's axes: inertial X projected on it, and its complement. */
static void equator_axes(const hf_earth *earth, double x_eci[3], double y_eci[3]) {
    const double inertial_x[3] = {1.0, 0.0, 0.0};
    vec3_cross(earth->pole_eci, inertial_x, y_eci);
    vec3_scale(1.0 / vec3_norm(y_eci), y_eci, y_eci);
    vec3_cross(y_eci, earth->pole_eci, x_eci);
}

hf_status hf_state_to_elements(const hf_earth *earth, const double state_eci[6],
                               hf_elements *elements) {
    const hf_status status = elements == NULL ? HF_ERROR_NULL : hf_orbit_check(earth, state_eci);
    if (status != HF_OK) {
        return status;
    }
    const hf_rtn_frame frame = hf_rtn_frame_of(state_eci);
    const hf_conic conic = conic_of(earth->mu_m3_s2, &frame);
    double x_eci[3];
    double y_eci[3];
    double node_eci[3];
    equator_axes(earth, x_eci, y_eci);
    vec3_cross(earth->pole_eci, frame.axis_eci[2], node_eci);
    const double sin_i = vec3_norm(node_eci);
    if (sin_i > EQUATORIAL_SIN_I) {
        vec3_scale(1.0 / sin_i, node_eci, node_eci);
    } else {
        vec_copy(3, x_eci, node_eci);
    }
    const double cos_latitude = vec3_dot(node_eci, frame.axis_eci[0]);
    const double sin_latitude = -vec3_dot(node_eci, frame.axis_eci[1]);
    *elements = (hf_elements){
        .a_m = semi_major_axis_m(earth->mu_m3_s2, state_eci),
        .mean_latitude_rad =
            hf_wrap_angle(atan2(sin_latitude, cos_latitude) - conic_equation_of_centre(&conic)),
        .ex = conic.e_cos_f * cos_latitude + conic.e_sin_f * sin_latitude,
        .ey = conic.e_cos_f * sin_latitude - conic.e_sin_f * cos_latitude,
        .i_rad = atan2(sin_i, vec3_dot(earth->pole_eci, frame.axis_eci[2])),
        .raan_rad = atan2(vec3_dot(node_eci, y_eci), vec3_dot(node_eci, x_eci)),
    };
    return HF_OK;
}

hf_status hf_check_elements(const hf_earth *earth, const hf_elements *elements) {
    const double e = norm_of(elements->ex, elements->ey);
    if (!isfinite(elements->a_m + elements->mean_latitude_rad + e + elements->i_rad +
                  elements->raan_rad)) {
        return HF_ERROR_NOT_FINITE;
    }
    if (e >= 1.0 || elements->a_m < 0.0) {
        return HF_ERROR_UNBOUND;
    }
    if (elements->a_m * (1.0 - e) < earth->radius_m) {
        return HF_ERROR_INSIDE_EARTH;
    }
    return elements->i_rad >= 0.0 && elements->i_rad <= HF_PI ? HF_OK : HF_ERROR_RANGE;
}

/* Unit vectors towards perigee and a quarter turn ahead of it. */
static void perifocal_axes(const hf_earth *earth, const hf_elements *elements, double perigee_rad,
                           double p_eci[3], double q_eci[3]) {
    double x_eci[3];
    double y_eci[3];
    double node_eci[3];
    double apex_eci[3];
    equator_axes(earth, x_eci, y_eci);
    vec3_combine(cos(elements->raan_rad), x_eci, sin(elements->raan_rad), y_eci, node_eci);
    vec3_cross(earth->pole_eci, node_eci, apex_eci);
    vec3_combine(cos(elements->i_rad), apex_eci, sin(elements->i_rad), earth->pole_eci, apex_eci);
    vec3_combine(cos(perigee_rad), node_eci, sin(perigee_rad), apex_eci, p_eci);
    vec3_combine(-sin(perigee_rad), node_eci, cos(perigee_rad), apex_eci, q_eci);
}

hf_status hf_elements_to_state(const hf_earth *earth, const hf_elements *elements,
                               double state_eci[6]) {
    hf_status status =
        elements == NULL || state_eci == NULL ? HF_ERROR_NULL : hf_earth_check(earth);
    if (status == HF_OK) {
        status = hf_check_elements(earth, elements);
    }
    if (status != HF_OK) {
        return status;
    }
    const double a_m = elements->a_m;
    const double e = norm_of(elements->ex, elements->ey);
    const double perigee_rad = atan2(elements->ey, elements->ex);
    double anomaly = 0.0;
    status = hf_solve_kepler(elements->mean_latitude_rad - perigee_rad, e, &anomaly);
    if (status != HF_OK) {
        return status;
    }
    double p_eci[3];
    double q_eci[3];
    perifocal_axes(earth, elements, perigee_rad, p_eci, q_eci);
    const double eta = sqrt((1.0 - e) * (1.0 + e));
    const double speed_m_s = sqrt(earth->mu_m3_s2 / a_m) / (1.0 - e * cos(anomaly));
    vec3_combine(a_m * (cos(anomaly) - e), p_eci, a_m * eta * sin(anomaly), q_eci, state_eci);
    vec3_combine(-speed_m_s * sin(anomaly), p_eci, speed_m_s * eta * cos(anomaly), q_eci,
                 &state_eci[3]);
    return HF_OK;
}
