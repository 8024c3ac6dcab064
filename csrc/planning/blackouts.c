/* How much of each slot of a grid the thruster's blackouts leave. */
#include "planning/grid.h"
#include "situation/thruster.h"

enum { MOST_PASSAGES = 4 };

/* A slot whose middle is in a blackout is closed, and another keeps what is left of its span. */
static double open_share(const hf_situation *now, double time_s, double span_s) {
    const hf_opening opening = hf_opening_at(now, time_s, 1.0);
    const double open_s =
        fmin(opening.until_s, time_s + 0.5 * span_s) - fmax(opening.from_s, time_s - 0.5 * span_s);
    return opening.from_s <= time_s ? fmin(fmax(open_s / span_s, 0.0), 1.0) : 0.0;
}

void hf_apply_blackouts(const hf_situation *now, hf_grid *grid) {
    hf_slots slots;
    hf_slots_begin(&slots, grid);
    while (hf_slots_next(&slots) && slots.index < HF_MAX_SLOTS) {
        const hf_slot *slot = &slots.slot;
        const int passages = bounded_count(slot->count, 1, MOST_PASSAGES);
        double share = 0.0;
        for (int passage = 0; passage < passages; ++passage) {
            const double orbits =
                round((passage + 0.5) * slot->count / passages - 0.5) - 0.5 * (slot->count - 1.0);
            const double time_s =
                grid->end_time_s - slot->coast_s + orbits * HF_TWO_PI * slots.radian_s;
            share += open_share(now, time_s, slots.step_rad * slots.radian_s + 1.0) / passages;
        }
        const bool is_at_an_end = slots.index == 0 || is_at_trim(&slots);
        grid->closed[slots.index] =
            (uint8_t)(is_at_an_end ? 0.0 : ALL_CLOSED * (1.0 - share) + 0.7);
    }
}
