/* Relative-motion models. */
#ifndef HILLFRAME_MODELS_H
#define HILLFRAME_MODELS_H

#include "hillframe/api.h"
#include "hillframe/elements.h"
#include "hillframe/status.h"
#include <stdbool.h>
#include <stdint.h>

HF_BEGIN_API

#define HF_PROPAGATOR_STEP_S 2
#define HF_PROPAGATOR_MAX_DAYS 400

/* The first three can be the filter's state equation. docs/models.md gives each envelope. */
typedef enum {
    HF_MODEL_HCW = 0,          /* Hill-Clohessy-Wiltshire */
    HF_MODEL_J2_SIMPLE = 1,    /* HCW forced by differential J2, for a leader-follower pair */
    HF_MODEL_J2_NONLINEAR = 2, /* exact relative motion under J2, for any orbit */
    HF_MODEL_SCHWEIGHART_SEDWICK = 3, /* Hill's equations with the orbit average of J2 */
    HF_MODEL_LAWDEN = 4,              /* Tschauner-Hempel, for any eccentricity */
    HF_MODEL_LAWDEN_J2 = 5,           /* a deputy under J2, about a virtual chief that is not */
    HF_MODEL_J2_ROE = 6               /* mean elements under J2 and differential drag */
} hf_model;

/* The deputy's drag beyond the chief's, in an exponential atmosphere. All zero means none. */
typedef struct {
    double perigee_m_s2; /* positive if the deputy is slowed more */
    double scale_height_m;
} hf_drag;

/* All zero gives the defaults. */
typedef struct {
    hf_drag drag;          /* for HF_MODEL_J2_ROE */
    bool osculating_start; /* for HF_MODEL_SCHWEIGHART_SEDWICK: keep the given along-track speed */
} hf_model_options;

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
    hf_elements mean_chief;
    hf_elements mean_deputy;
    double decay_a_m_s;
    double decay_e_1_s;
} hf_propagator;

/* Start a prediction.
 * In:     osculating inertial states at t = 0; options, or null for the defaults.
 * Limits: Lawden's models take a perigee down to 0.95 of the radius, as published examples do.
 * Fails:  as hf_orbit_check, for either; HF_ERROR_RANGE for an unknown model or a bad drag. */
hf_status hf_propagator_init(hf_propagator *propagator, hf_model model, const hf_earth *earth,
                             const double chief_eci[6], const double deputy_eci[6],
                             const hf_model_options *options);

/* Predict the relative state at a time, before or after the start.
 * Limits: the result does not depend on earlier calls, but the cost does. Ask for times in order
 *         of their distance from zero, or a stepped model begins again from the start.
 * Fails:  HF_ERROR_NOT_FINITE; HF_ERROR_RANGE past HF_PROPAGATOR_MAX_DAYS. */
hf_status hf_propagator_state(hf_propagator *propagator, double time_s, double relative_rtn[6]);

/* Predict the mean relative elements of HF_MODEL_J2_ROE.
 * Fails: as hf_propagator_state; HF_ERROR_RANGE for another model; HF_ERROR_EQUATORIAL. */
hf_status hf_propagator_roe(const hf_propagator *propagator, double time_s, double roe_m[6]);

/* The transition matrix of a linear model, from one time to another.
 * In:    the chief's osculating state at t = 0.
 * Out:   a matrix that acts on RTN states; for HF_MODEL_J2_ROE, on mean relative elements.
 * Fails: as hf_propagator_init and hf_propagator_state; HF_ERROR_RANGE for HF_MODEL_J2_SIMPLE and
 *        HF_MODEL_J2_NONLINEAR. */
hf_status hf_transition_matrix(hf_model model, const hf_earth *earth, const double chief_eci[6],
                               double from_s, double to_s, double transition[6][6]);

HF_END_API

#endif
