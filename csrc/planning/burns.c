/* From a leg's solution to burns. */
#include "math/solve.h"
#include "planning/primer.h"

typedef struct {
    hf_burn burn; /* its time is the sum of its slots' times, each times its size */
    double size_m;
    double until_s; /* the last time at which a slot may join it */
    double direction[3];
    bool is_between; /* two passages of its place */
} gathering;

/* In order of time. A full plan loses its last. */
static void insert(const hf_burn *burn, hf_plan *plan) {
    uint32_t place = plan->count;
    for (; place > 0 && plan->burns[place - 1].time_s > burn->time_s; --place) {
        if (place < HF_MAX_PLANNED_BURNS) {
            plan->burns[place] = plan->burns[place - 1];
        }
    }
    if (place < HF_MAX_PLANNED_BURNS) {
        plan->burns[place] = *burn;
    }
    plan->count += plan->count < HF_MAX_PLANNED_BURNS;
}

/* The mean time of an even number of passages is half an orbit from their place. So that burn is
 * given as two halves, at the passages on either side. */
static void close_burn(const hf_window *window, gathering *open, hf_plan *plan) {
    const int parts = open->is_between ? 2 : 1;
    const double orbit_s = HF_TWO_PI / window->anomaly_rate_rad_s;
    for (int part = 0; part < parts && open->size_m > 0.0; ++part) {
        hf_burn burn = {.time_s = window->end_time_s + open->burn.time_s / open->size_m +
                                  (part - 0.5 * (parts - 1)) * orbit_s};
        vec3_scale(window->n_rad_s / parts, open->burn.dv_rtn_m_s, burn.dv_rtn_m_s);
        insert(&burn, plan);
    }
    *open = (gathering){0};
}

/* A step and a half of the tour, where its steps are shortest in time. */
double hf_gathering_s(const hf_window *window) {
    return HF_TWO_PI / 16.0 * (1.0 - window->e) / window->anomaly_rate_rad_s;
}

void hf_primer_plan(const hf_leg *leg, hf_plan *plan) {
    const hf_window *window = &leg->window;
    const double reach_s = hf_gathering_s(window);
    hf_tour tour;
    hf_prices prices;
    gathering open = {0};
    hf_tour_begin(&tour, window);
    hf_prices_begin(&prices, leg, leg->dual);
    plan->end_time_s = window->end_time_s;
    plan->count = 0;
    while (plan->count < HF_MAX_PLANNED_BURNS && hf_tour_next(&tour)) {
        const double time_s = -tour.slot.coast_s;
        hf_slot_burn burn;
        if (!burn_at(&prices, &tour.slot, &burn)) {
            continue;
        }
        if (is_at_trim(&tour) || fabs(time_s - open.until_s + 0.5 * reach_s) > 0.501 * reach_s ||
            vec3_dot(burn.direction, open.direction) < ALIKE) {
            close_burn(window, &open, plan);
            open.until_s = time_s + reach_s;
            open.is_between = (int)tour.slot.count % 2 == 0;
            vec_copy(3, burn.direction, open.direction);
        }
        open.size_m += burn.size_m;
        open.burn.time_s += burn.size_m * time_s;
        vec3_combine(1.0, open.burn.dv_rtn_m_s, burn.size_m, burn.direction, open.burn.dv_rtn_m_s);
    }
    close_burn(window, &open, plan);
}

bool hf_trim_of(const hf_leg *leg, double first_weight, double dv_m_s[3]) {
    const hf_slot slot = hf_trim_slot(&leg->window);
    double columns[3][6];
    for (int axis = 0; axis < 3; ++axis) {
        const double unit[3] = {axis == 0, axis == 1, axis == 2};
        double effect[6];
        hf_effect_of(&leg->window, &slot, unit, effect);
        for (int row = 0; row < 6; ++row) {
            columns[axis][row] = weighed(leg->weights[row], effect);
        }
        columns[axis][0] *= first_weight;
    }
    hf_linear_system system = {.count = 3};
    double right[6] = {0.0};
    for (int axis = 0; axis < 3; ++axis) {
        right[axis] =
            leg->window.n_rad_s * (vec_dot(6, columns[axis], leg->wanted_m) +
                                   (first_weight - 1.0) * columns[axis][0] * leg->wanted_m[0]);
        for (int other = 0; other < 3; ++other) {
            system.row[axis][other] = vec_dot(6, columns[axis], columns[other]);
        }
        system.row[axis][axis] += (double)(leg->window.barred_axes >> (uint32_t)axis & 1U);
    }
    const bool is_solved = hf_solve_linear(&system, right) > 0.0;
    vec_copy(3, right, dv_m_s);
    return is_solved;
}
