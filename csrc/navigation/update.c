/* What happens to each measurement: screening, starting a filter, gating, and lock-out recovery. */
#include "common/events.h"
#include "navigation/filters.h"
#include "navigation/navigation.h"

/* No two Earth orbits are farther apart, or pass each other faster. */
static const double MAX_RANGE_M = 2e9;
static const double MAX_RANGE_RATE_M_S = 3e4;

/* A range older than this is no help in starting from a bearing. */
static const double MAX_HELD_RANGE_AGE_S = 60.0;

/* Fewer rejections in a row than this never restart a filter. */
enum { MIN_LOCKOUT_REJECTIONS = 5 };

void hf_navigation_init(hf_navigation *navigation) {
    *navigation = (hf_navigation){.held_range_time_s = -HUGE_VAL};
    for (int sensor = 0; sensor < HF_SENSOR_COUNT; ++sensor) {
        navigation->sensors[sensor].accepted_time_s = -HUGE_VAL;
    }
}

/* Every comparison is false for NaN. */
static bool is_valid(const hf_parameters *parameters, hf_sensor sensor, const hf_input *input) {
    const hf_sensor_sigmas *sigmas = &parameters->sigmas;
    switch (sensor) {
    case HF_SENSOR_CHIEF_FIX:
        return hf_orbit_check(&parameters->earth, input->chief_fix_eci) == HF_OK;
    case HF_SENSOR_RELATIVE_POSITION:
        return sigmas->relative_position_m > 0.0 &&
               vec3_norm(input->relative_position_eci_m) < MAX_RANGE_M;
    case HF_SENSOR_RANGE:
        return sigmas->range_m > 0.0 && input->range_m > 0.0 && input->range_m < MAX_RANGE_M;
    case HF_SENSOR_RANGE_RATE:
        return sigmas->range_rate_m_s > 0.0 && fabs(input->range_rate_m_s) < MAX_RANGE_RATE_M_S;
    case HF_SENSOR_BEARING:
        return sigmas->bearing_rad > 0.0 && vec3_norm(input->bearing_eci) > 0.0 &&
               vec3_norm(input->bearing_eci) < MAX_RANGE_M;
    }
    return false;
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
        hf_chief_start(&navigation->chief, sigmas, input->chief_fix_eci);
        return true;
    }
    if (!navigation->chief.started) {
        return false;
    }
    if (sensor == HF_SENSOR_RELATIVE_POSITION) {
        hf_relative_start(navigation, parameters, input->relative_position_eci_m,
                          sigmas->relative_position_m);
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
                      sigmas->range_m + sigmas->bearing_rad * range_m +
                          age_s *
                              hf_relative_speed_bound_m_s(navigation->chief.state_eci, range_m));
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

/* Whether the filter, and not the sensor, is the likelier one to be wrong: it has refused a sensor
 * that it depends on for a long time, or for more measurements than it has taken from it. */
static bool is_locked_out(const hf_navigation *navigation, const hf_parameters *parameters,
                          hf_sensor sensor) {
    const hf_sensor_health *health = &navigation->sensors[sensor];
    const double limit_s = parameters->navigation.restart_after_s;
    const bool has_positions =
        navigation->time_s - navigation->sensors[HF_SENSOR_RELATIVE_POSITION].accepted_time_s <
        limit_s;
    const bool is_spare =
        sensor == HF_SENSOR_RANGE_RATE ||
        (has_positions && (sensor == HF_SENSOR_RANGE || sensor == HF_SENSOR_BEARING));
    return !is_spare && health->rejected_in_a_row >= MIN_LOCKOUT_REJECTIONS &&
           (navigation->time_s - health->rejected_since_s >= limit_s ||
            health->rejected_in_a_row > health->accepted_since_start);
}

static void update_filter(hf_navigation *navigation, const hf_parameters *parameters,
                          hf_sensor sensor, const hf_input *input, hf_output *output) {
    hf_sensor_health *health = &navigation->sensors[sensor];
    hf_gate gate = {.gate_sigmas = parameters->navigation.gate_sigmas};
    if (sensor == HF_SENSOR_CHIEF_FIX) {
        hf_chief_update(&navigation->chief, parameters, input->chief_fix_eci, &gate);
    } else {
        hf_relative_update(&navigation->relative, &parameters->sigmas, sensor, input, &gate);
    }
    health->record.innovation = gate.innovation;
    health->record.innovation_variance = gate.variance;
    health->record.test_ratio = gate.ratio;
    if (gate_passed(&gate)) {
        note_accepted(health, navigation->time_s);
        return;
    }
    ++health->record.gated;
    if (health->rejected_in_a_row == 0) {
        health->rejected_since_s = navigation->time_s;
    }
    ++health->rejected_in_a_row;
    raise_event(output, HF_EVENT_MEASUREMENT_GATED, sensor);
    if (is_locked_out(navigation, parameters, sensor)) {
        raise_event(output, HF_EVENT_LOCKOUT_RESTART, sensor);
        /* A wrong chief has spoilt the relative dynamics too. */
        navigation->relative.started = false;
        navigation->chief.started = sensor != HF_SENSOR_CHIEF_FIX;
    }
}

static void take(hf_navigation *navigation, const hf_parameters *parameters, hf_sensor sensor,
                 const hf_input *input, hf_output *output) {
    if (sensor == HF_SENSOR_RANGE) {
        navigation->held_range_m = input->range_m;
        navigation->held_range_time_s = navigation->time_s;
    }
    if (sensor == HF_SENSOR_CHIEF_FIX ? navigation->chief.started : navigation->relative.started) {
        update_filter(navigation, parameters, sensor, input, output);
    } else {
        start_filter(navigation, parameters, sensor, input);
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

static bool sliders_are_valid(const hf_parameters *parameters, const hf_input *input) {
    const double squares_m2 = vec_dot(2, input->slider_m[0], input->slider_m[0]) +
                              vec_dot(2, input->slider_m[1], input->slider_m[1]);
    return squares_m2 < square(4.0 * parameters->slider.stroke_m);
}

void hf_navigation_update(hf_navigation *navigation, const hf_parameters *parameters,
                          const hf_input *input, hf_output *output) {
    for (uint32_t index = 0; index < HF_SENSOR_COUNT; ++index) {
        const hf_sensor sensor = (hf_sensor)index;
        if ((input->present & HF_SENSOR_BIT(sensor)) == 0U) {
            continue;
        }
        const bool sees_payloads = parameters->control.law == HF_LAW_SLIDING_MASS &&
                                   sensor != HF_SENSOR_CHIEF_FIX && navigation->chief.started;
        if (!is_valid(parameters, sensor, input) ||
            (sees_payloads && !sliders_are_valid(parameters, input))) {
            ++navigation->sensors[sensor].record.invalid;
            raise_event(output, HF_EVENT_MEASUREMENT_INVALID, sensor);
        } else if (sees_payloads) {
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
