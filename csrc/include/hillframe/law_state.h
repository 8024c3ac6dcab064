/* The laws' part of hf_flight. Every field is private, and may change in any release. */
#ifndef HILLFRAME_LAW_STATE_H
#define HILLFRAME_LAW_STATE_H

#include "hillframe/navigation_state.h"
#include <stdbool.h>
#include <stdint.h>

/* The drift of the relative eccentricity vector that neither J2 nor a burn explains. Both vectors
 * are on the axes of inertial X. */
typedef struct {
    double de_m[2]; /* at the last survey, with the burns since */
    double rate_m_s[2];
    double window_s;
    double burn_error_m; /* one sigma, of the burns in that window */
} hf_pressure;

/* One of the keeping law's two schedules. */
typedef struct {
    uint32_t stage;
    double due_time_s; /* of the next plan or burn */
    double dv_m_s;
} hf_keeping_channel;

typedef struct {
    hf_keeping_channel in_plane;
    hf_keeping_channel out_of_plane;
    double cycle_end_time_s;
    double cycle_end_dlambda_m;
    double rest_s; /* from the last along-track burn of a cycle to the next plan */
} hf_keeping;

/* The pieces of a burn that is over the greatest impulse. All zero, it is a single burn. */
typedef struct {
    uint32_t left;     /* the most that may follow the one that is due */
    double to_place_s; /* from that one to the burn's place on the orbit */
} hf_pieces;

typedef struct {
    bool started;
    hf_keeping_channel normal;
    hf_keeping_channel radial;
    double centred_time_s; /* when the radial burns so far leave dlambda on its target */
    hf_pieces normal_pieces;
    hf_pieces radial_pieces;
} hf_drift_keeping;

/* Sums of time, and of the differences of node, mean latitude and perigee. */
typedef struct {
    double count;
    double sum[4];
} hf_loose_average;

typedef struct {
    uint32_t stage;
    double cycle_start_s;
    double due_time_s;
    double scout_end_s;
    double least_burn_m_s;
    double latest_rad[3];
    double rates_rad_s[3];
    hf_loose_average first;
    hf_loose_average last;
    bool is_weighed; /* an older checkpoint holds plain angles, and its cycle is flown again */
} hf_loose;

typedef struct {
    double due_time_s;
    bool saturated;
} hf_holding;

typedef struct {
    hf_drag_filter filter;
    bool has_area;
    double area_m2;
    double due_time_s;
    uint32_t told; /* a bit for each hf_reason that has been raised */
} hf_drag_steering;

#endif
