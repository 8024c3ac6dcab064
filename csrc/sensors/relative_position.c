/* The deputy's position from the chief, on inertial axes. */
#include "sensors/sensors.h"

static bool is_plausible(const hf_parameters *parameters, const double *position_m) {
    return parameters->sigmas.relative_position_m > 0.0 && vec3_norm(position_m) < HF_MAX_RANGE_M;
}

static bool start(hf_navigation *navigation, const hf_parameters *parameters, hf_reading reading) {
    hf_relative_start(navigation, parameters, reading.value, parameters->sigmas.relative_position_m,
                      reading.age_s);
    return true;
}

static void update_late(hf_navigation *navigation, const hf_parameters *parameters,
                        hf_reading reading, hf_gate *gate) {
    hf_past past;
    hf_retrodict(navigation, parameters, reading.age_s, &past);
    hf_row rows[3];
    for (int axis = 0; axis < 3; ++axis) {
        rows[axis] = (hf_row){.innovation = reading.value[axis] - past.offset_eci[axis],
                              .variance = square(parameters->sigmas.relative_position_m)};
        rows[axis].h[axis] = 1.0;
    }
    hf_update_rows(&navigation->relative, &past, rows, 3, gate);
}

static void update(hf_navigation *navigation, const hf_parameters *parameters, hf_reading reading,
                   hf_gate *gate) {
    if (reading.age_s > 0.0) {
        update_late(navigation, parameters, reading, gate);
        return;
    }
    hf_relative_filter *filter = &navigation->relative;
    const double variance = square(parameters->sigmas.relative_position_m);
    const double variances[3] = {variance, variance, variance};
    update_states(HF_RELATIVE_STATES, filter->u, filter->d, filter->state, 3, reading.value,
                  variances, gate);
}

static const hf_sensor_model MODEL = {
    .role = ROLE_POSITION,
    .input_offset = offsetof(hf_input, relative_position_eci_m),
    .value_count = 3,
    .is_plausible = is_plausible,
    .start = start,
    .update = update,
};

const hf_sensor_model *hf_relative_position_sensor(void) { return &MODEL; }
