/* The part of hf_flight that holds work which is spread over steps. Any of it may be dropped, and
 * is then done again. Every field is private, and may change in any release. */
#ifndef HILLFRAME_WORK_STATE_H
#define HILLFRAME_WORK_STATE_H

#include "hillframe/elements.h"
#include "hillframe/signals.h"
#include <stdbool.h>
#include <stdint.h>

#define HF_WORKSPACE_WORDS 448

/* Relative elements on the axes of the chief's perigee, as polynomials in the mean anomaly flown.
 */
typedef struct {
    double e;
    double eta;
    double perigee_rad;
    double turn;     /* the constant part of the along-track move for a metre of dey */
    double unit_rad; /* the length of a chord, at the mean radius */
    double start[6];
    double slope[6];
    double bend[6];
} hf_motion;

/* Margins at the start, and what each gains in a radian of mean anomaly. */
typedef struct {
    double share;     /* of the range */
    double share_1_m; /* and more of it, for each metre of it */
    double all_m;     /* in every direction */
    double all_slope_m;
    double dlambda_m;
    double dlambda_slope_m;
} hf_margins;

typedef struct {
    double cos_anomaly; /* eccentric */
    double sin_anomaly;
    double flown_rad; /* of mean anomaly */
    double position_m[3];
    double range_m;
    double step_m[3]; /* from the point before */
    double track[2];  /* the move for a metre of dlambda */
} hf_point;

/* A coast, and how far it has been followed in search of its closest approach. */
typedef struct {
    hf_motion motion;
    hf_margins margins;
    hf_point point;
    double end_rad;
    double floor_m;
    double least_m;
    uint32_t chords;
    bool has_closed;
} hf_prospect;

/* A point of the target's path, and the chief's mean elements that gave it. */
typedef struct {
    double time_s;
    hf_elements chief;
    double rtn_m[3];
} hf_path_point;

/* The coasts that the guard follows for one task, one after another. */
typedef struct {
    uint32_t task;
    uint32_t answered;
    uint32_t percent; /* of a burn that may be flown, once it is done */
    bool is_open;
    bool is_done;
    double kept_m; /* from an earlier answer */
    union {
        hf_prospect prospect;
        hf_path_point aim; /* in its place, for a law that follows the target's path */
    };
} hf_guard_look;

/* The mean elements that the estimate last gave. */
typedef struct {
    bool is_known;
    bool has_pending;
    uint32_t burn_count;
    double time_s;
    hf_elements chief;
    double roe_m[6];
    hf_burn pending;
} hf_assessment;

typedef struct {
    uint32_t parity;
    uint16_t spent_effort;  /* by navigation, when guidance last ran */
    uint16_t needed_effort; /* for what it then had to leave */
    hf_assessment assessment;
    hf_guard_look look;
} hf_scratch;

/* Room for one job of the planner's. */
typedef struct {
    uint32_t parity; /* it is kept only while there is a job */
    uint32_t job;
    double room[HF_WORKSPACE_WORDS];
} hf_workspace;

#endif
