#include <math.h>

#include "packets.h"

void link_read_telemetry(const hf_flight *flight, link_telemetry *telemetry) {
    hf_estimate *estimate = &telemetry->estimate;
    hf_history history = {.time_s = (double)NAN};
    telemetry->guidance = (hf_guidance_status){.least_range_m = (double)NAN};
    (void)hf_flight_history(flight, &history);
    (void)hf_flight_guidance(flight, &telemetry->guidance);
    telemetry->mode = history.mode;
    if (hf_flight_estimate(flight, estimate) == HF_OK) {
        return;
    }
    estimate->time_s = history.time_s;
    for (int i = 0; i < 6; ++i) {
        estimate->relative_rtn[i] = (double)NAN;
        estimate->chief_eci[i] = (double)NAN;
        estimate->empirical_rtn_m_s2[i / 2] = (double)NAN;
        for (int j = 0; j < 6; ++j) {
            estimate->covariance_rtn[i][j] = (double)NAN;
        }
    }
}
