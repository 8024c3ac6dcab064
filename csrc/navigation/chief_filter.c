/* The chief's own orbit, from noisy fixes: six states under J2, with white acceleration noise. */
#include "models/dynamics.h"
#include "navigation/filters.h"

enum { N = HF_CHIEF_STATES };

/* A fix is a whole state, so a late one is flown on to the present. */
static void present_fix(const hf_parameters *parameters, const hf_input *input, double fix_eci[N],
                        double variances[N]) {
    const hf_sensor_sigmas *sigmas = &parameters->sigmas;
    const double age_s = input->age_s[HF_SENSOR_CHIEF_FIX];
    vec_copy(N, input->chief_fix_eci, fix_eci);
    if (age_s > 0.0) {
        const int steps = bounded_count(age_s / MAX_SUBSTEP_S, 1, HF_MAX_AGE_S / MAX_SUBSTEP_S);
        for (int step = 0; step < steps; ++step) {
            hf_j2_chief_step(&parameters->earth, age_s / steps, fix_eci);
        }
    }
    for (int axis = 0; axis < 3; ++axis) {
        variances[STATE_POSITION + axis] =
            square(sigmas->chief_position_m) + square(age_s * sigmas->chief_velocity_m_s);
        variances[STATE_VELOCITY + axis] = square(sigmas->chief_velocity_m_s);
    }
}

void hf_chief_start(hf_chief_filter *filter, const hf_parameters *parameters,
                    const hf_input *input) {
    double fix_eci[N];
    double variances[N];
    present_fix(parameters, input, fix_eci, variances);
    ud_set_diagonal(N, filter->u, filter->d, variances);
    vec_copy(N, fix_eci, filter->state_eci);
    vec_copy(3, fix_eci, filter->covariance_position_eci_m);
    filter->covariance_lag_s = 0.0;
    filter->started = true;
}

static void catch_up_covariance(hf_chief_filter *filter, const hf_earth *earth) {
    ud_transition transition;
    hf_gradient_transition(earth->mu_m3_s2, filter->covariance_position_eci_m, filter->state_eci,
                           filter->covariance_lag_s, &transition);
    ud_predict(N, filter->u, filter->d, &transition, 1.0);
    const double variance =
        hf_chief_noise_density(earth, vec3_norm(filter->state_eci)) * filter->covariance_lag_s;
    for (size_t axis = 0; axis < 3; ++axis) {
        /* As one kick at mid-step. */
        double kick[N] = {0.0};
        kick[STATE_POSITION + axis] = 0.5 * filter->covariance_lag_s;
        kick[STATE_VELOCITY + axis] = 1.0;
        ud_add_noise(N, filter->u, filter->d, variance, kick, N);
    }
    vec_copy(3, filter->state_eci, filter->covariance_position_eci_m);
    filter->covariance_lag_s = 0.0;
}

void hf_chief_elapse(hf_chief_filter *filter, const hf_earth *earth, double step_s) {
    filter->covariance_lag_s += step_s;
    if (filter->covariance_lag_s >= MAX_SUBSTEP_S) {
        catch_up_covariance(filter, earth);
    }
}

void hf_chief_update(hf_chief_filter *filter, const hf_parameters *parameters,
                     const hf_input *input, hf_gate *gate) {
    if (filter->covariance_lag_s > 0.0) {
        catch_up_covariance(filter, &parameters->earth);
    }
    double fix_eci[N];
    double variances[N];
    present_fix(parameters, input, fix_eci, variances);
    update_states(N, filter->u, filter->d, filter->state_eci, N, fix_eci, variances, gate);
}
