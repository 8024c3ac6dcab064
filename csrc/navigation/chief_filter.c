/* The chief's own orbit, from noisy fixes: six states under J2, with white acceleration noise. */
#include "navigation/filters.h"

enum { N = HF_CHIEF_STATES };

static void fix_variances(const hf_sensor_sigmas *sigmas, double variances[N]) {
    for (int axis = 0; axis < 3; ++axis) {
        variances[STATE_POSITION + axis] = square(sigmas->chief_position_m);
        variances[STATE_VELOCITY + axis] = square(sigmas->chief_velocity_m_s);
    }
}

void hf_chief_start(hf_chief_filter *filter, const hf_sensor_sigmas *sigmas,
                    const double fix_eci[6]) {
    double variances[N];
    fix_variances(sigmas, variances);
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
                     const double fix_eci[6], hf_gate *gate) {
    if (filter->covariance_lag_s > 0.0) {
        catch_up_covariance(filter, &parameters->earth);
    }
    double variances[N];
    fix_variances(&parameters->sigmas, variances);
    update_states(N, filter->u, filter->d, filter->state_eci, N, fix_eci, variances, gate);
}
