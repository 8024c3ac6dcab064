#include "planning/walk.h"

static void add_slot(const hf_tour *tour, const hf_slot_burn *burn, hf_span *span) {
    if (burn->size_m > 0.0) {
        double effect[6];
        hf_effect_of(tour->window, &tour->slot, burn->direction, effect);
        for (int i = 0; i < 6; ++i) {
            span->after_m[i] += burn->size_m * effect[i];
        }
        span->size_m += burn->size_m;
    }
    span->from_s = tour->slot.from_s;
    span->until_s = tour->slot.until_s;
    span->next_slot = (uint32_t)tour->index + 1U;
    span->slots_left = (uint32_t)(tour->count - 1 - tour->index);
}

void hf_walk(const hf_leg *leg, hf_stride stride, hf_stop *stop) {
    hf_tour tour;
    hf_prices prices;
    hf_slot_burn burn = {0};
    hf_span *span = &stop->slot;
    hf_tour_begin(&tour, &leg->window);
    hf_prices_begin(&prices, leg, leg->dual);
    *stop = (hf_stop){0};
    for (bool has_stopped = false; !has_stopped && hf_tour_next(&tour);) {
        (void)burn_at(&prices, &tour.slot, &burn);
        add_slot(&tour, &burn, span);
        stop->time_s = -tour.slot.coast_s;
        stop->first_s = tour.index == 0 ? stop->time_s : stop->first_s;
        if (span->next_slot <= stride.from_slot ||
            (stop->time_s <= stride.from_s && span->size_m == burn.size_m)) {
            vec_copy(6, span->after_m, span->before_m);
            span->size_m = 0.0;
        } else {
            has_stopped = span->size_m > stride.size_m || stop->time_s > stride.time_s;
        }
    }
    stop->whole = *span;
    const double until_s = stop->time_s + hf_gathering_s(&leg->window);
    while (stop->whole.size_m < stride.gathered_m && hf_tour_next(&tour) && !is_at_trim(&tour) &&
           -tour.slot.coast_s <= until_s) {
        hf_slot_burn next;
        if (burn_at(&prices, &tour.slot, &next) &&
            !(burn.size_m > 0.0 && vec3_dot(next.direction, burn.direction) >= ALIKE)) {
            break;
        }
        add_slot(&tour, &next, &stop->whole);
    }
}
