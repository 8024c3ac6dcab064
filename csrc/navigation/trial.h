/* Purpose: one reading at the gate, and what the files that judge its sensor have in common.
 * Inputs:  the reading's sensor, and its result at the gate.
 * Outputs: that sensor's health, and the distance that its error makes.
 * Source:  docs/navigation.md. */
#ifndef HF_NAVIGATION_TRIAL_H
#define HF_NAVIGATION_TRIAL_H

#include "sensors/sensors.h"

/* The numbers are stored. */
typedef enum { STANDING_GOOD = 0, STANDING_DEGRADED = 1, STANDING_VOTED_OUT = 2 } hf_standing;

typedef struct {
    hf_navigation *navigation;
    const hf_parameters *parameters;
    hf_sensor sensor;
    hf_gate gate;
} hf_trial;

/* The greatest square of an error, in the sensor's own variance. */
#define MOST_EXCESS 1e24
/* An error of so many sigmas is real. */
#define SURE_SIGMAS 4.0
/* An error that strains the filter and passes its gate has built up over about so long. */
#define STRAINING_S 600.0

static inline hf_sensor_health *health_of(const hf_trial *trial) {
    return &trial->navigation->sensors[trial->sensor];
}

/* The distance that a unit of a sensor's error makes. */
static inline double lever_m(const hf_trial *trial, hf_sensor sensor) {
    return sensor == HF_SENSOR_BEARING ? vec3_norm(trial->navigation->relative.state) : 1.0;
}

#endif
