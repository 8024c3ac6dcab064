/* What can be told of a measurement without the filter. */
#include "navigation/filters.h"

/* No two Earth orbits are farther apart, or pass each other faster. */
static const double MAX_RANGE_M = 2e9;
static const double MAX_RANGE_RATE_M_S = 3e4;

/* Every comparison is false for NaN. */
static bool is_plausible(const hf_parameters *parameters, hf_sensor sensor, const hf_input *input) {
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

static bool sliders_are_valid(const hf_parameters *parameters, const hf_input *input) {
    const double squares_m2 = vec_dot(2, input->slider_m[0], input->slider_m[0]) +
                              vec_dot(2, input->slider_m[1], input->slider_m[1]);
    return squares_m2 < square(4.0 * parameters->slider.stroke_m);
}

bool hf_measurement_is_valid(const hf_parameters *parameters, hf_sensor sensor,
                             const hf_input *input) {
    return input->age_s[sensor] >= 0.0 && input->age_s[sensor] <= HF_MAX_AGE_S &&
           is_plausible(parameters, sensor, input) &&
           (!sees_payloads(parameters, sensor) || sliders_are_valid(parameters, input));
}

static double sum_of(const double vector[3]) { return vector[0] + vector[1] + vector[2]; }

double hf_measurement_fingerprint(hf_sensor sensor, const hf_input *input) {
    switch (sensor) {
    case HF_SENSOR_CHIEF_FIX:
        return sum_of(input->chief_fix_eci);
    case HF_SENSOR_RELATIVE_POSITION:
        return sum_of(input->relative_position_eci_m);
    case HF_SENSOR_BEARING:
        return sum_of(input->bearing_eci);
    default:
        return sensor == HF_SENSOR_RANGE ? input->range_m : input->range_rate_m_s;
    }
}
