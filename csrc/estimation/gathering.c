/* Measurement averaging. When one position adds little information, several are gathered and
 * applied as their mean, with one covariance propagation. Each is still gated on arrival. */
#include "estimation/filters.h"

enum { MIN_COUNT = 3 };

/* The limit on a window's information, over the filter's own. The estimate's variance is then
 * larger by half of this fraction, on average. */
static const double MAX_INFORMATION_RATIO = 0.1;

void hf_gather_if_converged(hf_relative_filter *filter, const hf_parameters *parameters) {
    const double noise_m2 = square(parameters->sigmas.relative_position_m);
    if (MIN_COUNT * parameters->step_s > MAX_SUBSTEP_S ||
        parameters->navigation.empirical_time_s < 20.0 * MAX_SUBSTEP_S ||
        MIN_COUNT * hf_state_variance(filter, STATE_POSITION) > MAX_INFORMATION_RATIO * noise_m2) {
        return;
    }
    const double variance_m2 = square(hf_block_sigma(filter, STATE_POSITION) +
                                      MAX_SUBSTEP_S * hf_block_sigma(filter, STATE_VELOCITY)) /
                               3.0;
    const double count = MAX_INFORMATION_RATIO * noise_m2 / variance_m2;
    if (count >= MIN_COUNT) {
        /* Whole steps, so that every processor has the same window. */
        const int steps = (int)fmin(count, MAX_SUBSTEP_S / parameters->step_s);
        filter->gathering = (hf_gathering){.is_open = true,
                                           .window_s = steps * parameters->step_s,
                                           .variance_m2 = variance_m2 + noise_m2};
    }
}

/* Along a straight line, which is near enough over half a window. */
static hf_rtn_frame frame_after(const double chief_eci[6], double interval_s, double later_eci[6]) {
    vec3_combine(1.0, chief_eci, interval_s, &chief_eci[3], later_eci);
    vec_copy(3, &chief_eci[3], &later_eci[3]);
    return hf_rtn_frame_of(later_eci);
}

bool hf_coast_gathering(hf_navigation *navigation, const hf_parameters *parameters, double step_s) {
    hf_gathering *gathering = &navigation->relative.gathering;
    if (!gathering->is_open) {
        return false;
    }
    if (!(gathering->lag_s + step_s < gathering->window_s + 0.5 * parameters->step_s)) {
        hf_settle(navigation, parameters);
        return false;
    }
    hf_relative_filter *filter = &navigation->relative;
    double *chief_eci = navigation->chief.state_eci;
    if (gathering->lag_s == 0.0) {
        double middle_eci[6];
        const hf_rtn_frame frame = frame_after(chief_eci, 0.5 * gathering->window_s, middle_eci);
        rtn_compose(&frame, &filter->state[STATE_EMPIRICAL], gathering->push_eci_m_s2);
    }
    hf_relative_propagate_state(filter, parameters, gathering->push_eci_m_s2, step_s, chief_eci);
    gathering->lag_s += step_s;
    return true;
}

/* Propagate the covariance to the present, and apply the mean residual as a late measurement. */
void hf_settle(hf_navigation *navigation, const hf_parameters *parameters) {
    hf_relative_filter *filter = &navigation->relative;
    const hf_gathering gathered = filter->gathering;
    filter->gathering = (hf_gathering){0};
    if (!(gathered.is_open && gathered.lag_s > 0.0 && filter->started)) {
        return;
    }
    double middle_eci[6];
    const hf_rtn_frame frame =
        frame_after(navigation->chief.state_eci, -0.5 * gathered.lag_s, middle_eci);
    ud_transition transition;
    hf_gradient_transition(parameters->earth.mu_m3_s2, middle_eci, middle_eci, gathered.lag_s,
                           &transition);
    hf_relative_propagate_covariance(filter, parameters, &frame, gathered.lag_s,
                                     decay_over(parameters, gathered.lag_s), &transition);
    if (gathered.count == 0) {
        return;
    }
    hf_row rows[3] = {0};
    for (int axis = 0; axis < 3; ++axis) {
        rows[axis].h[STATE_POSITION + axis] = 1.0;
        rows[axis].h[STATE_VELOCITY + axis] = gathered.lag_sum_s / gathered.count - gathered.lag_s;
        rows[axis].innovation = gathered.miss_sum_m[axis] / gathered.count;
        rows[axis].variance = square(parameters->sigmas.relative_position_m) / gathered.count;
    }
    (void)hf_apply_rows(filter, rows, 3);
}

void hf_gather_position(hf_navigation *navigation, const hf_parameters *parameters,
                        const double position_eci_m[3], hf_gate *gate) {
    hf_relative_filter *filter = &navigation->relative;
    hf_gathering *gathering = &filter->gathering;
    double residual_m[3];
    vec_subtract(3, position_eci_m, filter->state, residual_m);
    /* Noise decides which axis is worst, so a branch on it would be mispredicted. */
    size_t worst = fabs(residual_m[1]) > fabs(residual_m[0]);
    worst |= (size_t)(fabs(residual_m[2]) > fabs(residual_m[worst])) << 1U;
    const double noise_m2 = square(parameters->sigmas.relative_position_m);
    gate_test(gate, residual_m[worst < 2 ? worst : 2], gathering->variance_m2 - noise_m2, noise_m2);
    if (!gate_passed(gate)) {
        hf_settle(navigation, parameters);
    } else if (!gate->only_tests) {
        gate->nis_sum = vec3_dot(residual_m, residual_m) / gathering->variance_m2;
        gate->nis_count = 3.0;
        ++gathering->count;
        gathering->lag_sum_s += gathering->lag_s;
        vec_add(3, gathering->miss_sum_m, residual_m, gathering->miss_sum_m);
        if (gathering->lag_s > gathering->window_s - 0.5 * parameters->step_s) {
            hf_settle(navigation, parameters);
            hf_gather_if_converged(filter, parameters);
        }
    }
}
