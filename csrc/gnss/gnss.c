/* One epoch through both filters, and its hand-over to the executive. */
#include <string.h>

#include "gnss/baseline.h"
#include "gnss/orbit.h"

static const double SAME_EPOCH_S = 0.02;
/* A base on the ground is taken as still unless its fixes are farther apart than their errors. */
static const double MIN_MOVE_M = 15.0;
/* How long the errors of the orbit and of a float baseline persist. */
static const double ORBIT_TIME_S = 60.0;
static const double FLOAT_TIME_S = 900.0;
static const double JERK_DENSITY_1_S5 = 3e-23;
static const double MAX_ORBIT_SIGMA_M_S = 0.5;

hf_gnss_parameters hf_gnss_parameters_default(void) {
    return (hf_gnss_parameters){.earth = hf_earth_default(),
                                .orientation = {.rate_rad_s = GPS_EARTH_RATE_RAD_S},
                                .code_sigma_m = 0.3,
                                .phase_sigma_m = 0.002,
                                .multipath_share = 0.3,
                                .multipath_time_s = 50.0,
                                .ephemeris_sigma_m = 0.5,
                                .ionosphere_share = 1e-6};
}

static bool is_within(double value, double least, double greatest) {
    return value >= least && value <= greatest;
}

static bool is_valid(const hf_gnss_parameters *table) {
    const hf_earth_orientation *eop = &table->orientation;
    return hf_earth_check(&table->earth) == HF_OK && isfinite(eop->time_s + eop->angle_rad) &&
           hypot(eop->pole_rad[0], eop->pole_rad[1]) < 0.5 &&
           hypot(eop->pole_rate_rad_s[0], eop->pole_rate_rad_s[1]) < 1e-9 &&
           hypot(eop->wobble_rad[0], eop->wobble_rad[1]) < 1e-4 &&
           is_within(eop->rate_rad_s, 7e-5, 8e-5) && is_within(table->code_sigma_m, 1e-3, 100.0) &&
           is_within(table->phase_sigma_m, 1e-5, 0.1) &&
           is_within(table->multipath_share, 0.01, 0.9) &&
           is_within(table->multipath_time_s, 0.1, 1e4) &&
           is_within(table->ephemeris_sigma_m, 1e-3, 100.0) &&
           is_within(table->ionosphere_share, 0.0, 1e-3) &&
           is_within(table->antenna_height_m, -100.0, 100.0);
}

hf_status hf_gnss_set_parameters(hf_gnss *gnss, const hf_gnss_parameters *parameters) {
    if (gnss == NULL || parameters == NULL) {
        return HF_ERROR_NULL;
    }
    if (!is_valid(parameters)) {
        return HF_ERROR_PARAMETER;
    }
    gnss->parameters = *parameters;
    return HF_OK;
}

static void restart(hf_gnss *gnss) {
    gnss->orbit.started = false;
    gnss->orbit.has_fix = false;
    gnss->baseline.started = false;
    gnss->time_s = -HUGE_VAL;
    gnss->base_time_s = -HUGE_VAL;
}

hf_status hf_gnss_init(hf_gnss *gnss, const hf_gnss_parameters *parameters) {
    const hf_status status = hf_gnss_set_parameters(gnss, parameters);
    if (status == HF_OK) {
        memset((uint8_t *)gnss + sizeof *parameters, 0, sizeof *gnss - sizeof *parameters);
        restart(gnss);
    }
    return status;
}

/* The base's state on fixed axes, at its true time. Returns whether its speed is known. */
static bool place_base(const hf_gnss *gnss, const hf_rotation *rotation, const hf_code_fix *point,
                       const hf_gnss_solution *solution, double state[6]) {
    if (solution->has_orbit) {
        hf_orbit_antenna(gnss, rotation, point->clock_s, state);
        return true;
    }
    vec_copy(3, point->position_m, state);
    vec_subtract(3, state, gnss->base_m, &state[3]);
    const bool has_moved = vec3_norm(&state[3]) > MIN_MOVE_M;
    vec3_scale(has_moved ? 1.0 / (solution->time_s - gnss->base_time_s) : 0.0, &state[3],
               &state[3]);
    return hf_site_at(state).zenith_delay_m > 0.0;
}

