#include "control/laws.h"

static const hf_law_model NO_LAW = {.aim = AIM_NONE};

static const hf_law_model *no_law(void) { return &NO_LAW; }

static const hf_law_model *(*const LAWS[])(void) = {
    [HF_LAW_NONE] = no_law,
    [HF_LAW_IMPULSIVE] = hf_impulsive_law,
    [HF_LAW_DRIFT] = hf_drift_law,
    [HF_LAW_LOOSE] = hf_loose_law,
    [HF_LAW_SLIDING_MASS] = hf_sliding_mass_law,
    [HF_LAW_CONTINUOUS_THRUST] = hf_continuous_thrust_law,
    [HF_LAW_DIFFERENTIAL_DRAG] = hf_differential_drag_law,
    [HF_LAW_USER] = no_law,
};

const hf_law_model *hf_law_of(const hf_parameters *parameters) {
    return LAWS[parameters->control.law]();
}
