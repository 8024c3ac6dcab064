#include "planning/burns.h"

#include <string.h>

/* The cosine of the widest angle between slots that one burn stands for. */
static const double ALIKE = 0.97;

/* The longest that one burn is gathered over: a slot and a half, where slots are shortest. */
static double gathering_s(const hf_grid *grid) {
    return HF_TWO_PI / 16.0 * (1.0 - grid->e) / grid->anomaly_rate_rad_s;
}

static bool skip_to_burn(hf_pass *pass) {
    bool has_slot = true;
    do {
        has_slot = hf_pass_next(pass);
    } while (has_slot && !(pass->burn.size_m > 0.0));
    return has_slot;
}

void hf_groups_begin(hf_groups *groups, const hf_transfer *transfer) {
    hf_pass_begin(&groups->pass, transfer);
    groups->has_slot = skip_to_burn(&groups->pass);
}

bool hf_groups_next(hf_groups *groups, hf_group *group) {
    hf_pass *pass = &groups->pass;
    if (!groups->has_slot) {
        return false;
    }
    const hf_grid *grid = pass->slots.grid;
    const hf_slot *slot = &pass->slots.slot;
    const hf_slot_burn first = pass->burn;
    const double first_s = -slot->coast_s;
    double *dv_m_s = group->burn.dv_rtn_m_s;
    double moment_m_s = 0.0;
    *group = (hf_group){.first_slot = pass->slots.index, .passages = (int)slot->count};
    do {
        group->last_slot = pass->slots.index;
        group->size_m += pass->burn.size_m;
        moment_m_s -= pass->burn.size_m * slot->coast_s;
        vec3_combine(1.0, dv_m_s, grid->n_rad_s * pass->burn.size_m, pass->burn.direction, dv_m_s);
        groups->has_slot = skip_to_burn(pass);
    } while (groups->has_slot && !is_at_trim(&pass->slots) && -slot->coast_s >= first_s &&
             -slot->coast_s <= first_s + gathering_s(grid) &&
             vec3_dot(pass->burn.direction, first.direction) >= ALIKE);
    group->burn.time_s = grid->end_time_s + moment_m_s / group->size_m;
    return true;
}

hf_census hf_census_above(const hf_transfer *transfer, double above_m) {
    hf_census found = {.least_m = HUGE_VAL};
    hf_groups groups;
    hf_group group;
    hf_groups_begin(&groups, transfer);
    while (hf_groups_next(&groups, &group)) {
        if (group.size_m > above_m) {
            found.least_m = fmin(found.least_m, group.size_m);
            found.mean_m += (group.size_m - found.mean_m) / ++found.count;
        }
    }
    return found;
}

void hf_take_out(double above_m, double most_m, hf_transfer *transfer) {
    uint8_t *closed = transfer->grid.closed;
    int next = 0;
    hf_groups groups;
    hf_group group;
    hf_groups_begin(&groups, transfer);
    while (hf_groups_next(&groups, &group)) {
        if (group.size_m <= above_m || group.size_m > most_m) {
            memset(&closed[next], ALL_CLOSED, (size_t)(group.first_slot - next));
            next = group.last_slot + 1;
        }
    }
    memset(&closed[next], ALL_CLOSED, (size_t)(HF_MAX_SLOTS - next));
}

static void add_slot(const hf_pass *pass, hf_span *span) {
    const hf_slots *slots = &pass->slots;
    if (pass->burn.size_m > 0.0) {
        double effect[6];
        hf_effect_of(slots->grid, &slots->slot, pass->burn.direction, effect);
        vec6_add_scaled(pass->burn.size_m, effect, span->after_m);
        span->size_m += pass->burn.size_m;
    }
    span->from_s = slots->slot.from_s;
    span->until_s = slots->slot.until_s;
    span->next_slot = slots->index + 1;
    span->slots_left = slots->count - span->next_slot;
}

static void start_span(hf_span *span) {
    vec_copy(6, span->after_m, span->before_m);
    span->size_m = 0.0;
}

void hf_walk_begin(hf_walker *walker, const hf_transfer *transfer) {
    *walker = (hf_walker){0};
    hf_pass_begin(&walker->pass, transfer);
}

void hf_walk(hf_walker *walker, hf_stride stride) {
    hf_pass *pass = &walker->pass;
    hf_span *span = &walker->span;
    start_span(span);
    while (hf_pass_next(pass)) {
        add_slot(pass, span);
        walker->time_s = -pass->slots.slot.coast_s;
        walker->first_s = pass->slots.index == 0 ? walker->time_s : walker->first_s;
        if (span->next_slot <= stride.from_slot ||
            (walker->time_s <= stride.from_s && span->size_m == pass->burn.size_m)) {
            start_span(span);
        } else if (span->size_m > stride.size_m || walker->time_s > stride.time_s) {
            return;
        }
    }
}

hf_span hf_gather(const hf_walker *walker, double most_m) {
    const hf_slot_burn *first = &walker->pass.burn;
    const double until_s = walker->time_s + gathering_s(walker->pass.slots.grid);
    hf_pass ahead = walker->pass;
    hf_span whole = walker->span;
    while (whole.size_m < most_m && hf_pass_next(&ahead)) {
        const bool is_alike =
            !(ahead.burn.size_m > 0.0) ||
            (first->size_m > 0.0 && vec3_dot(ahead.burn.direction, first->direction) >= ALIKE);
        if (!is_alike || is_at_trim(&ahead.slots) || -ahead.slots.slot.coast_s > until_s) {
            break;
        }
        add_slot(&ahead, &whole);
    }
    return whole;
}
