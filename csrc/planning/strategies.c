/* What the ends of a transfer say about the avoidance strategy, and how many slots each needs. */
#include "planning/constraints.h"
#include "planning/schedule.h"

enum { FEWEST_SLOTS = 5, FEWEST_SHORT_SLOTS = 3, MOST_SLOTS = 10, MOST_ECCENTRIC_SLOTS = 12 };

/* Of the whole transfer. A burn can slip between two constraints, so nearly every slot may need its
 * own. */
static const double ALL_SLOTS = 24.0;
static const double SHORT_SLOTS = HF_MAX_CONSTRAINTS;
/* More slots in an orbit, for a transfer that fires all the time. */
static const double FIRING_SLOTS = 40.0;

/* How far along the track a formation can touch the zone from. */
static double reach_m(const double roe_m[6], double radius_m) {
    return radius_m + 2.0 * norm_of(roe_m[HF_ROE_DEX], roe_m[HF_ROE_DEY]);
}

/* About how far a formation passes from the track, with the sign of its winding. Far along the
 * track it is free to change, and counts for little. */
static double separation_m(const double roe_m[6], double radius_m) {
    const double *vectors_m = &roe_m[HF_ROE_DEX];
    return vec_dot(2, vectors_m, &vectors_m[2]) / sqrt(1.0 + vec_dot(4, vectors_m, vectors_m)) /
           (1.0 + square(square(roe_m[HF_ROE_DLAMBDA] / reach_m(roe_m, radius_m))));
}

hf_strategy hf_next_strategy(const hf_transfer *transfer, hf_strategy strategy) {
    const double *anomaly_rad = transfer->grid.anomaly_rad;
    const bool can_circle = anomaly_rad[2] - anomaly_rad[0] > 0.9 * HF_TWO_PI;
    return strategy == STRATEGY_SHORT_OF_IT && (can_circle || transfer->grid.is_finite)
               ? STRATEGY_NEAREST
               : (hf_strategy)(strategy + 1);
}

void hf_choose_strategy(hf_transfer *transfer, const double start_m[6], const double end_m[6],
                        double radius_m) {
    hf_avoidance *avoidance = &transfer->avoidance;
    const double ahead = copysign(1.0, start_m[HF_ROE_DLAMBDA]);
    const bool stays = ahead * start_m[HF_ROE_DLAMBDA] > reach_m(start_m, radius_m) &&
                       ahead * end_m[HF_ROE_DLAMBDA] > reach_m(end_m, radius_m);
    avoidance->ahead = ahead;
    avoidance->winding =
        copysign(1.0, separation_m(start_m, radius_m) + separation_m(end_m, radius_m));
    avoidance->strategy =
        stays ? STRATEGY_SHORT_OF_IT : hf_next_strategy(transfer, STRATEGY_SHORT_OF_IT);
}

/* Constraints are tied to the slots, so these stay as they are until the last orbit. */
uint32_t hf_constrained_slots_an_orbit(hf_transfer *transfer, const hf_situation *now,
                                       const hf_schedule *schedule) {
    hf_avoidance *avoidance = &transfer->avoidance;
    const bool is_short = avoidance->strategy == STRATEGY_SHORT_OF_IT;
    const double span_s = schedule->last_s - schedule->first_s;
    const double firing_s = transfer->fuel_m * now->n_rad_s / (schedule->thrust_m_s2 / DUTY);
    const double wanted =
        fmax((is_short ? SHORT_SLOTS : ALL_SLOTS) * now->orbit_s, FIRING_SLOTS * firing_s) / span_s;
    const uint32_t slots_an_orbit = (uint32_t)bounded_count(
        wanted, is_short ? FEWEST_SHORT_SLOTS : FEWEST_SLOTS,
        norm_of(now->mean.chief.ex, now->mean.chief.ey) > 0.3 ? MOST_ECCENTRIC_SLOTS : MOST_SLOTS);
    if (avoidance->slots_an_orbit == 0 ||
        (span_s < now->orbit_s && slots_an_orbit > avoidance->slots_an_orbit)) {
        avoidance->slots_an_orbit = slots_an_orbit;
    }
    return avoidance->slots_an_orbit;
}
