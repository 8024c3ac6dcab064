#include "navigation/health.h"

#include "common/events.h"
#include "navigation/doubts.h"

/* The excess is a mean over so many readings. In the sensor's own variance: the excess under which
 * it meets its specification, and the greatest. */
static const double EXCESS_READINGS = 20.0;
static const double RESTORED = 2.5;
static const double MOST_EXCESS = 1e24;
/* So short a mean is often low by half, which would strain the filter. */
static const double CAUTION = 2.0;
/* A reading that shows under this share of the excess halves it. */
static const double FAR_LESS = 1e-4;
/* What a rejected reading adds to the strain. So a share of outliers is no strain, and most are. */
static const double REJECTED_NIS = 2.4;
/* An error that strains the filter and passes its gate is about so many of the sensor's sigmas, and
 * has built up over so long. */
static const double STRAINING_SIGMAS = 4.0;
static const double STRAINING_S = 600.0;
/* How long a strain is remembered, and noise that it suggests must last to be reported. */
enum { PROBATION_READINGS = 250, CONFIRMING_READINGS = 80 };
/* Outliers may come several in a row, and be alike. So on probation, a jump must last so long. */
enum { LASTING_REJECTIONS = 12 };
/* A filter that is locked out twice within this was not at fault, or not alone. */
static const double RELAPSE_S = 12000.0;
/* A filter follows most of a bias, so one may be this many times the miss that it is found by. */
static const double HIDDEN = 10.0;
/* The share of the range within which a range or a bearing is linear. */
static const double LINEAR_SHARE = 0.05;
/* A bias of so many sigmas is real. So is a force whose square, in its prior's variance, has this
 * mean over so long. */
static const double SURE_SIGMAS = 4.0;
static const double LASTING_FORCE = 7.0;
static const double LASTING_S = 3000.0;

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
    const double position_m =
        sensor == HF_SENSOR_RANGE ? sigmas->range_m : sigmas->relative_position_m;
    return square(sensor == HF_SENSOR_BEARING ? sigmas->bearing_rad : position_m);
}

/* The distance that a unit of a sensor's error makes. */
static double lever_m(const hf_trial *trial, hf_sensor sensor) {
    return sensor == HF_SENSOR_BEARING ? vec3_norm(trial->navigation->relative.state) : 1.0;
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
    health->excess = (float)fmin(fmax(excess, (double)health->excess), MOST_EXCESS);
    health->strain = 0.0F;
    health->rejected_in_a_row = 0;
}

static void suspect_bias(hf_sensor_health *health, double miss) {
    health->bias_prior = (float)fmin(fmax(miss, (double)health->bias_prior), MOST_EXCESS);
}

/* The squares of the empirical acceleration, in its prior's variance, and of the offset that would
 * explain it. Gravity's gradient on a false offset looks like a force, mostly across the track.
 * Drag has none there. */
typedef struct {
    double across;
    double along;
    double across_m_s2;
    double offset_m2;
} false_force;

static false_force false_force_of(const hf_trial *trial) {
    const hf_navigation *navigation = trial->navigation;
    const double *empirical_m_s2 = &navigation->relative.state[STATE_EMPIRICAL];
    const hf_rtn_frame frame = hf_rtn_frame_of(navigation->chief.state_eci);
    const double across = square(empirical_m_s2[0]) + square(empirical_m_s2[2]);
    const double expected =
        hf_empirical_variance(trial->parameters, &frame, navigation->relative.state) +
        navigation->relative.surplus_variance;
    return (false_force){across / expected, square(empirical_m_s2[1]) / expected, sqrt(across),
                         across / square(square(frame.rate_rad_s))};
}

/* Any of the filter's sensors may have led it astray. In: the square of the offset. */
static void suspect_every_bias(const hf_trial *trial, double bias_m2) {
    for (uint32_t index = HF_SENSOR_RELATIVE_POSITION; index < HF_SENSOR_COUNT; ++index) {
        const hf_sensor sensor = (hf_sensor)index;
        const double variance = variance_of(trial->parameters, sensor);
        if (variance > 0.0 && states_of(trial->parameters, sensor).count > 0) {
            suspect_bias(&trial->navigation->sensors[sensor],
                         square(HIDDEN) * bias_m2 / (square(lever_m(trial, sensor)) * variance));
        }
    }
}

static bool has_relapsed(const hf_trial *trial) {
    const hf_navigation *navigation = trial->navigation;
    return health_of(trial)->has_restarted &&
           navigation->time_s - navigation->relative.start_time_s < RELAPSE_S;
}

static bool looks_like_a_bias(const hf_trial *trial, false_force force) {
    return force.across > fmax(1.0, 0.25 * force.along) &&
           !hf_burns_could_explain(trial->navigation, trial->parameters, force.across_m_s2) &&
           !is_partial(trial->parameters) && !trial->navigation->thrust.is_learning &&
           states_of(trial->parameters, trial->sensor).count > 0;
}

/* The estimate has followed the bias, and so is as doubtful. A search that has lately been made for
 * one as large is not made again. Returns whether it is made. */
