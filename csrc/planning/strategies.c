/* What the ends of a transfer say about the avoidance strategy, and how many slots each needs. */
#include "planning/constraints.h"
#include "planning/schedule.h"
#include "safety/guard.h"

enum { FEWEST_SLOTS = 5, FEWEST_SHORT_SLOTS = 3, MOST_SLOTS = 10, MOST_ECCENTRIC_SLOTS = 12 };

/* Of the whole transfer. A burn can slip between two constraints, so nearly every slot may need its
 * own. */
static const double ALL_SLOTS = 24.0;
static const double SHORT_SLOTS = HF_MAX_CONSTRAINTS;
/* More slots in an orbit, for a transfer that fires all the time. */
static const double FIRING_SLOTS = 40.0;

double hf_reach_m(const double roe_m[6], double radius_m) {
    return radius_m + 2.0 * norm_of(roe_m[HF_ROE_DEX], roe_m[HF_ROE_DEY]);
}

/* About how far a formation passes from the track, with the sign of its winding. Far along the
 * track it is free to change, and counts for little. */
static double separation_m(const double roe_m[6], double radius_m) {
    const double *vectors_m = &roe_m[HF_ROE_DEX];
    return vec_dot(2, vectors_m, &vectors_m[2]) / sqrt(1.0 + vec_dot(4, vectors_m, vectors_m)) /
           (1.0 + square(square(roe_m[HF_ROE_DLAMBDA] / hf_reach_m(roe_m, radius_m))));
}

static int8_t side_of(const hf_situation *now, const double roe_m[6]) {
    const double far_m = hf_reach_m(roe_m, now->parameters->safety.keep_out_m);
    const double first_m = roe_m[HF_ROE_DLAMBDA];
    const double last_m =
        first_m - HF_SHEAR * HF_TWO_PI * hf_guarded_orbits(now) * roe_m[HF_ROE_DA];
    return (int8_t)((fmin(first_m, last_m) > far_m) - (fmax(first_m, last_m) < -far_m));
}

void hf_choose_strategy(hf_transfer *transfer, const hf_situation *now, const double start_m[6],
                        const double end_m[6]) {
    const double radius_m = now->parameters->safety.keep_out_m;
    hf_avoidance *avoidance = &transfer->avoidance;
    avoidance->sides[0] = side_of(now, start_m);
    avoidance->sides[1] = side_of(now, end_m);
    avoidance->winding =
        separation_m(start_m, radius_m) + separation_m(end_m, radius_m) < 0.0 ? -1 : 1;
    avoidance->strategy =
        avoidance->sides[0] * avoidance->sides[1] > 0 ? STRATEGY_SHORT_OF_IT : STRATEGY_JUMPING;
}

bool hf_is_jumping(const hf_transfer *transfer) {
    const double *anomaly_rad = transfer->grid.anomaly_rad;
    const uint32_t strategy = transfer->avoidance.strategy;
    return (strategy == STRATEGY_JUMPING || strategy == STRATEGY_COUNTER_COARSE_JUMPING) &&
           anomaly_rad[2] - anomaly_rad[0] < HF_TWO_PI;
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
    const int fine = bounded_count(
        wanted, is_short ? FEWEST_SHORT_SLOTS : FEWEST_SLOTS,
        norm_of(now->mean.chief.ex, now->mean.chief.ey) > 0.3 ? MOST_ECCENTRIC_SLOTS : MOST_SLOTS);
    const uint32_t slots_an_orbit = (uint32_t)(has_coarse_grid(avoidance) ? 2 * fine / 3 : fine);
    if (avoidance->slots_an_orbit == 0 ||
        (span_s < now->orbit_s && slots_an_orbit > avoidance->slots_an_orbit)) {
        avoidance->slots_an_orbit = slots_an_orbit;
    }
    return avoidance->slots_an_orbit;
}
