/* Relative-motion models. */
#ifndef HILLFRAME_MODELS_H
#define HILLFRAME_MODELS_H

#include "hillframe/api.h"
#include "hillframe/earth.h"
#include "hillframe/status.h"
#include <stdint.h>

HF_BEGIN_API

#define HF_PROPAGATOR_STEP_S 2
#define HF_PROPAGATOR_MAX_DAYS 400

typedef enum {
    HF_MODEL_HCW = 0,         /* Hill-Clohessy-Wiltshire */
    HF_MODEL_J2_SIMPLE = 1,   /* HCW forced by differential J2, for a leader-follower pair */
    HF_MODEL_J2_NONLINEAR = 2 /* exact relative motion under J2, for any orbit */
} hf_model;

/* A point on the fixed-step grid. Private. */
typedef struct {
    int32_t index;
    double chief_eci[6];
    double relative[6]; /* in the model's own coordinates */
} hf_propagator_node;

/* One prediction in progress. The caller owns it; its fields are private. */
typedef struct {
    uint32_t model;
    hf_earth earth;
    hf_propagator_node start;
    hf_propagator_node latest;
} hf_propagator;

/* Start a prediction.
 * In:    osculating inertial states at t = 0.
 * Fails: as hf_orbit_check, for either; HF_ERROR_RANGE for an unknown model. */
hf_status hf_propagator_init(hf_propagator *propagator, hf_model model, const hf_earth *earth,
                             const double chief_eci[6], const double deputy_eci[6]);

/* Predict the relative state at a time, before or after the start.
 * Limits: the result does not depend on earlier calls, but the cost does. Ask for times in order
 *         of their distance from zero, or a stepped model begins again from the start.
 * Fails:  HF_ERROR_NOT_FINITE; HF_ERROR_RANGE past HF_PROPAGATOR_MAX_DAYS. */
hf_status hf_propagator_state(hf_propagator *propagator, double time_s, double relative_rtn[6]);

HF_END_API

#endif
