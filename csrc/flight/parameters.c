#include "hillframe/parameters.h"

#include <stddef.h>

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
        .thruster = {.min_impulse_m_s = 1e-4, .max_impulse_m_s = 0.05},
        .control = {.law = HF_LAW_NONE, .cycle_orbits = 1, .deadband_m = 0.5, .lead_time_s = 10.0},
    };
}

/* Keeps the first fault. NaN is within no bounds. */
static void require(const char **fault, const char *name, double value, double least,
                    double greatest) {
    if (*fault == NULL && !(value >= least && value <= greatest)) {
        *fault = name;
    }
}

/* A sigma's square must stay well clear of underflow. */
static const double LEAST_SIGMA = 1e-12;

static void require_optional_sigma(const char **fault, const char *name, double sigma,
                                   double greatest) {
    if (sigma != 0.0) {
        require(fault, name, sigma, LEAST_SIGMA, greatest);
    }
}

static void check_sigmas(const char **fault, const hf_sensor_sigmas *sigmas) {
    require(fault, "sigmas.chief_position_m", sigmas->chief_position_m, LEAST_SIGMA, 1e6);
    require(fault, "sigmas.chief_velocity_m_s", sigmas->chief_velocity_m_s, LEAST_SIGMA, 1e3);
    require_optional_sigma(fault, "sigmas.relative_position_m", sigmas->relative_position_m, 1e6);
    require_optional_sigma(fault, "sigmas.range_m", sigmas->range_m, 1e6);
    require_optional_sigma(fault, "sigmas.range_rate_m_s", sigmas->range_rate_m_s, 1e3);
    require_optional_sigma(fault, "sigmas.bearing_rad", sigmas->bearing_rad, 1.0);
    if (sigmas->range_m == 0.0 || sigmas->bearing_rad == 0.0) {
        /* The filter would have nothing to start from. */
        require(fault, "sigmas.relative_position_m", sigmas->relative_position_m, LEAST_SIGMA, 1e6);
    }
}

static void check_navigation(const char **fault, const hf_navigation_parameters *navigation) {
    require(fault, "navigation.model", navigation->model, 0.0, HF_MODEL_J2_NONLINEAR);
    require(fault, "navigation.empirical_floor_m_s2", navigation->empirical_floor_m_s2, 1e-15, 1.0);
    require(fault, "navigation.empirical_scale", navigation->empirical_scale, 0.0, 1e6);
    require(fault, "navigation.empirical_time_s", navigation->empirical_time_s, 10.0, 1e7);
    require(fault, "navigation.gate_sigmas", navigation->gate_sigmas, 2.0, 1e6);
    require(fault, "navigation.convergence_time_s", navigation->convergence_time_s, 0.0, 1e7);
    require(fault, "navigation.coast_after_s", navigation->coast_after_s, 0.0, 1e7);
    require(fault, "navigation.restart_after_s", navigation->restart_after_s, 1.0, 1e7);
}

static void check_thruster(const char **fault, const hf_thruster_parameters *thruster) {
    require(fault, "thruster.max_impulse_m_s", thruster->max_impulse_m_s, 1e-9, 1e3);
    require(fault, "thruster.min_impulse_m_s", thruster->min_impulse_m_s, 0.0,
            thruster->max_impulse_m_s);
    require(fault, "thruster.magnitude_sigma", thruster->magnitude_sigma, 0.0, 1.0);
    require(fault, "thruster.pointing_sigma_rad", thruster->pointing_sigma_rad, 0.0, 1.0);
}

static void check_control(const char **fault, const hf_control_parameters *control) {
    require(fault, "control.law", control->law, 0.0, HF_LAW_IMPULSIVE);
    require(fault, "control.cycle_orbits", control->cycle_orbits, 1.0, 1000.0);
    for (int i = 0; i < 6; ++i) {
        require(fault, "control.target_roe_m", control->target_roe_m[i], -1e8, 1e8);
    }
    require(fault, "control.deadband_m", control->deadband_m, 0.0, 1e6);
    require(fault, "control.lead_time_s", control->lead_time_s, 0.0, 600.0);
}

const char *hf_parameters_fault(const hf_parameters *parameters) {
    if (parameters == NULL) {
        return "parameters";
    }
    const char *fault = hf_earth_check(&parameters->earth) == HF_OK ? NULL : "earth";
    require(&fault, "step_s", parameters->step_s, 1e-3, HF_MAX_STEP_S);
    check_sigmas(&fault, &parameters->sigmas);
    check_navigation(&fault, &parameters->navigation);
    check_thruster(&fault, &parameters->thruster);
    check_control(&fault, &parameters->control);
    return fault;
}