static bool search_for_bias(const hf_trial *trial, false_force force) {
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
    suspect_every_bias(trial, square(error_m / HIDDEN));
    health->has_restarted = true;
    hf_settle(navigation, trial->parameters);
    hf_relative_inflate(&navigation->relative,
                        (const double[]){error_m, error_m / STRAINING_S, force.across_m_s2});
    hf_suspect_biases(navigation, trial->parameters);
    return true;
}

/* Move the surplus of the prior by this share towards the square of the force along the track. */
static void follow_drag(hf_relative_filter *filter, double share) {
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
        follow_drag(&trial->navigation->relative, fmin(interval_s / RELAPSE_S, 0.25));
    }
    const false_force force = false_force_of(trial);
    const double seen =
        looks_like_a_bias(trial, force) ? fmin(force.across, 3.0 * LASTING_FORCE) : 0.0;
    health->force += (float)((seen - (double)health->force) * fmin(interval_s / LASTING_S, 0.25));
    if (seen > LASTING_FORCE && (double)health->force > LASTING_FORCE) {
        health->force = 0.0F;
        (void)search_for_bias(trial, force);
    }
}

/* The readings that follow will show how much noise there is, if any. */
static void suspect_noise(const hf_trial *trial) {
    health_of(trial)->excess = (float)fmax(square(STRAINING_SIGMAS), trial->gate.excess);
}

/* The innovations are too large, though they pass. Widening the covariance is safe, whatever the
 * cause. If that has not cured it, the cause is a force, a bias, or else noise. */
static void relieve_strain(const hf_trial *trial, hf_output *output) {
    hf_navigation *navigation = trial->navigation;
    hf_sensor_health *health = health_of(trial);
    const bool is_again = health->probation > 0 || has_relapsed(trial);
    health->strain = 1.0F;
    health->probation = PROBATION_READINGS;
    if (trial->sensor == HF_SENSOR_CHIEF_FIX) {
        suspect_noise(trial);
        return;
    }
    const false_force force = false_force_of(trial);
    const double error_m = lever_m(trial, trial->sensor) * sqrt(trial->gate.noise);
    const bool follows_burn = hf_follows_burn(navigation, error_m);
    const bool is_biased = is_again && !follows_burn && looks_like_a_bias(trial, force);
    if (is_biased && search_for_bias(trial, force)) {
        return;
    }
    hf_settle(navigation, trial->parameters);
    const double error_m_s = STRAINING_SIGMAS * error_m / STRAINING_S;
    hf_relative_inflate(&navigation->relative,
                        (const double[]){error_m, error_m_s, 2.0 * error_m_s / STRAINING_S});
    if (is_biased) {
        /* The one that it has found is not constant. */
        hf_open_biases(&navigation->relative, states_of(trial->parameters, trial->sensor),
                       trial->gate.variance);
    } else if (follows_burn) {
        hf_blame_burns(navigation, output);
    } else if (force.along < square(0.5 * SURE_SIGMAS)) {
        hf_blame_burns(navigation, output);
        if (is_again) {
            suspect_noise(trial);
        }
    } else if (force.across < 0.25 * force.along) {
        follow_drag(&navigation->relative, 1.0);
    }
}

/* A sensor that the filter follows is judged by the change from one miss to the next. The misses
 * themselves would grow with the filter's own lag, and the lag with them. One that is outvoted is
 * judged by the whole miss. Both are of the worst axis, for which the factors allow. */
static void follow_excess(const hf_trial *trial) {
    hf_sensor_health *health = health_of(trial);
    const hf_gate *gate = &trial->gate;
    const double predicted = gate->variance / gate->noise - 1.0 - gate->excess;
    const double change =
        sqrt(gate->ratio) -
        (health->rejected_in_a_row == 1 ? 0.0 : sqrt(fmin(health->record.test_ratio, 1.0)));
    const double seen =
        health->standing == STANDING_VOTED_OUT
            ? fmax(0.5 * miss_of(gate) - predicted, 0.0)
            : CAUTION * 1.4 * square(change * gate->gate_sigmas) * gate->variance / gate->noise;
    const double readings = seen < FAR_LESS * gate->excess ? 2.0 : EXCESS_READINGS;
    const double excess = gate->excess + (seen - 1.0 - gate->excess) / readings;
    health->excess = excess < RESTORED ? 0.0F : (float)excess;
}

