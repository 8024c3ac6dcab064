/* Hill's equations with the orbit average of J2's gradient (Schweighart and Sedwick, 2002):
 *     x'' - 2 n c y' - (5 c^2 - 2) n^2 x = 0,   y'' + 2 n c x' = 0,   c^2 = 1 + s.
 * Across track it is their solution in the limit of small separation, which is linear: a swing at
 * the rate of the argument of latitude, whose node difference grows with the inclination's. */
#include "models/dynamics.h"
#include "orbit/conic.h"

typedef struct {
    double oblateness; /* J2 (R / r)^2 */
    double n_rad_s;
    double frame_rad_s;  /* n c */
    double radial_rad_s; /* n sqrt(1 - s) */
    double shear_1_s;    /* along-track drift for each metre of mean height */
} reference_orbit;

static reference_orbit reference_of(const hf_earth *earth, const hf_elements *chief) {
    const double tilt = 0.75 * (3.0 * square(cos(chief->i_rad)) - 1.0);
    const double radius_m = chief->a_m - tilt * earth->j2 * square(earth->radius_m) / chief->a_m;
    reference_orbit orbit;
    orbit.oblateness = earth->j2 * square(earth->radius_m / radius_m);
    orbit.n_rad_s = mean_motion_rad_s(earth->mu_m3_s2, radius_m);
    const double s = tilt * orbit.oblateness;
    orbit.frame_rad_s = orbit.n_rad_s * sqrt(1.0 + s);
    orbit.radial_rad_s = orbit.n_rad_s * sqrt(1.0 - s);
    orbit.shear_1_s = -(3.0 + 5.0 * s) * square(orbit.n_rad_s) / (2.0 * orbit.frame_rad_s);
    return orbit;
}

static void advance_in_plane(const reference_orbit *orbit, double time_s, double rtn[6]) {
    const double coriolis = 2.0 * orbit->frame_rad_s;
    const double w = orbit->radial_rad_s;
    const double height_m = coriolis * (rtn[4] + coriolis * rtn[0]) / (w * w);
    const double swing_m = rtn[0] - height_m;
    const double climb_m = rtn[3] / w;
    const double sine = sin(w * time_s);
    const double cosine = cos(w * time_s);
    const double rise_m = swing_m * (cosine - 1.0) + climb_m * sine;
    rtn[0] += rise_m;
    rtn[1] += orbit->shear_1_s * height_m * time_s -
              coriolis / w * (swing_m * sine + climb_m * (1.0 - cosine));
    rtn[3] = w * (climb_m * cosine - swing_m * sine);
    rtn[4] -= coriolis * rise_m;
}

void hf_sedwick_advance(const hf_earth *earth, const hf_elements *chief, double time_s,
                        double relative_rtn[6]) {
    const reference_orbit orbit = reference_of(earth, chief);
    advance_in_plane(&orbit, time_s, relative_rtn);

    const double node_rad_s = 1.5 * orbit.n_rad_s * orbit.oblateness;
    const double k = orbit.frame_rad_s + node_rad_s * square(cos(chief->i_rad));
    const double u0 = chief->mean_latitude_rad;
    const double u = u0 + k * time_s;
    const double dix_m = relative_rtn[2] * sin(u0) + relative_rtn[5] / k * cos(u0);
    const double diy_m = relative_rtn[5] / k * sin(u0) - relative_rtn[2] * cos(u0) +
                         node_rad_s * square(sin(chief->i_rad)) * dix_m * time_s;
    relative_rtn[2] = dix_m * sin(u) - diy_m * cos(u);
    relative_rtn[5] = k * (dix_m * cos(u) + diy_m * sin(u));
}

void hf_sedwick_start_from_mean(const hf_earth *earth, const hf_elements *chief,
                                const hf_elements *deputy, double relative_rtn[6]) {
    const reference_orbit orbit = reference_of(earth, chief);
    const double coriolis = 2.0 * orbit.frame_rad_s;
    const double height_m =
        chief->a_m * hf_along_track_rate_rad_s(earth, chief, deputy) / orbit.shear_1_s;
    relative_rtn[4] = square(orbit.radial_rad_s) * height_m / coriolis - coriolis * relative_rtn[0];
}
