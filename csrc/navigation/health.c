#include "navigation/health.h"

#include "common/events.h"

/* Where no states take up a sensor's bias, its errors are taken to stay alike for so long. */
static const double CORRELATION_S = 3000.0;
/* The excess is a mean over so many readings. In the sensor's own variance: the excess under which
 * it meets its specification, and the greatest. */
static const double EXCESS_READINGS = 20.0;
static const double RESTORED = 1.5;
static const double MOST_EXCESS = 1e24;
/* The share of rejected readings that shows more noise than was specified, and over how many. */
static const double NOISY_SHARE = 0.4;
static const double STRAIN_READINGS = 40.0;
/* A filter that is locked out twice within this was not at fault, or not alone. */
static const double RELAPSE_S = 12000.0;
/* A filter follows most of a bias, so one may be this many times the miss that it is found by. */
static const double HIDDEN = 10.0;
/* A bias, or an acceleration, of so many sigmas is real. */
static const double SURE_SIGMAS = 4.0;

static hf_sensor_health *health_of(const hf_trial *trial) {
    return &trial->navigation->sensors[trial->sensor];
}

static bool can_vote(const hf_navigation *navigation, const hf_parameters *parameters,
                     hf_sensor sensor) {
    const hf_sensor_health *health = &navigation->sensors[sensor];
    return !is_noisy(health) &&
           navigation->time_s - health->accepted_time_s < parameters->navigation.coast_after_s;
}

/* A range and a bearing that are both rejected are two votes against the position's one. */
bool hf_is_outvoted(const hf_navigation *navigation, const hf_parameters *parameters,
                    hf_sensor sensor) {
    const bool by_position = can_vote(navigation, parameters, HF_SENSOR_RELATIVE_POSITION) &&
                             (navigation->sensors[HF_SENSOR_RANGE].rejected_in_a_row == 0 ||
                              navigation->sensors[HF_SENSOR_BEARING].rejected_in_a_row == 0);
    const bool by_both = can_vote(navigation, parameters, HF_SENSOR_RANGE) &&
                         can_vote(navigation, parameters, HF_SENSOR_BEARING);
    switch (sensor) {
    case HF_SENSOR_CHIEF_FIX:
        return false;
    case HF_SENSOR_RELATIVE_POSITION:
        return by_both;
    case HF_SENSOR_RANGE_RATE:
        return true;
    default:
        return by_position;
    }
}

/* A range and a bearing need none beside a position, which outvotes them. */
static hf_bias_span states_of(const hf_parameters *parameters, hf_sensor sensor) {
    const hf_bias_span span = hf_sensor_of(sensor)->biases;
    const bool has_them = sensor == HF_SENSOR_RELATIVE_POSITION ||
                          (IS_EXTENDED && parameters->sigmas.relative_position_m == 0.0);
    return has_them ? span : (hf_bias_span){0, 0};
}

static double variance_of(const hf_parameters *parameters, hf_sensor sensor) {
    const hf_sensor_sigmas *sigmas = &parameters->sigmas;
    const double position_m = sensor == HF_SENSOR_RANGE ? sigmas->range_m : sigmas->relative_position_m;
    return square(sensor == HF_SENSOR_BEARING ? sigmas->bearing_rad : position_m);
}

/* A correlated error counts as the white noise that has the same power at low frequencies. */
void hf_weigh_sensor(hf_trial *trial) {
    const hf_parameters *parameters = trial->parameters;
    const double alike = states_of(parameters, trial->sensor).count > 0
                             ? 1.0
                             : CORRELATION_S / fmax(trial->interval_s, parameters->step_s);
    hf_gate *gate = &trial->gate;
    gate->excess = (double)health_of(trial)->excess;
    gate->counted_excess = gate->excess * fmax(alike, 1.0);
    gate->only_tests =
        gate->only_tests || hf_is_outvoted(trial->navigation, parameters, trial->sensor);
}

/* The square of the innovation, in the sensor's own variance. NaN gives the greatest. */
static double miss_of(const hf_gate *gate) {
    return fmin(square(gate->innovation) / gate->noise, MOST_EXCESS);
}

static void report(const hf_trial *trial, hf_standing standing, hf_output *output) {
    static const hf_event_id EVENTS[] = {HF_EVENT_SENSOR_RESTORED, HF_EVENT_SENSOR_DEGRADED,
                                         HF_EVENT_SENSOR_VOTED_OUT};
    if (health_of(trial)->standing != standing) {
        health_of(trial)->standing = (uint8_t)standing;
        raise_event(output, EVENTS[standing], trial->sensor);
    }
}

