/* The distance between the two. */
#include "sensors/sensors.h"

static bool is_plausible(const hf_parameters *parameters, const double *range_m) {
    return parameters->sigmas.range_m > 0.0 && *range_m > 0.0 && *range_m < HF_MAX_RANGE_M;
}

static void update(hf_navigation *navigation, const hf_parameters *parameters, hf_reading reading,
                   hf_gate *gate) {
    hf_line_of_sight sight;
    hf_line_of_sight_at(navigation, parameters, reading.age_s, &sight);
    hf_relative_filter *filter = &navigation->relative;
    const double curvature_m = hf_variance_across(filter, &sight, STATE_POSITION) / sight.range_m;
    hf_row row = {.innovation = *reading.value - sight.range_m,
                  .variance = square(parameters->sigmas.range_m) + square(curvature_m),
                  .first_bias = BIAS_RANGE,
                  .bias_slopes = {1.0}};
    if (IS_EXTENDED && is_partial(parameters)) {
        /* The range-only update's coordinates absorb most of the second-order term. */
        row.variance += square(sight.range_m) * hf_periodic_variance(navigation, HF_SENSOR_RANGE) -
                        0.6 * square(curvature_m);
    }
    vec_copy(3, sight.along, &row.h[STATE_POSITION]);
    hf_update_rows(navigation, parameters, past_of(&sight), &row, 1, gate);
}

static const hf_sensor_model MODEL = {
    .starts_from_prior = true,
    .input_offset = offsetof(hf_input, range_m),
    .value_count = 1,
    .biases = {BIAS_RANGE, 1},
    .is_plausible = is_plausible,
    .update = update,
};

const hf_sensor_model *hf_range_sensor(void) { return &MODEL; }
