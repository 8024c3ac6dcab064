/* The measurement models of the relative filter. */
#include "navigation/filters.h"

enum { N = HF_RELATIVE_STATES, MAX_ROWS = 3 };

/* One scalar measurement, linearised about the prediction. */
typedef struct {
    double h[UD_KINEMATIC];
    double innovation;
    double variance;
} scalar_row;

typedef struct {
    double range_m;
    double along[3];
    double across[2][3];
    const double *velocity_m_s;
} line_of_sight;

static line_of_sight sight_of(const double offset_eci[6]) {
    line_of_sight sight;
    sight.range_m = vec3_norm(offset_eci);
    sight.velocity_m_s = &offset_eci[STATE_VELOCITY];
    vec3_scale(1.0 / sight.range_m, offset_eci, sight.along);
    vec3_perpendiculars(sight.along, sight.across[0], sight.across[1]);
    return sight;
}

static double row_variance(const hf_relative_filter *filter, const double h[UD_KINEMATIC]) {
    double f[N];
    ud_project(N, filter->u, h, f);
    return ud_variance(N, filter->d, f);
}

/* The variance of position or velocity across the line of sight. Range and range rate are curved
 * in it, and a precise one would make a young filter overconfident unless that counts as noise. */
static double variance_across(const hf_relative_filter *filter, const line_of_sight *sight,
                              int block) {
    double variance = 0.0;
    for (int axis = 0; axis < 2; ++axis) {
        double h[UD_KINEMATIC] = {0.0};
        vec_copy(3, sight->across[axis], &h[block]);
        variance += row_variance(filter, h);
    }
    return variance;
}

static scalar_row range_row(const hf_relative_filter *filter, const line_of_sight *sight,
                            double range_m, double sigma_m) {
    scalar_row row = {.innovation = range_m - sight->range_m};
    vec_copy(3, sight->along, &row.h[STATE_POSITION]);
    row.variance =
        square(sigma_m) + square(variance_across(filter, sight, STATE_POSITION) / sight->range_m);
    return row;
}

static scalar_row range_rate_row(const hf_relative_filter *filter, const line_of_sight *sight,
                                 double range_rate_m_s, double sigma_m_s) {
    const double *velocity = sight->velocity_m_s;
    const double predicted_m_s = vec3_dot(sight->along, velocity);
    scalar_row row = {.innovation = range_rate_m_s - predicted_m_s};
    vec3_combine(1.0 / sight->range_m, velocity, -predicted_m_s / sight->range_m, sight->along,
                 &row.h[STATE_POSITION]);
    vec_copy(3, sight->along, &row.h[STATE_VELOCITY]);
    row.variance = square(sigma_m_s) + variance_across(filter, sight, STATE_POSITION) *
                                           variance_across(filter, sight, STATE_VELOCITY) /
                                           square(sight->range_m);
    return row;
}

/* The angle towards one axis across the line of sight. It reads pi for a reversed bearing. */
static scalar_row bearing_row(const line_of_sight *sight, int axis, const double bearing_eci[3],
                              double sigma_rad) {
    scalar_row row = {
        .innovation =
            atan2(vec3_dot(bearing_eci, sight->across[axis]), vec3_dot(bearing_eci, sight->along)),
        .variance = square(sigma_rad),
    };
    vec3_scale(1.0 / sight->range_m, sight->across[axis], &row.h[STATE_POSITION]);
    return row;
}

static void update_rows(hf_relative_filter *filter, const scalar_row *rows, int count,
                        hf_gate *gate) {
    for (int i = 0; i < count; ++i) {
        gate_test(gate, rows[i].innovation, row_variance(filter, rows[i].h) + rows[i].variance);
    }
    if (!gate_passed(gate)) {
        return;
    }
    double predicted[UD_KINEMATIC];
    vec_copy(UD_KINEMATIC, filter->state, predicted);
    for (int i = 0; i < count; ++i) {
        double innovation = rows[i].innovation;
        for (int k = 0; k < UD_KINEMATIC; ++k) {
            innovation -= rows[i].h[k] * (filter->state[k] - predicted[k]);
        }
        double f[N];
        ud_project(N, filter->u, rows[i].h, f);
        gate->nis_sum +=
            ud_update(N, filter->u, filter->d, filter->state, f, 0, innovation, rows[i].variance);
    }
    gate->nis_count = count;
}

/* Returns the number of rows. At zero range some are NaN, which the gate rejects. */
static int linearise(const hf_relative_filter *filter, const double offset_eci[6],
                     const hf_sensor_sigmas *sigmas, hf_sensor sensor, const hf_input *input,
                     scalar_row rows[MAX_ROWS]) {
    if (sensor == HF_SENSOR_RELATIVE_POSITION) {
        for (int axis = 0; axis < 3; ++axis) {
            rows[axis] =
                (scalar_row){.innovation = input->relative_position_eci_m[axis] - offset_eci[axis],
                             .variance = square(sigmas->relative_position_m)};
            rows[axis].h[axis] = 1.0;
        }
        return 3;
    }
    const line_of_sight sight = sight_of(offset_eci);
    if (sensor == HF_SENSOR_BEARING) {
        rows[0] = bearing_row(&sight, 0, input->bearing_eci, sigmas->bearing_rad);
        rows[1] = bearing_row(&sight, 1, input->bearing_eci, sigmas->bearing_rad);
        return 2;
    }
    rows[0] = sensor == HF_SENSOR_RANGE
                  ? range_row(filter, &sight, input->range_m, sigmas->range_m)
                  : range_rate_row(filter, &sight, input->range_rate_m_s, sigmas->range_rate_m_s);
    return 1;
}

static void refer_to_present(const hf_past *past, scalar_row *row) {
    double h[UD_KINEMATIC];
    for (int state = 0; state < UD_KINEMATIC; ++state) {
        h[state] = vec_dot(UD_KINEMATIC, row->h, past->transition.column[state]);
    }
    vec_copy(UD_KINEMATIC, h, row->h);
    row->variance += past->burn_variance_m2_s2 * vec3_dot(&h[STATE_VELOCITY], &h[STATE_VELOCITY]);
}

static void update_by_rows(hf_navigation *navigation, const hf_parameters *parameters,
                           hf_sensor sensor, const hf_input *input, hf_gate *gate) {
    hf_relative_filter *filter = &navigation->relative;
    const bool is_late = input->age_s[sensor] > 0.0;
    hf_past past;
    if (is_late) {
        hf_retrodict(navigation, parameters, input->age_s[sensor], &past);
    }
    scalar_row rows[MAX_ROWS];
    const int count = linearise(filter, is_late ? past.offset_eci : filter->state,
                                &parameters->sigmas, sensor, input, rows);
    for (int i = 0; i < count && is_late; ++i) {
        refer_to_present(&past, &rows[i]);
    }
    update_rows(filter, rows, count, gate);
}

void hf_relative_update(hf_navigation *navigation, const hf_parameters *parameters,
                        hf_sensor sensor, const hf_input *input, hf_gate *gate) {
    if (sensor != HF_SENSOR_RELATIVE_POSITION || input->age_s[sensor] > 0.0) {
        update_by_rows(navigation, parameters, sensor, input, gate);
        return;
    }
    hf_relative_filter *filter = &navigation->relative;
    const double variance = square(parameters->sigmas.relative_position_m);
    const double variances[3] = {variance, variance, variance};
    update_states(N, filter->u, filter->d, filter->state, 3, input->relative_position_eci_m,
                  variances, gate);
}
