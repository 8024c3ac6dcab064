/* The planner's problem, solution and workspace, given only so that the caller can allocate them.
 * Every field is private, and may change in any release. */
#ifndef HILLFRAME_PLANNER_STATE_H
#define HILLFRAME_PLANNER_STATE_H

#include "hillframe/elements.h"
#include "hillframe/signals.h"
#include "hillframe/situation_state.h"
#include <stdbool.h>
#include <stdint.h>

#define HF_MAX_SLOTS 147
#define HF_MAX_CONSTRAINTS 14
#define HF_MAX_ROWS 20
#define HF_TRIANGLE_SIZE 210

/* Where to be, and when. */
typedef struct {
    uint32_t kind; /* hf_goal_kind */
    double end_time_s;
    double roe_m[6]; /* as a target is stated */
    double aim_rtn_m[3];
} hf_goal;

/* Both mean orbits at one time. */
typedef struct {
    double time_s;
    hf_elements chief;
    hf_elements deputy;
} hf_pair;

/* All that the planner is asked. A search starts from nothing, and a replan from the last
 * solution. */
typedef struct {
    hf_situation now;
    hf_goal goal;
    hf_pair start; /* after every burn that will be flown before the plan starts */
    double first_burn_s;
    bool is_search;
    bool must_arrive;       /* so the large burns end early, and leave their errors to a trim */
    bool has_deadline;      /* or else the goal's time is the planner's to choose */
    double start_time_s;    /* search: from which a duration is counted */
    double fuel_m_s;        /* search: the delta-v that may be spent */
    double hold_s;          /* search: at the goal */
    bool has_burnt;         /* replan: since the last solution */
    uint32_t extensions;    /* how often the goal's time may be put back, for a way round a zone */
    double distance_m;      /* replan: of the whole manoeuvre */
    double slight_m;        /* replan that need not arrive: a miss that is left alone */
    double flown_s;         /* replan: the last plan's burns up to this time are in the start */
    double decay_sigma_m_s; /* replan: of the rate of da */
} hf_problem;

/* The slots of time in which a transfer may burn, on the orbit that the deputy would coast
 * along. */
typedef struct {
    double end_time_s;
    double e;
    double n_rad_s;
    double anomaly_rate_rad_s;
    double perigee_rad; /* at the end */
    double turn_rad_s;  /* of the perigee */
    double shear_1_s[3][3];
    double anomaly_rad[3];  /* eccentric: of the first slot, the last and the trim */
    double end_anomaly_rad; /* mean */
    double authority_m_s;   /* the thruster's mean acceleration, over n */
    double piece_m;         /* the largest burn that is flown whole or not at all */
    double last_m;          /* the last slot's capacity; a burn centred on it can spill over */
    double trim_m;
    double split_s;          /* from the end: where its middle orbits are parted, if among them */
    uint32_t slots_an_orbit; /* or in the whole grid, if that is shorter */
    uint32_t laps;           /* orbits that have slots of their own */
    uint32_t barred_axes;
    bool is_finite; /* its burns, which so pass through every coast between their ends */
    uint8_t closed[HF_MAX_SLOTS]; /* how much of each slot, of 255: by blackouts, or by pruning */
} hf_grid;

/* How a transfer's elements, which are about the deputy's coast, stand to the chief's. */
typedef struct {
    double to_chief_m[6]; /* the change that would lead to the chief's orbit */
    double e_axes_rad;    /* from the chief's node */
    double i_axes_rad;
    double place_rad; /* the chief's, at the end */
} hf_coast_link;