static void publish_covariance(hf_gnss_baseline *baseline, const hf_rotation *rotation,
                               double covariance_m2[6]) {
    double half[3][3];
    for (size_t row = 0; row < 3; ++row) {
        double fixed[3];
        for (size_t column = 0; column < 3; ++column) {
            fixed[column] = hf_ud_covariance(baseline_filter(baseline), row, column);
        }
        hf_to_inertial(rotation, fixed, half[row]);
    }
    for (size_t column = 0; column < 3; ++column) {
        double eci[3];
        hf_to_inertial(rotation,
                       (const double[]){half[0][column], half[1][column], half[2][column]}, eci);
        vec_copy((int)column + 1, eci, &covariance_m2[column * (column + 1) / 2]);
    }
}

/* Each receiver measured at its own true time. The baseline is carried to the base's tag. */
static void find_baseline(hf_gnss *gnss, const hf_rotation *rotation, const hf_code_fix *base,
                          hf_gnss_solution *solution) {
    hf_gnss_baseline *baseline = &gnss->baseline;
    const hf_gnss_sky *sky = &gnss->workspace.skies[1];
    hf_code_fix rover = *base;
    double state[6];
    if (!hf_point_fix(sky, &rover) || !place_base(gnss, rotation, base, solution, state)) {
        return;
    }
    const bool follows = baseline->started;
    const double interval_s = follows ? solution->time_s - baseline->time_s : 1.0;
    /* The two fixes share most of their error. */
    double position_m[3];
    vec_subtract(3, rover.position_m, base->position_m, position_m);
    vec_add(3, position_m, state, position_m);
    const hf_site sites[2] = {hf_site_at(state), hf_site_at(position_m)};
    solution->has_baseline = hf_baseline_step(gnss, sites, interval_s, solution);
    baseline->time_s = solution->time_s;
    if (!solution->has_baseline) {
        return;
    }
    const double early_s = solution->time_s - sky->time_s + rover.clock_s;
    double *found_m = solution->baseline_fixed_m;
    double rate_m_s[3];
    for (size_t axis = 0; axis < 3; ++axis) {
        found_m[axis] = position_m[axis] - state[axis] + baseline->state[axis] +
                        state[3 + axis] * (early_s - base->clock_s);
        rate_m_s[axis] = follows ? (found_m[axis] - baseline->baseline_m[axis]) / interval_s : 0.0;
    }
    vec_copy(3, found_m, baseline->baseline_m);
    vec3_combine(1.0 - gnss->parameters.antenna_height_m / vec3_norm(state), found_m, early_s,
                 rate_m_s, found_m);
    hf_to_inertial(rotation, found_m, solution->baseline_eci_m);
    publish_covariance(baseline, rotation, solution->covariance_eci_m2);
}

static hf_status check_step(const hf_gnss *gnss, const hf_gnss_epoch *base,
                            const hf_gnss_epoch *rover) {
    if (!is_valid(&gnss->parameters)) {
        return HF_ERROR_NOT_READY;
    }
    if (base->count > HF_GNSS_CHANNELS || (rover != NULL && rover->count > HF_GNSS_CHANNELS)) {
        return HF_ERROR_RANGE;
    }
    if (!isfinite(base->time_s)) {
        return HF_ERROR_NOT_FINITE;
    }
    return base->time_s == gnss->time_s ? HF_ERROR_TIME_ORDER : HF_OK;
}

