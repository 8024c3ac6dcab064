#include "user_law.h"

#include <math.h>
#include <stddef.h>

bool link_law_is_due(double period_s, double before_s, double time_s) {
    return floor(time_s / period_s + 1e-9) > floor(before_s / period_s + 1e-9);
}

void link_call_law(hf_flight *flight, link_law law, uint32_t (*lap)(void), uint32_t costs[2]) {
    hf_view view;
    double memory[HF_LAW_MEMORY];
    hf_burn burn = {0};
    if (hf_flight_view(flight, &view, memory) != HF_OK) {
        return;
    }
    costs[1] = lap == NULL ? 0 : lap();
    const bool has_burn = law(&view, memory, &burn);
    costs[0] = lap == NULL ? 0 : lap();
    (void)hf_flight_propose(flight, has_burn ? &burn : NULL, memory);
}
