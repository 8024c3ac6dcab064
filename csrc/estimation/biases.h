/* Purpose: the relative filter's states for constant sensor biases, given or found in flight.
 * Inputs:  the bias sigmas of the parameters, and linearised measurements.
 * Outputs: the relative filter of filters.h, changed in place.
 * Limits:  a build without the extended features has those of a position alone.
 * Source:  docs/navigation.md. */
#ifndef HF_ESTIMATION_BIASES_H
#define HF_ESTIMATION_BIASES_H

#include "estimation/filters.h"
#include "estimation/ud_filter.h"

static inline bool has_biases(const hf_relative_filter *filter) { return filter->has_biases; }

/* The states of one sensor. */
typedef struct {
    size_t first;
    size_t count;
} hf_bias_span;

/* Those that the parameters give, as the filter starts. */
void hf_start_biases(hf_relative_filter *filter, const hf_parameters *parameters);

/* Let a sensor's biases have changed by so much, and estimate them from now on. */
void hf_open_biases(hf_relative_filter *filter, hf_bias_span span, double variance);

/* Start one state afresh, at zero. The others keep what it has added to their errors. */
void hf_reset_bias(hf_relative_filter *filter, size_t index, double variance);

/* Take them to be zero again. */
void hf_close_biases(hf_relative_filter *filter, hf_bias_span span);

/* Out: the sum of their squares, and of their variances. */
void hf_size_biases(const hf_relative_filter *filter, hf_bias_span span, double sums[2]);

/* These three do nothing to a filter that has none. */
void hf_propagate_biases(hf_relative_filter *filter, const ud_transition *transition, double decay);
void hf_decorrelate_biases_from_empirical(hf_relative_filter *filter);
void hf_add_bias_errors(const hf_relative_filter *filter, const hf_rtn_frame *frame,
                        double covariance_rtn[6][6]);

/* hf_update_rows, for a filter that has biases, or is angles-only or range-only. */
void hf_update_extended(hf_navigation *navigation, const hf_parameters *parameters,
                        const hf_row *rows, int count, hf_gate *gate);

/* h' P h, including the biases' contribution. */
double hf_extended_variance(const hf_relative_filter *filter, const double h[KINEMATIC_STATES]);

/* The 3-D sigmas of position and velocity. For angles-only navigation they are conditional on the
 * range, whose relative sigma is returned. Otherwise it returns zero. */
double hf_extended_sigmas(const hf_relative_filter *filter, bool is_angles_only, double sigmas[2]);

#endif
