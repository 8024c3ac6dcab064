/* The Tschauner-Hempel equations, in closed form and with no singular point below e = 1.
 *
 * Free motion is Yamanaka and Ankersen's solution, in coordinates scaled by rho = 1 + e cos f.
 * Forced by J2, the equations are those of a first-order perturbation of the reference orbit. So
 * Brouwer's short-period and secular terms are an exact particular solution, for any perigee. */
#include "models/dynamics.h"
#include "orbit/short_period.h"

typedef struct {
    double e;
    double rate_rad_s; /* sqrt(mu / p^3) */
    double sin_f;
    double cos_f;
    double rho;
} orbit_point;

static orbit_point point_at(double e, double rate_rad_s, double f_rad) {
    return (orbit_point){e, rate_rad_s, sin(f_rad), cos(f_rad), 1.0 + e * cos(f_rad)};
}

static void advance_free(const orbit_point *from, const orbit_point *to, double interval_s,
                         double rtn[6]) {
    const double e = from->e;
    double q[6]; /* the scaled state, with slopes in f */
    for (int axis = 0; axis < 3; ++axis) {
        q[axis] = from->rho * rtn[axis];
        q[3 + axis] = rtn[3 + axis] / (from->rate_rad_s * from->rho) - e * from->sin_f * rtn[axis];
    }
    double rho = from->rho;
    double s = from->sin_f;
    double c = from->cos_f;
    const double eta2 = (1.0 - e) * (1.0 + e);
    const double k1 = (-3.0 * s * (1.0 + e * e / rho) * q[0] + (rho * c - 2.0 * e) * q[3] -
                       s * (rho + 1.0) * q[4]) /
                      eta2;
    const double k2 =
        (-3.0 * (c + e) * q[0] - rho * s * q[3] - (c * (rho + 1.0) + e) * q[4]) / eta2;
    const double k3 = ((3.0 * rho - eta2) * q[0] + e * rho * s * q[3] + rho * rho * q[4]) / eta2;
    const double k4 = q[1] - (k1 * c - k2 * s) * (rho + 1.0);
    const double k5 = s * q[2] + c * q[5];
    const double k6 = c * q[2] - s * q[5];

    rho = to->rho;
    s = to->sin_f;
    c = to->cos_f;
    const double j = from->rate_rad_s * interval_s;
    const double sine_slope = rho * c - e * s * s; /* of rho sin f */
    q[0] = rho * (k1 * s + k2 * c) + k3 * (2.0 - 3.0 * e * rho * s * j);
    q[1] = (k1 * c - k2 * s) * (rho + 1.0) - 3.0 * k3 * rho * rho * j + k4;
    q[2] = k5 * s + k6 * c;
    q[3] = k1 * sine_slope - k2 * s * (rho + e * c) - 3.0 * e * k3 * (sine_slope * j + s / rho);
    q[4] = k3 + e * k2 - 2.0 * q[0];
    q[5] = k5 * c - k6 * s;
    for (int axis = 0; axis < 3; ++axis) {
        rtn[axis] = q[axis] / rho;
        rtn[3 + axis] = to->rate_rad_s * (e * s * q[axis] + rho * q[3 + axis]);
    }
}

static void forced_solution(const hf_earth *earth, const hf_rtn_frame *frame, double time_s,
                            double rtn[6]) {
    const hf_conic conic = conic_of(earth->mu_m3_s2, frame);
    const hf_short_period terms = hf_short_period_of(earth, frame, &conic);
    double pole[3];
    rtn_resolve(frame, earth->pole_eci, pole);
    const double n = mean_motion_rad_s(earth->mu_m3_s2, conic.semi_latus_m / square(conic.eta));
    const double secular_s =
        0.75 * earth->j2 * square(earth->radius_m / conic.semi_latus_m) * time_s;
    const double lead_s = secular_s * conic.eta * (3.0 * square(pole[2]) - 1.0);
    double turn[3];
    vec3_combine(1.0, terms.rotation_rtn_rad, -2.0 * n * secular_s * pole[2], pole, turn);
    turn[2] += n * secular_s * (5.0 * square(pole[2]) - 1.0);

    const double r = frame->radius_m;
    const double w = frame->rate_rad_s;
    const double climb_m_s = frame->radial_speed_m_s;
    rtn[0] = terms.radius_m + climb_m_s * lead_s;
    rtn[1] = r * (turn[2] + w * lead_s);
    rtn[2] = -r * turn[1];
    rtn[3] = terms.radial_speed_m_s + (r * w * w - earth->mu_m3_s2 / (r * r)) * lead_s;
    rtn[4] = terms.momentum_m2_s / r + climb_m_s * turn[2] - w * (terms.radius_m + rtn[0]);
    rtn[5] = r * w * turn[0] - climb_m_s * turn[1];
}

static hf_rtn_frame frame_after(const hf_rtn_frame *start, const orbit_point *from,
                                const orbit_point *to, double turn_rad) {
    const double *radial = start->axis_eci[0];
    const double *forward = start->axis_eci[1];
    hf_rtn_frame frame = *start;
    vec3_combine(cos(turn_rad), radial, sin(turn_rad), forward, frame.axis_eci[0]);
    vec3_combine(-sin(turn_rad), radial, cos(turn_rad), forward, frame.axis_eci[1]);
    frame.radius_m = start->radius_m * from->rho / to->rho;
    frame.radial_speed_m_s = to->rate_rad_s * frame.radius_m * to->rho * to->e * to->sin_f;
    frame.rate_rad_s = to->rate_rad_s * square(to->rho);
    return frame;
}

hf_status hf_lawden_advance(const hf_earth *earth, const double chief_eci[6], bool forced,
                            double time_s, double relative_rtn[6]) {
    const hf_rtn_frame frame = hf_rtn_frame_of(chief_eci);
    const hf_conic conic = conic_of(earth->mu_m3_s2, &frame);
    const double e = norm_of(conic.e_cos_f, conic.e_sin_f);
    const double rate_rad_s = mean_motion_rad_s(earth->mu_m3_s2, conic.semi_latus_m);
    const double from_rad = atan2(conic.e_sin_f, conic.e_cos_f);
    const double swept_rad = rate_rad_s * square(conic.eta) * conic.eta * time_s;
    double anomaly = 0.0;
    const hf_status status =
        hf_solve_kepler(from_rad - conic_equation_of_centre(&conic) + swept_rad, e, &anomaly);
    if (status != HF_OK) {
        return status;
    }
    const double to_rad = atan2(conic.eta * sin(anomaly), cos(anomaly) - e);
    const orbit_point from = point_at(e, rate_rad_s, from_rad);
    const orbit_point to = point_at(e, rate_rad_s, to_rad);
    double before[6] = {0.0};
    double after[6] = {0.0};
    if (forced) {
        const hf_rtn_frame later = frame_after(&frame, &from, &to, to_rad - from_rad);
        forced_solution(earth, &frame, 0.0, before);
        forced_solution(earth, &later, time_s, after);
    }
    vec_subtract(6, relative_rtn, before, relative_rtn);
    advance_free(&from, &to, time_s, relative_rtn);
    vec_add(6, relative_rtn, after, relative_rtn);
    return HF_OK;
}