/* How a transfer avoids the keep-out zone. */
typedef struct {
    hf_elements chief; /* both mean orbits at the end, with no burn */
    hf_elements coast;
    double decay_m_s;
    hf_coast_link link;
    hf_uncertainty sigma; /* of the estimate, when no burn has just been flown */
    double radius_m;      /* of the zone that its constraints were made for */
    int8_t sides[2];      /* of the start and the goal: 1 ahead of the zone, -1 behind, or 0 */
    int8_t winding;       /* 1 if the ends circle the track as with parallel vectors, or -1 */
    uint32_t strategy;    /* see constraints.h */
    uint32_t slots_an_orbit;
    double passing_s; /* from the end: by when a long coast must be set to pass the zone, or zero */
    bool gives_way;   /* it has a constraint for a neighbour */
    double fair_fuel_m; /* constraints that lead to more of either are the wrong ones */
    double fair_miss_m;
} hf_avoidance;

/* What a transfer keeps back for the errors of its burns. */
typedef struct {
    double harmless_m_s; /* the largest burn whose error needs no correction; zero if not yet set */
    double landing_m_s;  /* the largest that the guard lets end on the goal's coast, or infinity */
    double seeing_s;     /* the time that the filter takes to see most of a burn's error */
    uint32_t rounds;     /* of correction, after the last large burn */
    bool learns_range;   /* it keeps time to mend an error of range that its burns will reveal */
    bool is_pressed;     /* it has fallen short, and so counts on more of the thruster */
} hf_reserve;

/* The transfer problem, which is convex, and its dual solution. Its first six rows are the parts of
 * the miss at the goal. The rest are keep-out constraints, in order of time. */
typedef struct {
    hf_grid grid;
    double first_burn_s;
    float weights[HF_MAX_ROWS][6]; /* of the change of the final elements, rounded to fit */
    double wanted_m[HF_MAX_ROWS];
    float ignored_m[6]; /* of the miss, as noise, and so not wanted */
    double dual[HF_MAX_ROWS];
    double constraint_s[HF_MAX_CONSTRAINTS]; /* each counts the burns up to this, from the end */
    uint32_t constraints;
    uint32_t status;     /* hf_transfer_status */
    bool is_constrained; /* it has had a constraint */
    hf_reserve reserve;
    double grain_m; /* to which the miss is rounded */
    double slack_m;
    double constraint_slack_m;
    double gain_m;
    double fuel_m; /* as delta-v over n */
    double miss_m;
    double barred_m; /* more of it, across the track, that the thruster has no axis for */
    hf_avoidance avoidance;
} hf_transfer;

typedef struct {
    uint32_t iterations;  /* of Newton's method */
    uint32_t evaluations; /* of a slot or a row in an iteration, or of a chord in a check */
} hf_planner_statistics;

typedef struct {
    uint32_t status; /* hf_planner_status */
    uint32_t reason; /* hf_reason, with a refusal */
    hf_plan plan;
    double closing_s; /* the last start for any of its burns but the trim */
    double cost_m_s;
    double whole_m_s;  /* the greatest cost of any plan of its manoeuvre */
    double growth_m_s; /* of that cost since the last plan, if no burn came between them */
    double distance_m;
    double enough_s;     /* with a refusal: a duration that would do, or infinity */
    double needed_m_s;   /* the same: the delta-v that would do */
    bool has_new_detour; /* round a neighbour */
    hf_planner_statistics statistics;
    hf_transfer transfer; /* the warm start of the next replan */
} hf_solution;

/* Along a line of dual variables, a slot's |p|^2 - 1 is a quadratic. Single precision is ample for
 * the length of a step. */
typedef struct {
    float square;
    float cross;
    float curve;
    float capacity_m;
} hf_line_slot;

typedef struct {
    hf_transfer transfer;
    union { /* an iteration has finished with the first when it begins the second */
        double hessian_m[HF_TRIANGLE_SIZE]; /* the lower triangle, by rows */
        hf_line_slot line[HF_MAX_SLOTS];
    };
} hf_planner_workspace;

/* A problem, with copies of what its situation points to. */
typedef struct {
    uint32_t number;
    hf_parameters parameters;
    hf_problem problem;
#if HF_MAX_NEIGHBOURS > 0
    hf_neighbour neighbours[HF_MAX_NEIGHBOURS];
#endif
} hf_request;

#endif
