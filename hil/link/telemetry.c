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

bool link_has_plan(const hf_event *events, uint32_t count) {
    bool found = false;
    for (uint32_t i = 0; i < count; ++i) {
        found = found || events[i].id == HF_EVENT_PLAN_MADE;
    }
    return found;
}

void link_read_plan(const hf_flight *flight, double time_s, link_plan *plan) {
    plan->time_s = time_s;
    if (hf_flight_plan(flight, &plan->plan) != HF_OK) {
        plan->plan = (hf_plan){.end_time_s = time_s};
    }
    for (uint32_t i = plan->plan.count; i < HF_MAX_PLANNED_BURNS; ++i) {
        plan->plan.burns[i] = (hf_burn){0};
    }
}
