/* Purpose: keep the linear constraints that lead a transfer round the keep-out zone.
 * Inputs:  the violations that a check of its solution has found.
 * Outputs: rows of the transfer problem. Each is a half-space for the burns up to a time, whose
 *          plane touches the zone. Which side of the zone it lies on is the avoidance strategy.
 * Limits:  the zone is not convex, so the result is only a local optimum.
 * Source:  Kelley, The Cutting-Plane Method for Solving Convex Programs, 1960. */
#ifndef HF_PLANNING_CONSTRAINTS_H
#define HF_PLANNING_CONSTRAINTS_H

#include "planning/duals.h"
#include "situation/situation.h"

/* The avoidance strategies, in the order in which they are tried. In the first, every coast stays
 * ahead of the zone, or every one behind. In the others, each violation is pushed out on its
 * nearest side. They are named for three choices:
 *
 *     jumping   in under an orbit, pieces may carry the coast across the zone
 *     coarse    the grid has fewer slots
 *     counter   coasts wind round the track the other way from the nearer end's
 */
enum {
    STRATEGY_SHORT_OF_IT = 0,
    STRATEGY_JUMPING,
    STRATEGY_COARSE,
    STRATEGY_COUNTER_COARSE_JUMPING,
    STRATEGY_COUNTER,
    STRATEGY_COUNT
};

/* 1 if its coasts are to circle the track as with parallel vectors, or -1. */
static inline double winding_of(const hf_avoidance *avoidance) {
    const bool is_counter = avoidance->strategy == STRATEGY_COUNTER_COARSE_JUMPING ||
                            avoidance->strategy == STRATEGY_COUNTER;
    return is_counter ? -avoidance->winding : avoidance->winding;
}

static inline bool has_coarse_grid(const hf_avoidance *avoidance) {
    return avoidance->strategy == STRATEGY_COARSE ||
           avoidance->strategy == STRATEGY_COUNTER_COARSE_JUMPING;
}

/* strategies.c. How far along the track a formation can touch the zone from. */
double hf_reach_m(const double roe_m[6], double radius_m);

/* The first to try, from the formations at both ends. */
void hf_choose_strategy(hf_transfer *transfer, const hf_situation *now, const double start_m[6],
                        const double end_m[6]);

/* Whether only the coasts between a burn's impulses must be clear, and not every one that it would
 * pass through if it were continuous. */
bool hf_is_jumping(const hf_transfer *transfer);

uint32_t hf_constrained_slots_an_orbit(hf_transfer *transfer, const hf_situation *now,
                                       const hf_schedule *schedule);

/* The weighted change of the final elements, by all burns up to a time, must reach wanted_m. */
typedef struct {
    double time_s; /* from the transfer's end */
    double weights[6];
    double wanted_m;
    double depth_m; /* of the violation that it answers */
} hf_constraint;

/* Those for the deepest violations of one check. */
enum { MAX_VIOLATIONS = 3 };
typedef struct {
    int count;
    hf_constraint constraints[MAX_VIOLATIONS];
} hf_cuts;

/* Of the violations, or zero. */
double hf_deepest_m(const hf_cuts *cuts);

/* constraints.c. Where the rows are full, those with the lowest dual variables make room. */
void hf_add_constraints(hf_transfer *transfer, const hf_cuts *cuts);

/* Drop the one with the highest dual variable, which is the likeliest to block the way. Returns
 * whether there was any. */
bool hf_drop_dearest_constraint(hf_transfer *transfer);
void hf_drop_constraints(hf_transfer *transfer);

/* Whether the solution breaks a constraint by so much, or pays so much for it, that it is wrong. */
bool hf_is_blocked(const hf_transfer *transfer, const hf_situation *now);

/* Restate the constraints for a transfer's new coast. */
void hf_carry_constraints(hf_transfer *transfer, const hf_coast_link *old);

/* The first burn is now later. Constraints that bear on it wait with it, unless it has been
 * flown. */
void hf_move_start(hf_transfer *transfer, double first_burn_s, bool has_burnt);

/* Round a constraint, so that every processor has the same. In: what it wants beyond a change. */
double hf_round_constraint(const hf_transfer *transfer, double weights[6], const double change_m[6],
                           double more_m);

#endif
