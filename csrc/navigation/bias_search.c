#include "navigation/bias_search.h"

#include "navigation/doubts.h"

/* A filter follows most of a bias, so one may be this many times the miss that it is found by. */
static const double HIDDEN = 10.0;
/* The share of the range within which a range or a bearing is linear. */
static const double LINEAR_SHARE = 0.05;
/* A force is real if its square, in its prior's variance, has this mean over so long. */
static const double LASTING_FORCE = 7.0;
static const double LASTING_S = 3000.0;
/* The time over which the prior for drag follows what is seen. */
static const double DRAG_MEMORY_S = 12000.0;

hf_bias_span hf_bias_states_of(const hf_parameters *parameters, hf_sensor sensor) {
    const hf_bias_span span = hf_sensor_of(sensor)->biases;
    const bool has_them = sensor == HF_SENSOR_RELATIVE_POSITION ||
                          (IS_EXTENDED && parameters->sigmas.relative_position_m == 0.0);
    return has_them ? span : (hf_bias_span){0, 0};
}

static double variance_of(const hf_parameters *parameters, hf_sensor sensor) {
    const hf_sensor_sigmas *sigmas = &parameters->sigmas;
    const double position_m =
        sensor == HF_SENSOR_RANGE ? sigmas->range_m : sigmas->relative_position_m;
    return square(sensor == HF_SENSOR_BEARING ? sigmas->bearing_rad : position_m);
}

void hf_suspect_bias(hf_sensor_health *health, double miss) {
    health->bias_prior = (float)fmin(fmax(miss, (double)health->bias_prior), MOST_EXCESS);
}

hf_false_force hf_false_force_of(const hf_trial *trial) {
    const hf_navigation *navigation = trial->navigation;
    const double *empirical_m_s2 = &navigation->relative.state[STATE_EMPIRICAL];
    const hf_rtn_frame frame = hf_rtn_frame_of(navigation->chief.state_eci);
    const double across = square(empirical_m_s2[0]) + square(empirical_m_s2[2]);
    const double expected =
        hf_empirical_variance(trial->parameters, &frame, navigation->relative.state) +
        navigation->relative.surplus_variance;
    return (hf_false_force){across / expected, square(empirical_m_s2[1]) / expected, sqrt(across),
                            across / square(square(frame.rate_rad_s))};
}

void hf_suspect_every_bias(const hf_trial *trial, double bias_m2) {
    for (uint32_t index = HF_SENSOR_RELATIVE_POSITION; index < HF_SENSOR_COUNT; ++index) {
        const hf_sensor sensor = (hf_sensor)index;
        const double variance = variance_of(trial->parameters, sensor);
        if (variance > 0.0 && hf_bias_states_of(trial->parameters, sensor).count > 0) {
            hf_suspect_bias(&trial->navigation->sensors[sensor],
                            square(HIDDEN) * bias_m2 / (square(lever_m(trial, sensor)) * variance));
        }
    }
}

bool hf_looks_like_a_bias(const hf_trial *trial, hf_false_force force) {
    return force.across > fmax(1.0, 0.25 * force.along) &&
           !hf_burns_could_explain(trial->navigation, trial->parameters, force.across_m_s2) &&
           !is_partial(trial->parameters) && !trial->navigation->thrust.is_learning &&
           hf_bias_states_of(trial->parameters, trial->sensor).count > 0;
}

bool hf_search_for_bias(const hf_trial *trial, hf_false_force force) {
    hf_navigation *navigation = trial->navigation;
    hf_sensor_health *health = health_of(trial);
    const double prior_m2 =
        (double)health->bias_prior * trial->gate.noise * square(lever_m(trial, trial->sensor));
    if (health->has_restarted && force.offset_m2 < prior_m2) {
        return false;
    }
    /* A range and a bearing are linearised about the estimate. */
    const double most_m = trial->sensor == HF_SENSOR_RELATIVE_POSITION
                              ? HUGE_VAL
                              : LINEAR_SHARE * vec3_norm(navigation->relative.state);
    const double error_m = fmin(HIDDEN * sqrt(force.offset_m2), most_m);
    hf_suspect_every_bias(trial, square(error_m / HIDDEN));
    health->has_restarted = true;
    hf_settle(navigation, trial->parameters);
    hf_relative_inflate(&navigation->relative,
                        (const double[]){error_m, error_m / STRAINING_S, force.across_m_s2});
    hf_suspect_biases(navigation, trial->parameters);
    return true;
}

void hf_follow_drag(hf_relative_filter *filter, double share) {
    const double seen = square(filter->state[STATE_EMPIRICAL + 1]);
    filter->surplus_variance += share * (seen - filter->surplus_variance);
}

void hf_look_for_hidden_bias(const hf_trial *trial) {
    const hf_navigation *navigation = trial->navigation;
    hf_sensor_health *health = health_of(trial);
    if (trial->sensor == HF_SENSOR_CHIEF_FIX ||
        (navigation->burn_doubted && !is_mistrusted(navigation))) {
        return;
    }
    const double interval_s = BIAS_SEARCH_READINGS * (navigation->time_s - health->accepted_time_s);
    if (navigation->relative.surplus_variance > 0.0) {
        hf_follow_drag(&trial->navigation->relative, fmin(interval_s / DRAG_MEMORY_S, 0.25));
    }
    const hf_false_force force = hf_false_force_of(trial);
    const double seen =
        hf_looks_like_a_bias(trial, force) ? fmin(force.across, 3.0 * LASTING_FORCE) : 0.0;
    health->force += (float)((seen - (double)health->force) * fmin(interval_s / LASTING_S, 0.25));
    if (seen > LASTING_FORCE && (double)health->force > LASTING_FORCE) {
        health->force = 0.0F;
        (void)hf_search_for_bias(trial, force);
    }
}

bool hf_watch_bias(const hf_trial *trial) {
    const hf_bias_span span = hf_bias_states_of(trial->parameters, trial->sensor);
    hf_relative_filter *filter = &trial->navigation->relative;
    double sums[2];
    hf_size_biases(filter, span, sums);
    if (sums[0] < 2.0 * sums[1] &&
        sums[1] < 3.0 * fmin(trial->gate.noise, variance_of(trial->parameters, trial->sensor))) {
        hf_close_biases(filter, span);
        health_of(trial)->bias_prior = 0.0F;
        return false;
    }
    const double wander = hf_sensor_of(trial->sensor)->wander_1_s *
                          (trial->navigation->time_s - health_of(trial)->accepted_time_s);
    if (wander > 0.0) {
        hf_open_biases(filter, span, sums[0] * fmin(wander, 1.0));
    }
    return sums[0] > square(SURE_SIGMAS) * sums[1] || health_of(trial)->standing != STANDING_GOOD;
}

void hf_suspect_biases(hf_navigation *navigation, const hf_parameters *parameters) {
    for (uint32_t sensor = HF_SENSOR_RELATIVE_POSITION; sensor < HF_SENSOR_COUNT; ++sensor) {
        const double prior = (double)navigation->sensors[sensor].bias_prior;
        if (prior > 0.0) {
            hf_open_biases(&navigation->relative, hf_bias_states_of(parameters, (hf_sensor)sensor),
                           prior * variance_of(parameters, (hf_sensor)sensor));
        }
    }
}
