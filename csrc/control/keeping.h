/* Impulsive keeping of mean relative elements. */
#ifndef HF_CONTROL_KEEPING_H
#define HF_CONTROL_KEEPING_H

#include "hillframe/state.h"
#include "orbit/secular.h"

/* What a control law is told: the estimate, never the truth. */
typedef struct {
    double time_s;
    hf_formation mean;
    double da_sigma_m;
} hf_control_input;

/* Drop every plan, and plan afresh at the given time. */
void hf_keeping_reset(hf_keeping *keeping, double time_s);

/* Whether hf_keeping_step has work to do, so that mean elements are computed only then. */
bool hf_keeping_is_due(const hf_keeping *keeping, const hf_parameters *parameters, double time_s);

/* Make one plan, or command one burn. */
void hf_keeping_step(hf_keeping *keeping, const hf_parameters *parameters,
                     const hf_control_input *input, hf_output *output);

#endif