/* Returns whether it has one. One that has proved to be nothing is no longer looked for. */
static bool watch_bias(const hf_trial *trial) {
    const hf_bias_span span = states_of(trial->parameters, trial->sensor);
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

void hf_note_passed(const hf_trial *trial, hf_output *output) {
    hf_sensor_health *health = health_of(trial);
    if (is_strained(health, trial->gate.nis_count)) {
        relieve_strain(trial, output);
        return;
    }
    if (health->probation > 0) {
        --health->probation;
    }
    if (health->rejected_in_a_row > 0 && health->probation < STRAIN_READINGS) {
        health->probation = (uint8_t)STRAIN_READINGS;
    }
    if (is_noisy(health)) {
        follow_excess(trial);
    }
    const bool is_biased = health->bias_prior > 0.0F && watch_bias(trial);
    if (!is_noisy(health)) {
        report(trial, is_biased ? STANDING_DEGRADED : STANDING_GOOD, output);
    } else if (health->probation == PROBATION_READINGS - CONFIRMING_READINGS) {
        degrade(trial, 0.0, output);
    }
}

/* After a gap or a burn, or in a filter that is young or has just been widened, a miss may as well
 * be the filter's own error. The bias of a jump widens the sensor's states alone. */
static bool is_sudden(const hf_trial *trial) {
    const hf_navigation *navigation = trial->navigation;
    const hf_sensor_health *health = health_of(trial);
    const double gap_s = navigation->time_s - health->accepted_time_s;
    const double lever = lever_m(trial, trial->sensor);
    const double miss_m = lever * fabs(trial->gate.innovation);
    const double by_burns_m = trial->sensor == HF_SENSOR_CHIEF_FIX
                                  ? 0.0
                                  : hf_burns_could_move_m(navigation, miss_m, gap_s);
    const bool was_widened = health->record.innovation_variance > 4.0 * trial->gate.variance &&
                             !(health->jump > 0.0F && health->bias_prior > 0.0F);
    return !was_widened && trial->gate.ratio > 4.0 * health->record.test_ratio &&
           gap_s < trial->parameters->navigation.coast_after_s &&
           health->accepted_since_start > 2.0 * STRAIN_READINGS &&
           miss_m > by_burns_m + SURE_SIGMAS * lever * sqrt(trial->gate.variance);
}

void hf_note_rejected(const hf_trial *trial) {
    hf_sensor_health *health = health_of(trial);
    add_strain(health, REJECTED_NIS);
    /* The readings that pass would show too little noise. */
    if (health->standing == STANDING_DEGRADED) {
        health->excess =
            (float)fmin(trial->gate.excess * (1.0 + REJECTED_NIS / EXCESS_READINGS), MOST_EXCESS);
    }
    if (health->rejected_in_a_row == 0) {
        health->jump =
            is_sudden(trial) ? (float)fmin(fabs(trial->gate.innovation), MOST_EXCESS) : 0.0F;
    }
}

static void allow_for_jump(const hf_trial *trial) {
    const hf_bias_span span = states_of(trial->parameters, trial->sensor);
    const double miss = miss_of(&trial->gate);
    health_of(trial)->rejected_in_a_row = 0;
    if (span.count > 0 && !hf_is_outvoted(trial->navigation, trial->parameters, trial->sensor)) {
        hf_settle(trial->navigation, trial->parameters);
        hf_open_biases(&trial->navigation->relative, span, 4.0 * miss * trial->gate.noise);
        suspect_bias(health_of(trial), miss);
    }
}

/* A satellite cannot jump. So a miss that came all at once, and stays, is the sensor's, and one
 * that grows is the filter's, as after a burn that it was not told of. */
bool hf_blame_jump(const hf_trial *trial, hf_output *output) {
    hf_sensor_health *health = health_of(trial);
    const hf_bias_span span = states_of(trial->parameters, trial->sensor);
    const double miss = miss_of(&trial->gate);
    const hf_gate *gate = &trial->gate;
    const bool stays = square(gate->innovation - health->record.innovation) <
                       square(SURE_SIGMAS) * gate->variance + square(0.1 * gate->innovation);
    if (!(stays && 1.4 * (double)health->jump > fabs(gate->innovation)) ||
        (health->probation > 0 && health->rejected_in_a_row < LASTING_REJECTIONS)) {
        return false;
    }
    /* One that keeps jumping is noisy. */
    if (span.count == 0 || hf_is_outvoted(trial->navigation, trial->parameters, trial->sensor) ||
        is_strained(health, 3.0)) {
        degrade(trial, miss, output);
    }
    allow_for_jump(trial);
    return true;
}

bool hf_settle_dispute(const hf_trial *trial, hf_output *output) {
    hf_navigation *navigation = trial->navigation;
    hf_sensor_health *health = health_of(trial);
    const double miss = miss_of(&trial->gate);
    if (hf_is_outvoted(navigation, trial->parameters, trial->sensor) ||
        4.0 * (double)health->jump > fabs(trial->gate.innovation)) {
        degrade(trial, miss, output);
        allow_for_jump(trial);
        return false;
    }
    if (has_relapsed(trial)) {
        degrade(trial, miss, output);
        if (trial->sensor != HF_SENSOR_CHIEF_FIX) {
            suspect_every_bias(trial,
                               miss * trial->gate.noise * square(lever_m(trial, trial->sensor)));
            const hf_sensor_health *aid = &navigation->sensors[HF_SENSOR_RANGE_RATE];
            if (aid->record.accepted > 0) {
                degrade(
                    &(hf_trial){navigation, trial->parameters, HF_SENSOR_RANGE_RATE, trial->gate},
                    miss, output);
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
