/* Loops around the flight core, so that Python pays for one call and not for one a row. */
#ifndef HIL_BATCH_H
#define HIL_BATCH_H

#include <stddef.h>

#include "server.h"

/* How far a loop got: done is the index of the row that failed, if status says that one did. */
typedef struct {
    hf_status status;
    size_t done;
} hil_progress;

typedef enum {
    HIL_ECI_TO_RTN,
    HIL_RTN_TO_ECI,
    HIL_TO_MEAN_ROE,
    HIL_TO_OSCULATING_ROE,
    HIL_FROM_MEAN_ROE,
    HIL_FROM_OSCULATING_ROE,
    /* The regular elements, on the axes of inertial X. */
    HIL_TO_MEAN_REGULAR,
    HIL_TO_OSCULATING_REGULAR,
    HIL_FROM_MEAN_REGULAR,
    HIL_FROM_OSCULATING_REGULAR
} hil_pair_map;

typedef enum {
    HIL_CHECK_ORBIT,
    HIL_TO_MEAN,
    HIL_TO_OSCULATING,
    HIL_TO_ELEMENTS,
    HIL_FROM_ELEMENTS
} hil_state_map;

/* Whether the core states relative elements from the node, about a chief of this mean inclination.
 */
bool hil_has_useful_node(double i_rad);

/* Every array has count rows of six. Elements are in the order of hf_classical. */
hil_progress hil_map_pairs(hil_pair_map map, const hf_earth *earth, size_t count,
                           const double *chiefs, const double *inputs, double *outputs);
hil_progress hil_map_states(hil_state_map map, const hf_earth *earth, size_t count,
                            const double *inputs, double *outputs);
hil_progress hil_propagate(hf_propagator *propagator, bool as_roe, size_t count,
                           const double *times_s, double *outputs);

/* These three return how many rows they have written, which is up to the first with no orbit. */

/* The mean states and elements of states that follow each other along a path. Each starts from what
 * those before it foretell, which saves four passes in five. So its rounding depends on them. */
size_t hil_mean_track(const hf_earth *earth, size_t count, const double *states, double *means,
                      hf_elements *elements);

/* Relative elements, measured from the node or else from inertial X. */
size_t hil_relate_tracks(bool is_node, size_t count, const hf_elements *chiefs,
                         const hf_elements *deputies, double *roe_m);

/* The osculating states that such mean relative elements give. */
size_t hil_place_track(const hf_earth *earth, bool is_node, size_t count, const hf_elements *chiefs,
                       const double *roe_m, double *states);

/* Room for rows of the telemetry of these names. */
typedef struct {
    double *true_rtn;
    double *estimated_rtn;
    double *estimated_eci;
    double *estimated_chief_eci;
    double *empirical_rtn_m_s2;
    double *sigma_rtn;
    double *nees;
} hil_navigation_channels;

/* Set the samples' estimates beside the true states. */
hil_progress hil_check_estimates(size_t count, const link_telemetry *samples, const double *chiefs,
                                 const double *deputies, const hil_navigation_channels *channels);

/* Hermite's cubics through states at two knots or more, with a kink at each kick of the velocity.
 * The kicks' own straight lines are taken out before the fit, and put back after it. */
typedef struct {
    size_t knot_count;
    const double *times_s;
    const double *states;
    size_t kick_count;
    const double *kick_times_s;
    /* Rows of three, for no kicks, the first, the first two and so on: the sum of those kicks, and
     * of each times its delay from the first knot. */
    const double *speeds_m_s;
    const double *lags_m;
} hil_path;

void hil_path_at(const hil_path *path, size_t count, const double *times_s, double *states);

/* Each error's square, weighted by the inverse of its 6 by 6 covariance. NaN gives NaN. */
void hil_weigh_errors(size_t count, const double *errors, const double *covariances,
                      double *weighted);

hil_progress hil_run_gnss(hf_gnss *gnss, size_t count, const link_gnss_input *raw,
                          hf_gnss_solution *solutions);

/* What a block of steps leaves. The caller gives room for a sample at each flagged step, and for
 * a plan and HF_MAX_EVENTS events at each step, and clears the counts. */
typedef struct {
    link_telemetry *samples;
    link_event *events;
    link_plan *plans;
    hf_gnss_solution *solutions; /* one for each sample, where there is GNSS */
    size_t sample_count;
    size_t event_count;
    size_t plan_count;
    hf_output last_output;
} hil_block_log;

typedef struct {
    hf_flight flight;
    hf_output output;
    hf_estimate estimate;
    hf_status status;
    link_law law;   /* null, unless a user's is to be called */
    bool must_stop; /* which that law may set */
    hf_gnss *gnss;  /* null, unless there are receivers */
    hf_gnss_solution solution;
} hil_stepper;

/* Any raw GNSS, a step, and then any call of the user's law. */
hf_status hil_advance(hil_stepper *stepper, const hf_input *input, const link_gnss_input *raw,
                      hf_output *output);

/* The usual step and its estimate in one call. Each measurement is its doubles' bytes, or null.
 * Returns the mode, or -1 if there is more to tell: a failure, an event, a slide or no estimate. */
int hil_step(hil_stepper *stepper, double time_s, const char *chief_fix, const char *position);

/* Step over a block of inputs, stopping after the first step that commands a burn, a slide or an
 * area. raw is null, or has as many rows. */
hil_progress hil_run_block(hil_stepper *stepper, size_t count, const hf_input *inputs,
                           const link_gnss_input *raw, const bool *sample_here, hil_block_log *log);

/* The same in a closed loop with a plant_rig, which obeys each order. It stops if the rig does,
 * and once it has logged most_eventful steps with events, so the log needs room for no more. */
hil_progress hil_run_rig(hil_stepper *stepper, void *rig, size_t count, const bool *sample_here,
                         size_t most_eventful, hil_block_log *log);

#endif
