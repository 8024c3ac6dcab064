#include "sensors/sensors.h"

static const hf_sensor_model *(*const SENSORS[HF_SENSOR_COUNT])(void) = {
    [HF_SENSOR_CHIEF_FIX] = hf_chief_fix_sensor,
    [HF_SENSOR_RELATIVE_POSITION] = hf_relative_position_sensor,
    [HF_SENSOR_RANGE] = hf_range_sensor,
    [HF_SENSOR_RANGE_RATE] = hf_range_rate_sensor,
    [HF_SENSOR_BEARING] = hf_bearing_sensor,
};

const hf_sensor_model *hf_sensor_of(hf_sensor sensor) { return SENSORS[sensor](); }

void hf_line_of_sight_at(const hf_navigation *navigation, const hf_parameters *parameters,
                         double age_s, hf_line_of_sight *sight) {
    sight->is_late = age_s > 0.0;
    if (sight->is_late) {
        hf_retrodict(navigation, parameters, age_s, &sight->past);
    } else {
        vec_copy(KINEMATIC_STATES, navigation->relative.state, sight->past.offset_eci);
    }
    sight->range_m = vec3_norm(sight->past.offset_eci);
    vec3_scale(1.0 / sight->range_m, sight->past.offset_eci, sight->along);
    vec3_perpendiculars(sight->along, sight->across[0], sight->across[1]);
}

double hf_variance_across(const hf_relative_filter *filter, const hf_line_of_sight *sight,
                          int block) {
    double variance = 0.0;
    for (int axis = 0; axis < 2; ++axis) {
        double h[KINEMATIC_STATES] = {0.0};
        vec_copy(3, sight->across[axis], &h[block]);
        variance += hf_extended_variance(filter, h);
    }
    return variance;
}
