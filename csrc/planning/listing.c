/* A transfer's burns as the thruster will fly them: joined where one would come before it is free
 * from the last. */
#include "planning/run.h"
#include "planning/schedule.h"

/* Burns are joined if the cosine between them is this or more, or if one is this share of the
 * other; and for no more than a share of the time left. */
static const double JOINED = 0.99;
static const double JOINED_ACROSS_A_GAP = 0.8;
static const double SLIGHT = 0.15;
static const double JOINED_PART = 0.5;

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

static bool can_join(const hf_situation *now, double closing_s, const hf_burn *sum,
                     const hf_burn *next) {
    const bool has_gap = min_gap_s(now) > 0.0;
    const double size_m_s = vec3_norm(sum->dv_rtn_m_s);
    const double next_m_s = vec3_norm(next->dv_rtn_m_s);
    const double start_s = hf_start_of_s(now, sum, closing_s);
    const double longest_s = fmin(hf_arc_s(now), JOINED_PART * (closing_s - start_s));
    const bool is_in_the_way = hf_start_of_s(now, next, closing_s) <
                                   start_s + hf_length_of_s(now, sum) / DUTY + spacing_s(now) &&
                               next->time_s <= hf_opening_at(now, sum->time_s, 1.0).until_s;
    const bool is_slight = fmin(size_m_s, next_m_s) < SLIGHT * fmax(size_m_s, next_m_s);
    const bool is_alike = vec3_dot(sum->dv_rtn_m_s, next->dv_rtn_m_s) >=
                          (has_gap ? JOINED_ACROSS_A_GAP : JOINED) * size_m_s * next_m_s;
    const bool fits = size_m_s + next_m_s <= fmin(now->parameters->thruster.max_impulse_m_s,
                                                  now->thrust_m_s2 * fmax(longest_s, 1.0));
    return is_in_the_way && (is_slight || (is_alike && fits));
}

static void join(const hf_burn *next, hf_burn *sum) {
    const double next_m_s = vec3_norm(next->dv_rtn_m_s);
    sum->time_s +=
        (next->time_s - sum->time_s) * next_m_s / (vec3_norm(sum->dv_rtn_m_s) + next_m_s);
    vec_add(3, sum->dv_rtn_m_s, next->dv_rtn_m_s, sum->dv_rtn_m_s);
}

/* The mean time of an even number of passages is half an orbit from their place. So such a burn is
 * given as two halves, at the passages on either side. */
static void add_group(const hf_group *group, double orbit_s, hf_plan *plan) {
    const int parts = 2 - group->passages % 2;
    for (int part = 0; part < parts; ++part) {
        hf_burn burn = {.time_s = group->burn.time_s + (part - 0.5 * (parts - 1)) * orbit_s};
        vec3_scale(1.0 / parts, group->burn.dv_rtn_m_s, burn.dv_rtn_m_s);
        insert(&burn, plan);
    }
}

void hf_list_burns(hf_run *run) {
    const hf_situation *now = &run->problem.now;
    const hf_transfer *transfer = &run->workspace->transfer;
    const double closing_s = hf_closing_s(now, transfer->grid.end_time_s);
    hf_plan *plan = &run->solution->plan;
    hf_groups groups;
    hf_group sum;
    hf_groups_begin(&groups, transfer);
    *plan = (hf_plan){.end_time_s = transfer->grid.end_time_s};
    for (bool has_sum = hf_groups_next(&groups, &sum);
         has_sum && plan->count < HF_MAX_PLANNED_BURNS;) {
        hf_group next = sum;
        has_sum = hf_groups_next(&groups, &next);
        if (has_sum && next.passages == 1 && sum.passages == 1 &&
            next.burn.time_s < closing_s + now->parameters->step_s &&
            can_join(now, closing_s, &sum.burn, &next.burn)) {
            join(&next.burn, &sum.burn);
        } else {
            add_group(&sum, HF_TWO_PI / transfer->grid.anomaly_rate_rad_s, plan);
            sum = next;
        }
    }
}
