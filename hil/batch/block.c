#include <math.h>

#include "batch.h"

static void take_sample(const hf_flight *flight, double time_s, uint32_t mode, hil_sample *sample) {
    hf_estimate *estimate = &sample->estimate;
    sample->mode = mode;
    (void)hf_flight_guidance(flight, &sample->guidance);
    if (hf_flight_estimate(flight, estimate) == HF_OK) {
        return;
    }
    estimate->time_s = time_s;
    for (int i = 0; i < 6; ++i) {
        estimate->relative_rtn[i] = (double)NAN;
        estimate->chief_eci[i] = (double)NAN;
        estimate->empirical_rtn_m_s2[i / 2] = (double)NAN;
        for (int j = 0; j < 6; ++j) {
            estimate->covariance_rtn[i][j] = (double)NAN;
        }
    }
}

hil_progress hil_run_block(hf_flight *flight, size_t count, const hf_input *inputs,
                           const bool *sample_here, hil_block_log *log) {
    hf_output *output = &log->last_output;
    log->sample_count = 0;
    log->event_count = 0;
    for (size_t step = 0; step < count; ++step) {
        const double time_s = inputs[step].time_s;
        const hf_status status = hf_flight_step(flight, &inputs[step], output);
        if (status != HF_OK) {
            return (hil_progress){status, step};
        }
        for (uint32_t i = 0; i < output->event_count; ++i) {
            log->events[log->event_count++] = (hil_timed_event){time_s, output->events[i]};
        }
        if (sample_here[step]) {
            take_sample(flight, time_s, output->mode, &log->samples[log->sample_count++]);
        }
        if (output->has_burn || output->has_slide) {
            return (hil_progress){HF_OK, step + 1};
        }
    }
    return (hil_progress){HF_OK, count};
}
