/* Purpose: tell when a sensor is out of its specification, and what is then made of it.
 * Inputs:  each reading's result at the gate.
 * Outputs: the sensor's excess noise; states for its bias; and events.
 * Limits:  a small bias that no reading is rejected for may not be noticed.
 * Source:  covariance matching, for the noise; docs/navigation.md. */
#ifndef HF_NAVIGATION_HEALTH_H
#define HF_NAVIGATION_HEALTH_H

#include "navigation/trial.h"

static inline bool is_noisy(const hf_sensor_health *health) { return health->excess > 0.0F; }

/* The strain is a mean over so many readings. One that is this high on one axis, whose mean should
 * be one, is over six sigmas out. */
#define STRAIN_READINGS 20.0
#define MOST_STRAIN 2.4

static inline void add_strain(hf_sensor_health *health, double nis) {
    health->strain += ((float)nis - health->strain) * (float)(1.0 / STRAIN_READINGS);
}

static inline bool is_strained(const hf_sensor_health *health, double axes) {
    const double over = (double)health->strain - 1.0;
    return over > 0.0 && square(over) * axes > square(MOST_STRAIN - 1.0);
}

/* Add a reading that has passed to the strain. Returns whether there is more to learn from it. */
static inline bool needs_attention(hf_sensor_health *health, const hf_gate *gate) {
    if (gate->nis_count > 0.0) {
        add_strain(health, gate->nis_sum / gate->nis_count);
    }
    return health->excess + health->bias_prior > 0.0F || health->probation > 0 ||
           is_strained(health, gate->nis_count);
}

/* Whether other sensors, which meet their specifications, give all that this one does. */
bool hf_is_outvoted(const hf_navigation *navigation, const hf_parameters *parameters,
                    hf_sensor sensor);

/* Learn from a reading, before it is counted or recorded. */
void hf_note_passed(const hf_trial *trial, hf_output *output);
void hf_note_rejected(const hf_trial *trial);

/* Blame a run of rejections on the sensor, if it has jumped. Returns whether it did. */
bool hf_blame_jump(const hf_trial *trial, hf_output *output);

/* A sensor and its filter have disagreed for too long. Degrade the sensor if it is suspect, and
 * return whether the filter must restart. */
bool hf_settle_dispute(const hf_trial *trial, hf_output *output);

#endif
