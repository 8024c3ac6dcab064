/* The layout of hf_flight, given only so that the caller can allocate it. Every field is private,
 * and may change in any release. */
#ifndef HILLFRAME_STATE_H
#define HILLFRAME_STATE_H

#include "hillframe/api.h"
#include "hillframe/parameters.h"
#include "hillframe/signals.h"
#include <stdbool.h>
#include <stdint.h>

HF_BEGIN_API

#define HF_CHIEF_STATES 6
#define HF_RELATIVE_STATES 9

typedef struct {
    bool started;
    double state_eci[HF_CHIEF_STATES];
    double u[36]; /* P = U D U', with U stored by columns */
    double d[HF_CHIEF_STATES];
    double covariance_lag_s; /* the covariance moves in longer steps than the state */
    double covariance_position_eci_m[3];
} hf_chief_filter;

typedef struct {
    bool started;
    double start_time_s;
    double state[HF_RELATIVE_STATES]; /* inertial offset and its rate; RTN empirical acceleration */
    double u[81];
    double d[HF_RELATIVE_STATES];
} hf_relative_filter;

typedef struct {
    hf_sensor_record record;
    uint32_t accepted_since_start;
    uint32_t rejected_in_a_row;
    double rejected_since_s;
    double accepted_time_s;
} hf_sensor_health;

typedef struct {
    double time_s;
    hf_chief_filter chief;
    hf_relative_filter relative;
    hf_sensor_health sensors[HF_SENSOR_COUNT];
    double held_range_m; /* kept until a bearing arrives to start from */
    double held_range_time_s;
    bool burn_pending;
    hf_burn burn;
} hf_navigation;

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
} hf_keeping;

typedef struct {
    hf_parameters parameters;
    bool has_stepped;
    uint32_t mode;
    uint32_t burn_count;
    hf_navigation navigation;
    hf_keeping keeping;
} hf_flight;

HF_END_API

#endif
