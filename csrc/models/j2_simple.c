/* Clohessy-Wiltshire driven by the differential J2 force on a leader-follower pair.
 * Source: "The J2 Relative Perturbation Analysis of Satellite Formation under the Requirement of
 * Relative Position Maintenance with Millimeter-Level Accuracy" (2021), (5) and (13).
 *
 * The independent variable is the chief's actual argument of latitude u, as in (5). Stepped in
 * time, the equation would drift 0.7 m in a day at 200 m. The pole's RTN components are (sin i sin
 * u, sin i cos u, cos i), which gives the forcing without trigonometry. */
#include "math/vector.h"
#include "models/dynamics.h"
#include "orbit/conic.h"

/* k of (11). */
static double j2_strength_m_s2(const hf_earth *earth, double radius_m) {
    return 1.5 * earth->j2 * earth->mu_m3_s2 * square(earth->radius_m / square(radius_m));
}

void hf_j2_apply_roll(const hf_earth *earth, const hf_rtn_frame *frame, double direction,
                      double relative_rtn[6]) {
    double pole[3];
    rtn_resolve(frame, earth->pole_eci, pole);
    const double normal_m_s2 = -2.0 * j2_strength_m_s2(earth, frame->radius_m) * pole[0] * pole[2];
    const double roll_rad_s = direction * normal_m_s2 / (frame->rate_rad_s * frame->radius_m);
    relative_rtn[4] += roll_rad_s * relative_rtn[2];
    relative_rtn[5] -= roll_rad_s * relative_rtn[1];
}

/* h / r^2, less the node's rate times cos i. An equatorial orbit takes the mean of sin^2 u. */
static double latitude_rate_rad_s(const hf_earth *earth, const hf_rtn_frame *frame) {
    double pole[3];
    rtn_resolve(frame, earth->pole_eci, pole);
    const double sin2_i = square(pole[0]) + square(pole[1]);
    const double sin2_u = sin2_i > 1e-20 ? square(pole[0]) / sin2_i : 0.5;
    return frame->rate_rad_s + 2.0 * j2_strength_m_s2(earth, frame->radius_m) * sin2_u *
                                   square(pole[2]) / (frame->rate_rad_s * frame->radius_m);
}

hf_j2_simple hf_j2_simple_start(const hf_earth *earth, const double chief_eci[6],
                                const double offset_eci[6], double arc[6]) {
    const hf_rtn_frame frame = hf_rtn_frame_of(chief_eci);
    double rtn[6];
    hf_rtn_from_offset(&frame, offset_eci, rtn);
    hf_j2_apply_roll(earth, &frame, 1.0, rtn);
    const double x_m = frame.radius_m + rtn[0];
    const double x_m_s = frame.radial_speed_m_s + rtn[3];
    const double radius_m = norm_of(x_m, rtn[1]);
    const hf_j2_simple model = {
        .a_m = semi_major_axis_m(earth->mu_m3_s2, chief_eci),
        .separation_rad = atan2(rtn[1], x_m),
    };
    arc[0] = (rtn[0] * (frame.radius_m + x_m) + square(rtn[1])) / (radius_m + frame.radius_m);
    arc[1] = model.a_m * model.separation_rad;
    arc[2] = rtn[2];
    arc[3] = (x_m * x_m_s + rtn[1] * rtn[4]) / radius_m - frame.radial_speed_m_s;
    arc[4] = model.a_m * (x_m * rtn[4] - rtn[1] * x_m_s) / square(radius_m);
    arc[5] = rtn[5];
    vec3_scale(1.0 / latitude_rate_rad_s(earth, &frame), &arc[3], &arc[3]);
    return model;
}

/* The paper's along-track coordinate is an arc, so it maps to RTN with the actual radius. */
void hf_j2_simple_to_rtn(const hf_earth *earth, const hf_j2_simple *model,
                         const hf_rtn_frame *frame, const double arc[6], double relative_rtn[6]) {
    const double angle = arc[1] / model->a_m;
    const double sine = sin(angle);
    const double versine = 2.0 * square(sin(0.5 * angle));
    const double radius_m = frame->radius_m + arc[0];
    double rate_m_s[3];
    vec3_scale(latitude_rate_rad_s(earth, frame), &arc[3], rate_m_s);
    const double outward_m_s = frame->radial_speed_m_s + rate_m_s[0];
    const double forward_m_s = radius_m * rate_m_s[1] / model->a_m;
    relative_rtn[0] = arc[0] - radius_m * versine;
    relative_rtn[1] = radius_m * sine;
    relative_rtn[2] = arc[2];
    relative_rtn[3] = rate_m_s[0] - outward_m_s * versine - forward_m_s * sine;
    relative_rtn[4] = outward_m_s * sine + forward_m_s * (1.0 - versine);
    relative_rtn[5] = rate_m_s[2];
    hf_j2_apply_roll(earth, frame, -1.0, relative_rtn);
}

/* The forcing of (13) is the J2 force's slope in u times the separation, so its integral over a
 * step is the force's change. Its cross-track term is left out: the roll of the chief's frame
 * cancels it. */
void hf_j2_simple_step(const hf_earth *earth, const hf_j2_simple *model, double step_s,
                       double chief_eci[6], double arc[6]) {
    const hf_rtn_frame first = hf_rtn_frame_of(chief_eci);
    hf_j2_chief_step(earth, step_s, chief_eci);
    const hf_rtn_frame last = hf_rtn_frame_of(chief_eci);
    const double half_step_rad =
        0.25 * step_s * (latitude_rate_rad_s(earth, &first) + latitude_rate_rad_s(earth, &last));
    const double gain_m = j2_strength_m_s2(earth, model->a_m) * model->separation_rad /
                          square(mean_motion_rad_s(earth->mu_m3_s2, model->a_m));
    double before[3];
    double after[3];
    rtn_resolve(&first, earth->pole_eci, before);
    rtn_resolve(&last, earth->pole_eci, after);
    hf_hcw_advance(1.0, half_step_rad, arc);
    arc[3] += 3.0 * gain_m * (square(after[0]) - square(before[0]));
    arc[4] -= 2.0 * gain_m * (after[0] * after[1] - before[0] * before[1]);
    hf_hcw_advance(1.0, half_step_rad, arc);
}