static void degrade(const hf_trial *trial, double excess, hf_output *output) {
    hf_sensor_health *health = health_of(trial);
    const bool is_outvoted = hf_is_outvoted(trial->navigation, trial->parameters, trial->sensor);
    report(trial, is_outvoted ? STANDING_VOTED_OUT : STANDING_DEGRADED, output);
    if (health->bias_prior > 0.0F) {
        /* What was taken for its bias may have been this noise. */
        hf_settle(trial->navigation, trial->parameters);
        hf_open_biases(&trial->navigation->relative, states_of(trial->parameters, trial->sensor),
                       fmax(excess, (double)health->bias_prior) * trial->gate.noise);
    }
    health->excess = (float)fmin(fmax(excess, (double)health->excess), MOST_EXCESS);
    health->strain = 0.0F;
    health->rejected_in_a_row = 0;
}

/* So many rejections, with readings that pass in between, mean noise as wide as the gate. */
static bool blames_noise(const hf_trial *trial, hf_output *output) {
    const hf_gate *gate = &trial->gate;
    if (!((double)health_of(trial)->strain > NOISY_SHARE)) {
        return false;
    }
    degrade(trial, square(gate->gate_sigmas) * (1.0 + gate->excess), output);
    return true;
}

static void follow_excess(hf_sensor_health *health, const hf_gate *gate) {
    const double predicted = fmax(gate->variance / gate->noise - 1.0 - gate->excess, 0.0);
    /* The miss is that of the worst axis, whose mean square is twice that of any one. */
    const double miss = 0.5 * miss_of(gate);
    const double unexplained = fmax(miss - fmin(predicted, 0.5 * miss) - 1.0, 0.0);
    const double excess = gate->excess + (unexplained - gate->excess) / EXCESS_READINGS;
    health->excess = excess < RESTORED ? 0.0F : (float)excess;
}

/* Returns whether it has one. One that has proved to be nothing is no longer looked for. */
static bool watch_bias(const hf_trial *trial) {
    const hf_bias_span span = states_of(trial->parameters, trial->sensor);
    hf_relative_filter *filter = &trial->navigation->relative;
    double sums[2];
    hf_size_biases(filter, span, sums);
    if (sums[0] < 2.0 * sums[1] && sums[1] < 3.0 * fmin(trial->gate.noise, variance_of(trial->parameters, trial->sensor))) {
        hf_close_biases(filter, span);
        health_of(trial)->bias_prior = 0.0F;
        return false;
    }
    return sums[0] > square(SURE_SIGMAS) * sums[1] || health_of(trial)->standing != STANDING_GOOD;
}

void hf_note_passed(const hf_trial *trial, hf_output *output) {
    hf_sensor_health *health = health_of(trial);
    if (health->rejected_in_a_row == 1 && blames_noise(trial, output)) {
        return;
    }
    const double strain = (double)health->strain * (1.0 - 1.0 / STRAIN_READINGS);
    health->strain = strain < 0.01 ? 0.0F : (float)strain;
    if (is_noisy(health)) {
        follow_excess(health, &trial->gate);
    }
    const bool is_biased = health->bias_prior > 0.0F && watch_bias(trial);
    if (!is_noisy(health)) {
        report(trial, is_biased ? STANDING_DEGRADED : STANDING_GOOD, output);
    }
}

void hf_note_rejected(const hf_trial *trial) {
    const hf_navigation *navigation = trial->navigation;
    hf_sensor_health *health = health_of(trial);
    const double strain = (double)health->strain;
    health->strain = (float)(strain + (1.0 - strain) / STRAIN_READINGS);
    if (health->rejected_in_a_row == 0) {
        /* After a gap, or in a young filter, it may as well be the filter's own error. */
        const bool is_sudden =
            trial->gate.ratio > 4.0 * health->record.test_ratio &&
            navigation->time_s - health->accepted_time_s <
                trial->parameters->navigation.coast_after_s &&
            health->accepted_since_start > STRAIN_READINGS;
        health->jump = is_sudden ? (float)miss_of(&trial->gate) : 0.0F;
    }
}

static void suspect_bias(hf_sensor_health *health, double miss) {
    health->bias_prior = (float)fmin(fmax(miss, (double)health->bias_prior), MOST_EXCESS);
}

/* A satellite cannot jump. So a miss that came all at once is the sensor's, and one that grows is
 * the filter's, as after a burn that it was not told of. */
