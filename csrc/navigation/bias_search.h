/* Purpose: find a sensor's bias that the filter was not told of, and tell it from drag.
 * Inputs:  a reading at the gate, and the filter's empirical acceleration.
 * Outputs: states for the bias; or a wider prior for drag.
 * Limits:  a bias along the track looks like a place there, and shows only when it changes.
 * Source:  docs/navigation.md. */
#ifndef HF_NAVIGATION_BIAS_SEARCH_H
#define HF_NAVIGATION_BIAS_SEARCH_H

#include "navigation/trial.h"

/* The squares of the empirical acceleration, in its prior's variance, and of the offset that would
 * explain it. Gravity's gradient on a false offset looks like a force, mostly across the track.
 * Drag has none there. */
typedef struct {
    double across;
    double along;
    double across_m_s2;
    double offset_m2;
} hf_false_force;

/* A range and a bearing need none beside a position, which outvotes them. */
hf_bias_span hf_bias_states_of(const hf_parameters *parameters, hf_sensor sensor);

/* In: the square of the miss, in the sensor's own variance. */
void hf_suspect_bias(hf_sensor_health *health, double miss);

hf_false_force hf_false_force_of(const hf_trial *trial);

/* Any of the filter's sensors may have led it astray. In: the square of the offset. */
void hf_suspect_every_bias(const hf_trial *trial, double bias_m2);

bool hf_looks_like_a_bias(const hf_trial *trial, hf_false_force force);

/* The estimate has followed the bias, and so is as doubtful. A search that has lately been made for
 * one as large is not made again. Returns whether it is made. */
bool hf_search_for_bias(const hf_trial *trial, hf_false_force force);

/* Move the surplus of the prior by this share towards the square of the force along the track. */
void hf_follow_drag(hf_relative_filter *filter, double share);

/* The filter may pass a biased reading by taking up an acceleration that no force explains. This
 * is to be called once in so many readings. */
enum { BIAS_SEARCH_READINGS = 64 };
void hf_look_for_hidden_bias(const hf_trial *trial);

/* Returns whether it has one. One that has proved to be nothing is no longer looked for. */
bool hf_watch_bias(const hf_trial *trial);

/* Look for the biases that are suspected. */
void hf_suspect_biases(hf_navigation *navigation, const hf_parameters *parameters);

#endif
