/* The planner's part of hf_flight. Every field is private, and may change in any release. */
#ifndef HILLFRAME_PLANNER_STATE_H
#define HILLFRAME_PLANNER_STATE_H

#include "hillframe/elements.h"
#include "hillframe/signals.h"
#include <stdbool.h>
#include <stdint.h>

#define HF_MAX_SLOTS 147
#define HF_MAX_FENCES 14
#define HF_MAX_ROWS 20
#define HF_MAX_BREACHES 3

/* Where to be, and when. */
typedef struct {
    uint32_t kind;
    double end_time_s;
    double roe_m[6]; /* as a target is stated */
    double aim_rtn_m[3];
} hf_goal;

typedef struct {
    uint32_t stage;
    hf_goal goal;
    bool stops; /* for format 1, which has no kinds of goal */
    bool must_arrive;
    bool is_announced; /* whether its plan has been given out */
    bool is_fenced;    /* its plan goes round the zone, and so cannot be made again unchecked */
    double start_time_s;
    double deadline_s; /* none, if it is not after the start */
    double hold_s;
    double distance_m;
    double limit_m_s; /* the total spent at which it is given up */
    double due_time_s;
    double cut_off_s; /* when a solution or a check that has not ended is given up */
    double last_burn_s;
    bool has_burn; /* in hand, which is flown while the stages go on */
    bool is_trim;
    hf_burn burn;       /* what is left of it */
    double piece_due_s; /* when its next piece is proposed */
    double stale_s;     /* when it is dropped, flown or not */
    double committed_s; /* the plan's burns up to this time follow it as they stand */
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
    uint32_t places; /* steps of anomaly in an orbit, or in the window if that is shorter */
    uint32_t laps;   /* orbits that have slots of their own */
} hf_window;

/* A half-space for the change of the final elements by all burns up to a time. */
typedef struct {
    double time_s; /* from the leg's end */
    double weights[6];
    double wanted_m;
    double depth_m; /* of the breach that it answers */
} hf_fence;

/* How far the check of a solution has got, and the worst that it has found. */
typedef struct {
    uint32_t slot;
    uint32_t count;
    bool has_begun;
    bool is_done;
    bool ends_unsafe;
    double start_m; /* the clearance before any burn, and after them all */
    double end_m;
    double coast_from_s; /* the last coast followed, from the leg's end */
    hf_fence fences[HF_MAX_BREACHES];
} hf_check;

/* How a leg's elements, which are about the deputy's coast, stand to the chief's. */
typedef struct {
    double to_chief_m[6]; /* the change that would lead to the chief's orbit */
    double e_axes_rad;    /* from the chief's node */
    double i_axes_rad;
} hf_coast_link;

/* One leg as a convex problem, and how far its solution has got. Its first six rows are the parts
 * of the miss. The rest are fences, in order of time. */
typedef struct {
    hf_window window;
    hf_elements chief; /* both mean orbits at the end, with no burn */
    hf_elements coast;
    double decay_m_s;
    hf_coast_link link;
    double weights[HF_MAX_ROWS][6];
    double wanted_m[HF_MAX_ROWS];
    double dual[HF_MAX_ROWS];
    double fence_s[HF_MAX_FENCES]; /* from the end */
    uint32_t fences;
    uint32_t side; /* which way it passes the zone, where it may choose */
    double slack_m;
    double fence_slack_m;
    double gain_m;
    double fuel_m;
    double miss_m;
    bool is_pressed; /* it has fallen short, and so keeps nothing in reserve */
    bool is_fenced;
    uint32_t iterations;
    uint32_t status;
    hf_check check;
} hf_leg;

/* The search for a plan that can be flown, is safe and can be paid for. */
typedef struct {
    uint32_t stage;
    uint32_t reason;
    uint32_t rounds; /* of fences, on this side */
    uint32_t sides;
    uint32_t stretches;
    bool is_for_command;
    bool has_deadline;
    bool is_late; /* the deadline cannot be met, and it looks for one that can */
    hf_goal goal;
    double asked_start_s;
    double first_burn_s;
    double duration_s;
    double too_short_s;
    double enough_s;
    double fuel_m_s;
    double needed_m_s;
    double cost_m_s;
    double distance_m;
    hf_leg leg;
} hf_search;

/* Work in progress. It is in no checkpoint, since it can be done again. */
typedef struct {
    hf_search search;
    hf_leg leg;
    hf_plan plan;
} hf_planner;

/* Room for one step's working. It means nothing between steps. */
typedef union {
    float slots[HF_MAX_SLOTS][5];
    double curvature_m[HF_MAX_ROWS][HF_MAX_ROWS];
} hf_workspace;

#endif