hf_status hf_gnss_step(hf_gnss *gnss, const hf_gnss_epoch *base, const hf_gnss_epoch *rover,
                       hf_gnss_solution *solution) {
    const hf_status status = gnss == NULL || base == NULL || solution == NULL
                                 ? HF_ERROR_NULL
                                 : check_step(gnss, base, rover);
    if (status != HF_OK) {
        return status;
    }
    if (!(base->time_s > gnss->time_s)) {
        restart(gnss);
    }
    hf_gnss_sky *skies = gnss->workspace.skies;
    hf_select_signals(gnss, base, &skies[0]);
    *solution = (hf_gnss_solution){.time_s = base->time_s,
                                   .tracked = skies[0].count,
                                   .interval_s = fmin(base->time_s - gnss->time_s, HF_MAX_AGE_S)};
    gnss->time_s = base->time_s;
    hf_code_fix point = {0};
    vec_copy(base->time_s - gnss->base_time_s < HF_MAX_AGE_S ? 3 : 0, gnss->base_m,
             point.position_m);
    if (hf_point_fix(&skies[0], &point)) {
        const hf_rotation rotation = hf_rotation_at(&gnss->parameters.orientation, base->time_s);
        hf_orbit_step(gnss, &rotation, &point, solution);
        if (rover != NULL && fabs(rover->time_s - base->time_s) <= SAME_EPOCH_S) {
            hf_select_signals(gnss, rover, &skies[1]);
            find_baseline(gnss, &rotation, &point, solution);
        }
        vec_copy(3, point.position_m, gnss->base_m);
        gnss->base_time_s = base->time_s;
    }
    solution->slips = gnss->baseline.slips;
    solution->mended = gnss->baseline.mended;
    solution->dropped = gnss->baseline.dropped;
    return HF_OK;
}

/* The number of epochs with correlated errors, among those that the relative filter averages. At
 * long baselines, gravity beyond J2 limits that filter's memory to about (variance / jerk
 * density)^(1/5). */
static double baseline_repeats(const hf_gnss_parameters *parameters,
                               const hf_gnss_solution *solution) {
    const double *covariance_m2 = solution->covariance_eci_m2;
    const double variance_m2 = (covariance_m2[0] + covariance_m2[2] + covariance_m2[5]) / 3.0;
    const double jerk_m2_s5 =
        JERK_DENSITY_1_S5 * vec3_dot(solution->baseline_eci_m, solution->baseline_eci_m);
    const double time_s = solution->is_fixed
                              ? parameters->multipath_share * parameters->multipath_time_s
                              : FLOAT_TIME_S;
    return fmax(1.0, fmin(time_s, pow(variance_m2 / jerk_m2_s5, 0.2)) / solution->interval_s);
}

hf_status hf_gnss_fill_input(const hf_gnss *gnss, const hf_gnss_solution *solution,
                             hf_input *input) {
    if (gnss == NULL || solution == NULL || input == NULL) {
        return HF_ERROR_NULL;
    }
    /* Four satellites leave no residual to test, and may be kilometres off in a poor geometry. */
    if (solution->tracked <= 4 && !solution->is_fixed) {
        return HF_OK;
    }
    const double age_s = input->time_s - solution->time_s;
    if (solution->has_orbit && solution->orbit_sigma_m_s < MAX_ORBIT_SIGMA_M_S) {
        const double widening = sqrt(1.0 + ORBIT_TIME_S / solution->interval_s);
        input->present |= HF_SENSOR_BIT(HF_SENSOR_CHIEF_FIX);
        input->age_s[HF_SENSOR_CHIEF_FIX] = age_s;
        vec_copy(6, solution->orbit_eci, input->chief_fix_eci);
        input->chief_sigmas[0] = widening * solution->orbit_sigma_m;
        input->chief_sigmas[1] = widening * solution->orbit_sigma_m_s;
    }
    if (solution->has_baseline) {
        const double repeats = baseline_repeats(&gnss->parameters, solution);
        input->present |= HF_SENSOR_BIT(HF_SENSOR_RELATIVE_POSITION);
        input->age_s[HF_SENSOR_RELATIVE_POSITION] = age_s;
        vec_copy(3, solution->baseline_eci_m, input->relative_position_eci_m);
        for (size_t index = 0; index < 6; ++index) {
            input->position_covariance_m2[index] = solution->covariance_eci_m2[index] * repeats;
        }
    }
    return HF_OK;
}
