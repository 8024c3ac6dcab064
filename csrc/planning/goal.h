/* Purpose: state every goal as an orbit to be on at a time, so that the planner only ever
 *          compares two sets of mean elements, and the curvature of the orbit is no error.
 * Inputs:  a goal, and both mean orbits.
 * Outputs: the goal's orbit, the miss from it, and both orbits after a coast or a burn.
 * Source:  DOI 10.15282/ijame.9.2013.28.0150, (5) to (8), for the terminal problems. */
#ifndef HF_PLANNING_GOAL_H
#define HF_PLANNING_GOAL_H

#include "hillframe/planner_state.h"
#include "situation/thruster.h"

/* Of a manoeuvre, and of a hold. */
#define MAX_DURATION_S 1e8

/* The numbers are stored. */
typedef enum {
    GOAL_FORMATION = 0, /* relative elements, with the da that stops along-track drift */
    GOAL_ELEMENTS = 1,  /* the same, with da as it is given */
    GOAL_POINT = 2,     /* at rest in RTN */
    GOAL_ON_AXIS =
        3, /* on the chief's orbit, turned in its plane until the along-track aim is met */
    GOAL_ANYWHERE_ON_AXIS = 4,
    GOAL_THROUGH = 5, /* a position, at any speed */
    GOAL_BASELINE = 6 /* at rest on R and T, with the motion across the track left as it is */
} hf_goal_kind;

static inline bool is_formation(const hf_goal *goal) { return goal->kind <= GOAL_ELEMENTS; }

static inline bool is_on_axis(const hf_goal *goal) {
    return goal->kind == GOAL_ON_AXIS || goal->kind == GOAL_ANYWHERE_ON_AXIS;
}

/* Whether the goal says which coast the deputy ends on. */
static inline bool has_fixed_end(const hf_goal *goal) {
    return goal->kind != GOAL_ANYWHERE_ON_AXIS && goal->kind != GOAL_THROUGH;
}

/* The estimate, after any burn that is still to come. */
hf_pair hf_pair_now(const hf_situation *now);
hf_pair hf_pair_at(const hf_situation *now, const hf_pair *pair, double time_s);
hf_pair hf_pair_after(const hf_situation *now, const hf_pair *pair, const hf_burn *burn);

/* In: the pair at the goal's time, which gives whatever the goal leaves free. */
hf_status hf_goal_orbit(const hf_situation *now, const hf_goal *goal, const hf_pair *end,
                        hf_elements *orbit);

/* The deputy's RTN state. */
hf_status hf_pair_rtn(const hf_earth *earth, const hf_pair *pair, double relative_rtn[6]);

/* The greatest distance that a difference of elements makes, anywhere on an orbit. */
double hf_size_m(const hf_elements *orbit, const double difference_m[6]);

typedef struct {
    double position_m;
    double speed_m_s;
} hf_miss;

/* Of a pair from the goal, were the goal's time the pair's own. It is NaN if there is no such
 * orbit. */
hf_miss hf_miss_of(const hf_situation *now, const hf_goal *goal, const hf_pair *pair);

static inline double tolerance_m(const hf_situation *now, double distance_m) {
    return now->parameters->control.arrival_m + now->parameters->control.arrival_share * distance_m;
}

/* Whether the minimum impulse bit is too large to meet the tolerance. */
static inline bool is_coarse(const hf_situation *now, double distance_m) {
    return now->parameters->thruster.min_impulse_m_s >
           0.25 * now->n_rad_s * tolerance_m(now, distance_m);
}

#endif
