#include <stddef.h>

#include "common/events.h"
#include "flight/guidance.h"
#include "flight/integrity.h"
#include "hillframe/flight.h"
#include "math/vector.h"
#include "navigation/navigation.h"

hf_status hf_flight_init(hf_flight *flight, const hf_parameters *parameters) {
    if (flight == NULL || parameters == NULL) {
        return HF_ERROR_NULL;
    }
    if (hf_parameters_fault(parameters) != NULL) {
        return HF_ERROR_PARAMETER;
    }
    hf_store_parameters(flight, parameters);
    flight->has_stepped = false;
    flight->is_restored = false;
    flight->mode = HF_MODE_STANDBY;
    flight->burn_count = 0;
    hf_navigation_init(&flight->navigation);
    hf_guidance_init(&flight->guidance, parameters);
    hf_seal_filters(flight);
    return HF_OK;
}

hf_status hf_flight_set_parameters(hf_flight *flight, const hf_parameters *parameters) {
    if (flight == NULL || parameters == NULL) {
        return HF_ERROR_NULL;
    }
    if (!(flight->parameters.step_s > 0.0)) {
        return HF_ERROR_NOT_READY;
    }
    if (hf_parameters_fault(parameters) != NULL) {
        return HF_ERROR_PARAMETER;
    }
    hf_take_new_table(&flight->guidance, &flight->parameters, parameters);
    hf_store_parameters(flight, parameters);
    return HF_OK;
}

static hf_mode choose_mode(const hf_flight *flight) {
    const hf_navigation *navigation = &flight->navigation;
    const hf_navigation_parameters *limits = &flight->parameters.navigation;
    if (!navigation->relative.started) {
        return HF_MODE_STANDBY;
    }
    const double gap_s = hf_navigation_gap_s(navigation);
    if (gap_s > limits->coast_after_s ||
        hf_navigation_is_disputed(navigation, &flight->parameters)) {
        return HF_MODE_COASTING;
    }
    if (navigation->time_s - gap_s <
        navigation->relative.start_time_s + limits->convergence_time_s) {
        return HF_MODE_CONVERGING;
    }
    const hf_guidance *guidance = &flight->guidance;
    if (guidance->least_range_m < flight->parameters.safety.keep_out_m) {
        return HF_MODE_ESCAPING;
    }
    if (guidance->commanded) {
        return HF_MODE_MANOEUVRING;
    }
    return flight->parameters.control.law == HF_LAW_NONE ? HF_MODE_TRACKING : HF_MODE_KEEPING;
}

static bool is_trusted(hf_mode mode) {
    return mode != HF_MODE_STANDBY && mode != HF_MODE_CONVERGING && mode != HF_MODE_COASTING;
}

static void guide(hf_flight *flight, hf_output *output) {
    hf_mode mode = choose_mode(flight);
    if (is_trusted(mode)) {
        hf_guidance_step(flight, output);
        mode = choose_mode(flight);
    } else if (mode != HF_MODE_COASTING) {
        /* Plans outlive a gap, but not the estimate that they were made from. */
        flight->guidance.taken_up = false;
        flight->guidance.escape.level = 0;
        flight->guidance.least_range_m = (double)NAN;
    }
    if (mode != flight->mode) {
        raise_event(output, HF_EVENT_MODE_CHANGED, mode);
        flight->mode = mode;
    }
    output->mode = mode;
}

hf_status hf_flight_step(hf_flight *flight, const hf_input *input, hf_output *output) {
    if (flight == NULL || input == NULL || output == NULL) {
        return HF_ERROR_NULL;
    }
    if (!isfinite(input->time_s)) {
        return HF_ERROR_NOT_FINITE;
    }
    if (flight->has_stepped && input->time_s <= flight->navigation.time_s) {
        return HF_ERROR_TIME_ORDER;
    }
    bool was_damaged = false;
    if (hf_repair_parameters(flight, &was_damaged) != HF_OK) {
        return HF_ERROR_CORRUPT;
    }
    if (!(flight->parameters.step_s > 0.0)) {
        return HF_ERROR_NOT_READY;
    }
    *output = (hf_output){0};
    if (was_damaged) {
        raise_event(output, HF_EVENT_MEMORY_FAULT, HF_MEMORY_PARAMETERS);
    }
    if (flight->is_restored) {
        raise_event(output, HF_EVENT_WARM_RESTART, 0);
    }
    flight->has_stepped = true;
    flight->is_restored = false;
    hf_check_filters(flight, output);
    hf_navigation_predict(&flight->navigation, &flight->parameters, input->time_s, output);
    hf_navigation_update(&flight->navigation, &flight->parameters, input, output);
    hf_seal_filters(flight);
    guide(flight, output);
    return HF_OK;
}

hf_status hf_flight_history(const hf_flight *flight, hf_history *history) {
    if (flight == NULL || history == NULL) {
        return HF_ERROR_NULL;
    }
    *history = (hf_history){
        .time_s = flight->has_stepped ? flight->navigation.time_s : (double)NAN,
        .mode = flight->mode,
        .burn_count = flight->burn_count,
        .last_burn = flight->navigation.burn,
    };
    return HF_OK;
}

hf_status hf_flight_guidance(const hf_flight *flight, hf_guidance_status *status) {
    if (flight == NULL || status == NULL) {
        return HF_ERROR_NULL;
    }
    const hf_guidance *guidance = &flight->guidance;
    vec_copy(6, guidance->target_roe_m, status->target_roe_m);
    status->delta_v_m_s = guidance->spent_m_s;
    status->least_range_m = guidance->least_range_m;
    status->decay_m_s = guidance->decay.rate_m_s;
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
