/* What happens to each measurement: starting a filter, gating, and lock-out recovery. */
#include "common/events.h"
#include "navigation/filters.h"
#include "navigation/navigation.h"

/* A range older than this is no help in starting from a bearing. */
static const double MAX_HELD_RANGE_AGE_S = 60.0;

/* Fewer rejections in a row than this never restart a filter. */
enum { MIN_LOCKOUT_REJECTIONS = 5 };

/* So many rejections in a row, this soon after a burn, put the blame on the thruster. */
enum { BURN_DOUBT_REJECTIONS = 3 };
static const double BURN_DOUBT_S = 900.0;

void hf_navigation_init(hf_navigation *navigation) {
    *navigation = (hf_navigation){.held_range_time_s = -HUGE_VAL, .burn.time_s = -HUGE_VAL};
    for (int sensor = 0; sensor < HF_SENSOR_COUNT; ++sensor) {
        navigation->sensors[sensor].accepted_time_s = -HUGE_VAL;
        navigation->sensors[sensor].last_value = (double)NAN;
    }
}

static void note_accepted(hf_sensor_health *health, double time_s) {
    ++health->record.accepted;
    ++health->accepted_since_start;
    health->rejected_in_a_row = 0;
    health->accepted_time_s = time_s;
}

/* Start a filter from this measurement, if it allows. The relative filter needs the chief's, and a
 * position or a bearing with a recent range. */
static bool try_start(hf_navigation *navigation, const hf_parameters *parameters, hf_sensor sensor,
                      const hf_input *input) {
    const hf_sensor_sigmas *sigmas = &parameters->sigmas;
    if (sensor == HF_SENSOR_CHIEF_FIX) {
        hf_chief_start(&navigation->chief, parameters, input);
        return true;
    }
    if (!navigation->chief.started) {
        return false;
    }
    if (sensor == HF_SENSOR_RELATIVE_POSITION) {
        hf_relative_start(navigation, parameters, input->relative_position_eci_m,
                          sigmas->relative_position_m, input->age_s[sensor]);
        return true;
    }
    const double age_s = navigation->time_s - navigation->held_range_time_s;
    if (sensor != HF_SENSOR_BEARING || age_s > MAX_HELD_RANGE_AGE_S) {
        return false;
    }
    const double range_m = navigation->held_range_m;
    double position_eci_m[3];
    vec3_scale(range_m / vec3_norm(input->bearing_eci), input->bearing_eci, position_eci_m);
    hf_relative_start(navigation, parameters, position_eci_m,
                      sigmas->range_m + sigmas->bearing_rad * range_m,
                      fmax(age_s, input->age_s[sensor]));
    return true;
}

static void start_filter(hf_navigation *navigation, const hf_parameters *parameters,
                         hf_sensor sensor, const hf_input *input) {
    if (!try_start(navigation, parameters, sensor, input)) {
        return;
    }
    for (int other = 0; other < HF_SENSOR_COUNT; ++other) {
        const bool same_filter = (other == HF_SENSOR_CHIEF_FIX) == (sensor == HF_SENSOR_CHIEF_FIX);
        if (same_filter) {
            navigation->sensors[other].accepted_since_start = 0;
            navigation->sensors[other].rejected_in_a_row = 0;
        }
    }
    note_accepted(&navigation->sensors[sensor], navigation->time_s);
}

/* Whether a sensor that the filter depends on has been refused several times in a row. */
static bool is_refused(const hf_navigation *navigation, const hf_parameters *parameters,
                       hf_sensor sensor) {
    if (navigation->sensors[sensor].rejected_in_a_row < MIN_LOCKOUT_REJECTIONS) {
        return false;
    }
    const bool has_positions =
        navigation->time_s - navigation->sensors[HF_SENSOR_RELATIVE_POSITION].accepted_time_s <
        parameters->navigation.restart_after_s;
    const bool is_spare =
        sensor == HF_SENSOR_RANGE_RATE ||
        (has_positions && (sensor == HF_SENSOR_RANGE || sensor == HF_SENSOR_BEARING));
    return !is_spare;
}

bool hf_navigation_is_disputed(const hf_navigation *navigation, const hf_parameters *parameters) {
    bool is_disputed = false;
    for (uint32_t sensor = 0; sensor < HF_SENSOR_COUNT; ++sensor) {
        /* A sensor that has since fallen silent disputes nothing. */
        is_disputed =
            is_disputed || (is_refused(navigation, parameters, (hf_sensor)sensor) &&
                            navigation->time_s - navigation->sensors[sensor].rejected_since_s <
                                2.0 * parameters->navigation.restart_after_s);
    }
    return is_disputed;
}

/* Whether the filter, and not the sensor, is the likelier one to be wrong: it has refused the
 * sensor for a long time, or for more measurements than it has taken from it. */
static bool is_locked_out(const hf_navigation *navigation, const hf_parameters *parameters,
                          hf_sensor sensor) {
    const hf_sensor_health *health = &navigation->sensors[sensor];
    return is_refused(navigation, parameters, sensor) &&
           (navigation->time_s - health->rejected_since_s >=
                parameters->navigation.restart_after_s ||
            health->rejected_in_a_row > health->accepted_since_start);
}

static void doubt_recent_burn(hf_navigation *navigation, hf_output *output) {
    const double age_s = navigation->time_s - navigation->burn.time_s;
    if (!navigation->burn_pending && !navigation->burn_doubted && age_s < BURN_DOUBT_S) {
        navigation->burn_doubted = true;
        hf_relative_doubt_burn(&navigation->relative, vec3_norm(navigation->burn.dv_rtn_m_s),
                               age_s);
        raise_event(output, HF_EVENT_BURN_DOUBTED, 0);
    }
}

