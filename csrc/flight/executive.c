#include <stddef.h>

#include "common/events.h"
#include "control/keeping.h"
#include "hillframe/flight.h"
#include "math/vector.h"
#include "navigation/navigation.h"

/* How long control waits after the estimate gave no mean elements. */
static const double PLANNING_RETRY_S = 600.0;

hf_status hf_flight_init(hf_flight *flight, const hf_parameters *parameters) {
    if (flight == NULL || parameters == NULL) {
        return HF_ERROR_NULL;
    }
    if (hf_parameters_fault(parameters) != NULL) {
        return HF_ERROR_PARAMETER;
    }
    flight->parameters = *parameters;
    flight->has_stepped = false;
    flight->mode = HF_MODE_STANDBY;
    flight->burn_count = 0;
    hf_navigation_init(&flight->navigation);
    hf_keeping_reset(&flight->keeping, 0.0);
    return HF_OK;
}

static hf_mode choose_mode(const hf_flight *flight) {
    const hf_navigation *navigation = &flight->navigation;
    const hf_navigation_parameters *limits = &flight->parameters.navigation;
    if (!navigation->relative.started) {
        return HF_MODE_STANDBY;
    }
    const double gap_s = hf_navigation_gap_s(navigation);
    if (gap_s > limits->coast_after_s) {
        return HF_MODE_COASTING;
    }
    if (navigation->time_s - gap_s <
        navigation->relative.start_time_s + limits->convergence_time_s) {
        return HF_MODE_CONVERGING;
    }
    return flight->parameters.control.law == HF_LAW_NONE ? HF_MODE_TRACKING : HF_MODE_KEEPING;
}

static void update_mode(hf_flight *flight, hf_output *output) {
    const hf_mode mode = choose_mode(flight);
    if (mode != flight->mode) {
        raise_event(output, HF_EVENT_MODE_CHANGED, mode);
        /* Plans outlive a gap, but not the estimate that they were made from. */
        if (mode == HF_MODE_STANDBY || flight->mode == HF_MODE_STANDBY) {
            hf_keeping_reset(&flight->keeping, flight->navigation.time_s);
        }
        flight->mode = mode;
    }
    output->mode = mode;
}

static void run_control(hf_flight *flight, hf_output *output) {
    hf_navigation *navigation = &flight->navigation;
    const hf_parameters *parameters = &flight->parameters;
    if (navigation->burn_pending ||
        !hf_keeping_is_due(&flight->keeping, parameters, navigation->time_s)) {
        return;
    }
    hf_control_input input = {
        .time_s = navigation->time_s,
        .da_sigma_m = hf_navigation_da_sigma_m(navigation, &parameters->earth),
    };
    double deputy_eci[6];
    vec_add(6, navigation->chief.state_eci, navigation->relative.state, deputy_eci);
    const hf_status status = hf_formation_of(&parameters->earth, navigation->chief.state_eci,
                                             deputy_eci, true, &input.mean);
    if (status != HF_OK) {
        raise_event(output, HF_EVENT_PLANNING_FAILED, status);
        hf_keeping_reset(&flight->keeping, navigation->time_s + PLANNING_RETRY_S);
        return;
    }
    hf_keeping_step(&flight->keeping, parameters, &input, output);
    if (output->has_burn) {
        navigation->burn = output->burn;
        navigation->burn_pending = true;
        ++flight->burn_count;
        raise_event(output, HF_EVENT_BURN_COMMANDED, flight->burn_count);
    }
}

hf_status hf_flight_step(hf_flight *flight, const hf_input *input, hf_output *output) {
    if (flight == NULL || input == NULL || output == NULL) {
        return HF_ERROR_NULL;
    }
    if (!(flight->parameters.step_s > 0.0)) {
        return HF_ERROR_NOT_READY;
    }
    if (!isfinite(input->time_s)) {
        return HF_ERROR_NOT_FINITE;
    }
    if (flight->has_stepped && input->time_s <= flight->navigation.time_s) {
        return HF_ERROR_TIME_ORDER;
    }
    flight->has_stepped = true;
    *output = (hf_output){0};
    hf_navigation_predict(&flight->navigation, &flight->parameters, input->time_s, output);
    hf_navigation_update(&flight->navigation, &flight->parameters, input, output);
    update_mode(flight, output);
    if (flight->mode == HF_MODE_KEEPING) {
        run_control(flight, output);
    }
    return HF_OK;
}

hf_status hf_flight_estimate(const hf_flight *flight, hf_estimate *estimate) {
    if (flight == NULL || estimate == NULL) {
        return HF_ERROR_NULL;
    }
    if (!flight->navigation.relative.started) {
        return HF_ERROR_NOT_READY;
    }
    hf_navigation_estimate(&flight->navigation, estimate);
    return HF_OK;
}

hf_status hf_flight_sensor_record(const hf_flight *flight, hf_sensor sensor,
                                  hf_sensor_record *record) {
    if (flight == NULL || record == NULL) {
        return HF_ERROR_NULL;
    }
    if ((uint32_t)sensor >= HF_SENSOR_COUNT) {
        return HF_ERROR_RANGE;
    }
    *record = flight->navigation.sensors[sensor].record;
    return HF_OK;
}
