#include <string.h>

#include "batch.h"

hf_status hil_advance(hil_stepper *stepper, const hf_input *input, const link_gnss_input *raw,
                      hf_output *output) {
    hf_input filled;
    if (raw != NULL && stepper->gnss != NULL) {
        filled = *input;
        link_feed_gnss(stepper->gnss, raw, &stepper->solution, &filled);
        input = &filled;
    }
    hf_flight *flight = &stepper->flight;
    const double before_s = flight->navigation.time_s;
    const hf_status status = hf_flight_step(flight, input, output);
    if (stepper->law != NULL && status == HF_OK &&
        link_law_is_due(flight->parameters.control.period_s, before_s, input->time_s)) {
        uint32_t costs[2];
        link_call_law(flight, stepper->law, NULL, costs);
    }
    return status;
}

int hil_step(hil_stepper *stepper, double time_s, const char *chief_fix, const char *position) {
    hf_input input = {.time_s = time_s};
    if (chief_fix != NULL) {
        input.present |= HF_SENSOR_BIT(HF_SENSOR_CHIEF_FIX);
        memcpy(input.chief_fix_eci, chief_fix, sizeof input.chief_fix_eci);
    }
    if (position != NULL) {
        input.present |= HF_SENSOR_BIT(HF_SENSOR_RELATIVE_POSITION);
        memcpy(input.relative_position_eci_m, position, sizeof input.relative_position_eci_m);
    }
    const hf_output *output = &stepper->output;
    stepper->status = hil_advance(stepper, &input, NULL, &stepper->output);
    const bool is_quiet = stepper->status == HF_OK && output->event_count == 0 &&
                          !output->has_slide && !stepper->must_stop &&
                          hf_flight_estimate(&stepper->flight, &stepper->estimate) == HF_OK;
    return is_quiet ? (int)output->mode : -1;
}

hil_progress hil_run_block(hil_stepper *stepper, size_t count, const hf_input *inputs,
                           const link_gnss_input *raw, const bool *sample_here,
                           hil_block_log *log) {
    const hf_flight *flight = &stepper->flight;
    hf_output *output = &log->last_output;
    log->sample_count = 0;
    log->event_count = 0;
    log->plan_count = 0;
    for (size_t step = 0; step < count; ++step) {
        const double time_s = inputs[step].time_s;
        const hf_status status =
            hil_advance(stepper, &inputs[step], raw == NULL ? NULL : &raw[step], output);
        if (status != HF_OK) {
            return (hil_progress){status, step};
        }
        for (uint32_t i = 0; i < output->event_count; ++i) {
            log->events[log->event_count++] = (link_event){time_s, output->events[i]};
        }
        if (output->event_count > 0 && link_has_plan(output->events, output->event_count)) {
            link_read_plan(flight, time_s, &log->plans[log->plan_count++]);
        }
        if (sample_here[step] && stepper->gnss != NULL) {
            log->solutions[log->sample_count] = stepper->solution;
        }
        if (sample_here[step]) {
            link_read_telemetry(flight, &log->samples[log->sample_count++]);
        }
        if (output->has_burn || output->has_slide || output->has_area || stepper->must_stop) {
            return (hil_progress){HF_OK, step + 1};
        }
    }
    return (hil_progress){HF_OK, count};
}

hil_progress hil_run_gnss(hf_gnss *gnss, size_t count, const link_gnss_input *raw,
                          hf_gnss_solution *solutions) {
    for (size_t row = 0; row < count; ++row) {
        const hf_status status = link_solve_gnss(gnss, &raw[row], &solutions[row]);
        if (status != HF_OK) {
            return (hil_progress){status, row};
        }
    }
    return (hil_progress){HF_OK, count};
}