static void note_gated(hf_navigation *navigation, const hf_parameters *parameters, hf_sensor sensor,
                       const hf_input *input, hf_output *output) {
    hf_sensor_health *health = &navigation->sensors[sensor];
    ++health->record.gated;
    if (health->rejected_in_a_row == 0) {
        health->rejected_since_s = navigation->time_s;
    }
    ++health->rejected_in_a_row;
    raise_event(output, HF_EVENT_MEASUREMENT_GATED, sensor);
    if (sensor != HF_SENSOR_CHIEF_FIX && health->rejected_in_a_row == BURN_DOUBT_REJECTIONS) {
        doubt_recent_burn(navigation, output);
    }
    if (is_locked_out(navigation, parameters, sensor)) {
        raise_event(output, HF_EVENT_LOCKOUT_RESTART, sensor);
        /* A wrong chief has spoilt the relative dynamics too. */
        navigation->relative.started = false;
        start_filter(navigation, parameters, sensor, input);
    }
}

static bool passes_filter(hf_navigation *navigation, const hf_parameters *parameters,
                          hf_sensor sensor, const hf_input *input) {
    hf_sensor_record *record = &navigation->sensors[sensor].record;
    hf_gate gate = {.gate_sigmas = parameters->navigation.gate_sigmas};
    if (sensor == HF_SENSOR_CHIEF_FIX) {
        hf_chief_update(&navigation->chief, parameters, input, &gate);
    } else {
        hf_relative_update(navigation, parameters, sensor, input, &gate);
    }
    record->innovation = gate.innovation;
    record->innovation_variance = gate.variance;
    record->test_ratio = gate.ratio;
    record->nis_sum += gate.nis_sum;
    record->nis_count += gate.nis_count;
    return gate_passed(&gate);
}

/* An inertial vector never repeats, since the orbit turns it. A range may, so a repeated one counts
 * as frozen only once the filter refuses it. A frozen sensor never restarts a filter. */
static void take(hf_navigation *navigation, const hf_parameters *parameters, hf_sensor sensor,
                 const hf_input *input, hf_output *output) {
    hf_sensor_health *health = &navigation->sensors[sensor];
    const double value = hf_measurement_fingerprint(sensor, input);
    const bool repeats = value == health->last_value;
    const bool may_be_live =
        !repeats || sensor == HF_SENSOR_RANGE || sensor == HF_SENSOR_RANGE_RATE;
    const bool started =
        sensor == HF_SENSOR_CHIEF_FIX ? navigation->chief.started : navigation->relative.started;
    health->last_value = value;
    if (sensor == HF_SENSOR_RANGE) {
        navigation->held_range_m = input->range_m;
        navigation->held_range_time_s = navigation->time_s - input->age_s[sensor];
    }
    if (!started) {
        start_filter(navigation, parameters, sensor, input);
    } else if (may_be_live && passes_filter(navigation, parameters, sensor, input)) {
        note_accepted(health, navigation->time_s);
    } else if (repeats) {
        ++health->record.invalid;
        raise_event(output, HF_EVENT_MEASUREMENT_FROZEN, sensor);
    } else {
        note_gated(navigation, parameters, sensor, input, output);
    }
}

/* The filter follows the centres of mass, and the sensors see the payloads, which the sliding
 * masses have moved. The state is shifted to the payloads for the length of the update. */
static void take_at_payloads(hf_navigation *navigation, const hf_parameters *parameters,
                             hf_sensor sensor, const hf_input *input, hf_output *output) {
    const hf_rtn_frame frame = hf_rtn_frame_of(navigation->chief.state_eci);
    double shift_rtn_m[3] = {0.0};
    double shift_eci_m[3];
    vec_subtract(2, input->slider_m[1], input->slider_m[0], shift_rtn_m);
    vec3_scale(parameters->slider.mass_fraction, shift_rtn_m, shift_rtn_m);
    rtn_compose(&frame, shift_rtn_m, shift_eci_m);
    double *position_m = navigation->relative.state;
    vec_add(3, position_m, shift_eci_m, position_m);
    take(navigation, parameters, sensor, input, output);
    vec_subtract(3, position_m, shift_eci_m, position_m);
}

void hf_navigation_update(hf_navigation *navigation, const hf_parameters *parameters,
                          const hf_input *input, hf_output *output) {
    for (uint32_t index = 0; index < HF_SENSOR_COUNT; ++index) {
        const hf_sensor sensor = (hf_sensor)index;
        if ((input->present & HF_SENSOR_BIT(sensor)) == 0U) {
            continue;
        }
        if (!hf_measurement_is_valid(parameters, sensor, input)) {
            ++navigation->sensors[sensor].record.invalid;
            raise_event(output, HF_EVENT_MEASUREMENT_INVALID, sensor);
        } else if (sees_payloads(parameters, sensor) && navigation->chief.started) {
            take_at_payloads(navigation, parameters, sensor, input, output);
        } else {
            take(navigation, parameters, sensor, input, output);
        }
    }
}

double hf_navigation_gap_s(const hf_navigation *navigation) {
    double latest_s = -HUGE_VAL;
    for (int sensor = HF_SENSOR_RELATIVE_POSITION; sensor < HF_SENSOR_COUNT; ++sensor) {
        if (navigation->sensors[sensor].accepted_time_s > latest_s) {
            latest_s = navigation->sensors[sensor].accepted_time_s;
        }
    }
    return navigation->time_s - latest_s;
}
