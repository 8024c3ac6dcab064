/* A control law of your own. This is the only header that its file needs. See docs/own-code.md. */
#ifndef HILLFRAME_LAW_H
#define HILLFRAME_LAW_H

#include "hillframe/api.h"
#include "hillframe/signals.h"
#include <stdbool.h>

HF_BEGIN_API

/* The doubles that a law may keep. A build with no such law may define 1, to save RAM. */
#ifndef HF_LAW_MEMORY
#define HF_LAW_MEMORY 32
#endif

/* What a law is shown: estimates, and never the truth. Later releases may add fields. */
typedef struct {
    double time_s;
    double relative_rtn[6];
    double covariance_rtn[6][6];
    double chief_eci[6];
    double roe_m[6]; /* mean, and stated as the target is */
    double target_roe_m[6];
    double mean_latitude_rad; /* the chief's, on the axes of those elements */
    double n_rad_s;           /* its rate */
    bool is_burning;          /* a burn is on its way that is not yet in these estimates */
} hf_view;

/* You write this. It is called once in each control.period_s, while there is a view.
 * In/out: memory, which starts as zeros and is in the checkpoint. Keep nothing in statics.
 * Out:    a burn. One that is too soon is flown as early as the thruster's notice allows.
 * Returns whether there is a burn. */
bool hf_user_law(const hf_view *view, double memory[HF_LAW_MEMORY], hf_burn *burn);

HF_END_API

#endif
