/* The planner's part of hf_flight. Every field is private, and may change in any release. */
#ifndef HILLFRAME_PLANNER_STATE_H
#define HILLFRAME_PLANNER_STATE_H

#include "hillframe/elements.h"
#include "hillframe/signals.h"
#include <stdbool.h>
#include <stdint.h>

#define HF_MAX_WAYPOINTS 2
#define HF_MAX_SLOTS 146

/* Where to be, and when. */
typedef struct {
    uint32_t kind;
    double end_time_s;
    double roe_m[6]; /* as a target is stated */
    double aim_rtn_m[3];
} hf_goal;

typedef struct {
    double end_time_s;
    double roe_m[6];
} hf_waypoint;

/* The legs before the last, which ends at the goal. */
typedef struct {
    uint32_t count;
    uint32_t level_legs; /* a bit for each leg that keeps da as it is */
    hf_waypoint waypoints[HF_MAX_WAYPOINTS];
} hf_route;

typedef struct {
    uint32_t stage;
    hf_goal goal;
    hf_route route;
    bool stops; /* for format 1, which has no kinds of goal */
    bool must_arrive;
    bool is_announced; /* whether the plan of this leg has been given out */
    double start_time_s;
    double deadline_s; /* none, if it is not after the start */
    double hold_s;
    double distance_m;
    double limit_m_s; /* the total spent at which it is given up */
    double due_time_s;
    double next_pose_s;
    double last_burn_s;
    hf_burn burn;       /* what is left of the one in hand */
    uint32_t trial;     /* which share of a piece the guard is asked about next */
    uint32_t setbacks;  /* vetoes and escapes since it was last routed */
    uint32_t shortfall; /* hf_reason: why a burn was not flown whole */
} hf_manoeuvre;

/* The slots of time in which one leg may burn, on the orbit that the deputy would coast along. */
typedef struct {
    double end_time_s;
    double e;
    double n_rad_s;
    double anomaly_rate_rad_s;
    double perigee_rad; /* at the end */
    double turn_rad_s;
    double shear_1_s[3][3];
    double anomaly_rad[3];  /* eccentric: of the first slot, the last and the trim; zero is passed
                               last */
    double end_anomaly_rad; /* mean */
    double authority_m_s;
    double piece_m;
    double last_m; /* a burn centred on the last slot can spill over it */
    double trim_m;
    double along_share;
    uint32_t places; /* steps of anomaly in an orbit, or in the window if that is shorter */
} hf_window;

/* One leg as a convex problem, and how far its solution has got. */
typedef struct {
    hf_window window;
    double weights[6][6]; /* from the elements at the end to the six parts of the miss */
    double wanted_m[6];
    double slack_m;
    double dual[6];
    double gain_m;
    double fuel_m;
    double miss_m;
    bool is_pressed; /* it has fallen short, and so keeps nothing in reserve */
    uint32_t iterations;
    uint32_t status;
} hf_leg;

/* The search for a route that can be flown, is safe and can be paid for. */
typedef struct {
    uint32_t stage;
    uint32_t reason;
    uint64_t tried; /* a bit for each route */
    uint32_t tries;
    uint32_t stretches;
    uint32_t leg_index;
    bool is_for_command;
    bool has_deadline;
    bool is_half_checked; /* the burn at checked_until_s, as it would be if cut short */
    bool is_late;         /* the deadline cannot be met, and it looks for one that can */
    hf_goal goal;
    hf_route route;
    double asked_start_s;
    double duration_s;
    double too_short_s;
    double enough_s;
    double fuel_m_s;
    double needed_m_s;
    double cost_m_s;
    double distance_m;
    double checked_until_s;
    double leg_start_s; /* and both mean orbits then */
    hf_elements chief;
    hf_elements coast;
    hf_leg leg;
} hf_search;

/* Work in progress. It is in no checkpoint, since it can be done again. */
typedef struct {
    hf_search search;
    hf_leg leg;
    hf_plan plan;
} hf_planner;

/* Room for one step's working. It means nothing between steps. */
typedef struct {
    float slots[HF_MAX_SLOTS][5];
} hf_workspace;

#endif
