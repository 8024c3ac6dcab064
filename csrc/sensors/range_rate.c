/* The rate of the distance between the two. */
#include "sensors/sensors.h"

/* No two Earth orbits pass each other faster. */
static const double MAX_RATE_M_S = 3e4;

static bool is_plausible(const hf_parameters *parameters, const double *rate_m_s) {
    return parameters->sigmas.range_rate_m_s > 0.0 && fabs(*rate_m_s) < MAX_RATE_M_S;
}

static void update(hf_navigation *navigation, const hf_parameters *parameters, hf_reading reading,
                   hf_gate *gate) {
    hf_line_of_sight sight;
    hf_line_of_sight_at(navigation, parameters, reading.age_s, &sight);
    hf_relative_filter *filter = &navigation->relative;
    const double *velocity_m_s = &sight.past.offset_eci[STATE_VELOCITY];
    const double predicted_m_s = vec3_dot(sight.along, velocity_m_s);
    hf_row row = {.innovation = *reading.value - predicted_m_s,
                  .first_bias = BIAS_RANGE_RATE,
                  .bias_slopes = {1.0}};
    vec3_combine(1.0 / sight.range_m, velocity_m_s, -predicted_m_s / sight.range_m, sight.along,
                 &row.h[STATE_POSITION]);
    vec_copy(3, sight.along, &row.h[STATE_VELOCITY]);
    row.variance = square(parameters->sigmas.range_rate_m_s) +
                   hf_variance_across(filter, &sight, STATE_POSITION) *
                       hf_variance_across(filter, &sight, STATE_VELOCITY) / square(sight.range_m);
    hf_update_rows(navigation, parameters, past_of(&sight), &row, 1, gate);
}

static const hf_sensor_model MODEL = {
    .input_offset = offsetof(hf_input, range_rate_m_s),
    .value_count = 1,
    .is_plausible = is_plausible,
    .update = update,
};

const hf_sensor_model *hf_range_rate_sensor(void) { return &MODEL; }