bool hf_blame_jump(const hf_trial *trial, hf_output *output) {
    hf_sensor_health *health = health_of(trial);
    const hf_bias_span span = states_of(trial->parameters, trial->sensor);
    const double miss = miss_of(&trial->gate);
    if (!(2.0 * (double)health->jump > miss)) {
        return false;
    }
    if (span.count == 0 || hf_is_outvoted(trial->navigation, trial->parameters, trial->sensor)) {
        degrade(trial, miss, output);
    } else if (!blames_noise(trial, output)) {
        hf_settle(trial->navigation, trial->parameters);
        hf_open_biases(&trial->navigation->relative, span, 4.0 * miss * trial->gate.noise);
        suspect_bias(health, miss);
        health->rejected_in_a_row = 0;
    }
    return true;
}

/* Gravity's gradient on a false offset looks like a force. Drag gives none across the track. */
static double hidden_bias_m2(const hf_trial *trial) {
    const hf_navigation *navigation = trial->navigation;
    const double *state = navigation->relative.state;
    const hf_rtn_frame frame = hf_rtn_frame_of(navigation->chief.state_eci);
    const double found = square(state[STATE_EMPIRICAL]) + square(state[STATE_EMPIRICAL + 2]);
    const double expected = hf_empirical_variance(trial->parameters, &frame, state);
    return found > square(SURE_SIGMAS) * expected ? found / square(square(frame.rate_rad_s)) : 0.0;
}

bool hf_hides_a_bias(const hf_trial *trial) {
    const hf_navigation *navigation = trial->navigation;
    if (trial->sensor == HF_SENSOR_CHIEF_FIX || has_biases(&navigation->relative) ||
        is_partial(trial->parameters) || navigation->thrust.is_learning || navigation->burn_doubted ||
        states_of(trial->parameters, trial->sensor).count == 0) {
        return false;
    }
    const double bias_m2 = hidden_bias_m2(trial);
    const double range_m2 = vec3_dot(navigation->relative.state, navigation->relative.state);
    for (uint32_t sensor = HF_SENSOR_RELATIVE_POSITION; sensor < HF_SENSOR_COUNT; ++sensor) {
        const double variance = variance_of(trial->parameters, (hf_sensor)sensor);
        if (bias_m2 > 0.0 && variance > 0.0 && states_of(trial->parameters, (hf_sensor)sensor).count > 0) {
            suspect_bias(&trial->navigation->sensors[sensor],
                         HIDDEN * bias_m2 / variance / (sensor == HF_SENSOR_BEARING ? range_m2 : 1.0));
        }
    }
    return bias_m2 > 0.0;
}

bool hf_settle_dispute(const hf_trial *trial, hf_output *output) {
    hf_navigation *navigation = trial->navigation;
    hf_sensor_health *health = health_of(trial);
    const double miss = miss_of(&trial->gate);
    if (hf_is_outvoted(navigation, trial->parameters, trial->sensor) ||
        16.0 * (double)health->jump > miss) {
        degrade(trial, miss, output);
        return false;
    }
    if (health->has_restarted && navigation->time_s - navigation->relative.start_time_s < RELAPSE_S) {
        degrade(trial, miss, output);
        /* Any of the filter's sensors may have led it astray. */
        for (uint32_t other = HF_SENSOR_RELATIVE_POSITION;
             other < HF_SENSOR_COUNT && trial->sensor != HF_SENSOR_CHIEF_FIX; ++other) {
            hf_sensor_health *theirs = &navigation->sensors[other];
            if (states_of(trial->parameters, (hf_sensor)other).count > 0 &&
                theirs->record.accepted > 0) {
                suspect_bias(theirs, square(HIDDEN) * miss);
            } else if (hf_sensor_of((hf_sensor)other)->role == ROLE_AID) {
                theirs->excess = fmaxf(theirs->excess, (float)miss);
            }
        }
    }
    health->has_restarted = true;
    return true;
}

void hf_suspect_biases(hf_navigation *navigation, const hf_parameters *parameters) {
    for (uint32_t sensor = HF_SENSOR_RELATIVE_POSITION; sensor < HF_SENSOR_COUNT; ++sensor) {
        const double prior = (double)navigation->sensors[sensor].bias_prior;
        if (prior > 0.0) {
            hf_open_biases(&navigation->relative, states_of(parameters, (hf_sensor)sensor),
                           prior * variance_of(parameters, (hf_sensor)sensor));
        }
    }
}
