/* Purpose: tell when a sensor is out of its specification, and what is then made of it.
 * Inputs:  each reading's result at the gate.
 * Outputs: the sensor's excess noise; states for its bias; and events.
 * Limits:  a small bias that no reading is rejected for may not be noticed.
 * Source:  covariance matching, for the noise; docs/navigation.md. */
#ifndef HF_NAVIGATION_HEALTH_H
#define HF_NAVIGATION_HEALTH_H

#include "sensors/sensors.h"

/* The numbers are stored. */
typedef enum { STANDING_GOOD = 0, STANDING_DEGRADED = 1, STANDING_VOTED_OUT = 2 } hf_standing;

/* One reading, at the gate. */
typedef struct {
    hf_navigation *navigation;
    const hf_parameters *parameters;
    hf_sensor sensor;
    double interval_s; /* since the sensor's last */
    hf_gate gate;
} hf_trial;

static inline bool is_noisy(const hf_sensor_health *health) { return health->excess > 0.0F; }

/* Whether there is anything to learn from a reading that passes. */
static inline bool is_under_watch(const hf_sensor_health *health) {
    return health->strain + health->excess + health->bias_prior > 0.0F;
}

/* Whether other sensors, which meet their specifications, give all that this one does. */
bool hf_is_outvoted(const hf_navigation *navigation, const hf_parameters *parameters,
                    hf_sensor sensor);

/* Set the gate for a noisy sensor. */
void hf_weigh_sensor(hf_trial *trial);

/* Learn from a reading, before it is counted or recorded. */
void hf_note_passed(const hf_trial *trial, hf_output *output);
void hf_note_rejected(const hf_trial *trial);

/* Blame a run of rejections on the sensor, if it has jumped. Returns whether it did. */
bool hf_blame_jump(const hf_trial *trial, hf_output *output);

/* Whether the filter passes a position only by taking up an acceleration that no force explains. */
bool hf_hides_a_bias(const hf_trial *trial);

/* A sensor and its filter have disagreed for too long. Degrade the sensor if it is suspect, and
 * return whether the filter must restart. */
bool hf_settle_dispute(const hf_trial *trial, hf_output *output);

/* In a filter that has just started, look for the biases that are suspected. */
void hf_suspect_biases(hf_navigation *navigation, const hf_parameters *parameters);

#endif
