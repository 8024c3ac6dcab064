/* The estimate and its uncertainty, for guidance and telemetry. */
#include "estimation/extended.h"
#include "navigation/navigation.h"
#include "orbit/conic.h"

/* How an error of the chief's state moves the RTN estimate, by turning the frame and changing its
 * rate. At 200 km it is the larger part of the error. */
static void frame_error(const hf_rtn_frame *frame, const double position[3],
                        const double velocity[3], const double chief_error_eci[6],
                        double error_rtn[6]) {
    double dr[3];
    double dv[3];
    rtn_resolve(frame, chief_error_eci, dr);
    rtn_resolve(frame, &chief_error_eci[3], dv);
    const double per_m = 1.0 / frame->radius_m;
    const double rate = frame->rate_rad_s;
    const double climb = frame->radial_speed_m_s * per_m;
    const double turn[3] = {(dv[2] - climb * dr[2]) * (per_m / rate), -dr[2] * per_m,
                            dr[1] * per_m};
    const double rate_error = (dv[1] - climb * dr[1] - rate * dr[0]) * per_m;
    vec3_cross(position, turn, error_rtn);
    vec3_cross(velocity, turn, &error_rtn[3]);
    error_rtn[3] += rate * error_rtn[1] + rate_error * position[1];
    error_rtn[4] -= rate * error_rtn[0] + rate_error * position[0];
}

void hf_navigation_estimate(const hf_navigation *navigation, const hf_parameters *parameters,
                            hf_estimate *estimate) {
    const hf_chief_filter *chief = &navigation->chief;
    const hf_relative_filter *relative = &navigation->relative;
    const hf_rtn_frame frame = hf_rtn_frame_of(chief->state_eci);
    estimate->time_s = navigation->time_s;
    vec_copy(6, chief->state_eci, estimate->chief_eci);
    vec_copy(3, &relative->state[STATE_EMPIRICAL], estimate->empirical_rtn_m_s2);
    hf_rtn_from_offset(&frame, relative->state, estimate->relative_rtn);

    /* Each column of a U is an independent error, with its D as variance. */
    double covariance[6][6] = {{0.0}};
    double error_rtn[6];
    for (size_t column = 0; column < HF_RELATIVE_STATES; ++column) {
        double error_eci[6];
        vec_copy(6, &relative->u[column * HF_RELATIVE_STATES], error_eci);
        vec3_combine(1.0, error_eci, relative->gathering.lag_s, &error_eci[3], error_eci);
        hf_rtn_from_offset(&frame, error_eci, error_rtn);
        add_outer_product(relative->d[column], error_rtn, covariance);
    }
    if (has_biases(relative)) {
        hf_add_bias_errors(relative, &frame, covariance);
    }
    if (IS_EXTENDED && is_angles_only(parameters)) {
        hf_add_periodic_error(&frame, relative->state, covariance);
    }
    double position_m[3];
    double velocity_m_s[3];
    rtn_resolve(&frame, &relative->state[STATE_POSITION], position_m);
    rtn_resolve(&frame, &relative->state[STATE_VELOCITY], velocity_m_s);
    for (size_t column = 0; column < HF_CHIEF_STATES; ++column) {
        frame_error(&frame, position_m, velocity_m_s, &chief->u[column * HF_CHIEF_STATES],
                    error_rtn);
        add_outer_product(chief->d[column], error_rtn, covariance);
    }
    for (int row = 0; row < 6; ++row) {
        for (int column = 0; column <= row; ++column) {
            estimate->covariance_rtn[row][column] = covariance[row][column];
            estimate->covariance_rtn[column][row] = covariance[row][column];
        }
    }
}

/* From the vis-viva equation: da = 2 a^2 (r . dr / r^3 + v . dv / mu). */
static double da_sigma_m(const hf_navigation *navigation, const hf_earth *earth) {
    const double *chief_eci = navigation->chief.state_eci;
    const double scale = 2.0 * square(semi_major_axis_m(earth->mu_m3_s2, chief_eci));
    const double radius_m = vec3_norm(chief_eci);
    double h[KINEMATIC_STATES];
    vec3_scale(scale / (square(radius_m) * radius_m), chief_eci, &h[STATE_POSITION]);
    vec3_scale(scale / earth->mu_m3_s2, &chief_eci[3], &h[STATE_VELOCITY]);
    const hf_relative_filter *filter = &navigation->relative;
    return sqrt(hf_extended_variance(filter, h));
}

/* With angles only, the true range may be less than the estimate by a factor. For the guard, that
 * is equivalent to a keep-out zone and a margin that are larger by that factor. */
hf_uncertainty hf_navigation_sigmas(const hf_navigation *navigation,
                                    const hf_parameters *parameters) {
    const hf_relative_filter *filter = &navigation->relative;
    hf_uncertainty found = {.da_m = da_sigma_m(navigation, &parameters->earth)};
    if (!has_biases(filter) && !is_angles_only(parameters)) {
        found.position_m = hf_block_sigma(filter, STATE_POSITION);
        found.velocity_m_s = hf_block_sigma(filter, STATE_VELOCITY);
        return found;
    }
    const hf_safety_parameters *safety = &parameters->safety;
    double sigmas[2];
    found.scale = hf_extended_sigmas(filter, is_angles_only(parameters), sigmas);
    const double factor = scale_factor(safety, &found);
    found.position_m =
        factor * sigmas[0] + (factor - 1.0) * safety->keep_out_m / fmax(safety->sigmas, 1e-3);
    found.velocity_m_s = factor * sigmas[1];
    return found;
}
