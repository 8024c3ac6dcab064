#include "hillframe/parameters.h"

#include <stddef.h>

#include "flight/parameter_fields.h"
#include "hillframe/models.h"
#include "math/vector.h"

hf_parameters hf_parameters_default(void) {
    return (hf_parameters){
        .step_s = 1.0,
        .earth = hf_earth_default(),
        .sigmas = {.chief_position_m = 2.0,
                   .chief_velocity_m_s = 0.02,
                   .relative_position_m = 0.05},
        .navigation =
            {
                .model = HF_MODEL_J2_NONLINEAR,
                .empirical_floor_m_s2 = 1e-8,
                .empirical_scale = 1.0,
                .empirical_time_s = 900.0,
                .gate_sigmas = 5.0,
                .convergence_time_s = 1800.0,
                .coast_after_s = 120.0,
                .restart_after_s = 300.0,
            },
        .thruster = {.min_impulse_m_s = 1e-4, .max_impulse_m_s = 0.05, .budget_m_s = 1e6},
        .control = {.law = HF_LAW_NONE,
                    .cycle_orbits = 1,
                    .averaging_orbits = 1,
                    .drag_feedforward = true,
                    .deadband_m = 0.5,
                    .lead_time_s = 10.0,
                    .period_s = 10.0},
        .slider = {.mass_fraction = 0.1, .stroke_m = 1.0, .max_speed_m_s = 0.01, .lag_s = 1.0},
        .safety = {.sigmas = 3.0, .horizon_orbits = 2},
    };
}

/* Keeps the first fault. NaN is within no bounds. */
static void require(const char **fault, const char *name, double value, double least,
                    double greatest) {
    if (*fault == NULL && !(value >= least && value <= greatest)) {
        *fault = name;
    }
}

static void require_optional_sigma(const char **fault, const char *name, double sigma) {
    if (sigma != 0.0) {
        require(fault, name, sigma, HF_LEAST_SIGMA, HUGE_VAL);
    }
}

static void check_sensors(const char **fault, const hf_sensor_sigmas *sigmas) {
    require_optional_sigma(fault, "sigmas.relative_position_m", sigmas->relative_position_m);
    require_optional_sigma(fault, "sigmas.range_m", sigmas->range_m);
    require_optional_sigma(fault, "sigmas.range_rate_m_s", sigmas->range_rate_m_s);
    require_optional_sigma(fault, "sigmas.bearing_rad", sigmas->bearing_rad);
    if (sigmas->range_m == 0.0 || sigmas->bearing_rad == 0.0) {
        /* The filter would have nothing to start from. */
        require(fault, "sigmas.relative_position_m", sigmas->relative_position_m, HF_LEAST_SIGMA,
                HUGE_VAL);
    }
}

const char *hf_parameters_fault(const hf_parameters *parameters) {
    if (parameters == NULL) {
        return "parameters";
    }
    const char *fault = hf_earth_check(&parameters->earth) == HF_OK ? NULL : "earth";
#define REQUIRE(member, least, greatest)                                                           \
    require(&fault, #member, parameters->member, least, greatest);
    HF_PARAMETER_FIELDS(REQUIRE)
#undef REQUIRE
    check_sensors(&fault, &parameters->sigmas);
    const hf_control_parameters *control = &parameters->control;
    require(&fault, "thruster.min_impulse_m_s", parameters->thruster.min_impulse_m_s, 0.0,
            parameters->thruster.max_impulse_m_s);
    if (control->law == HF_LAW_LOOSE) {
        require(&fault, "control.cycle_orbits", control->cycle_orbits,
                2.0 * control->averaging_orbits, HUGE_VAL);
    }
    if (control->law == HF_LAW_SLIDING_MASS) {
        /* The masses' speeds are not measured, and a range rate would see them. */
        require(&fault, "sigmas.range_rate_m_s", parameters->sigmas.range_rate_m_s, 0.0, 0.0);
    }
    return fault;
}
