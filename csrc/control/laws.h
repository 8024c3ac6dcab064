/* The laws that keep a formation. Each state says when it is next due, so that mean elements are
 * computed only then. A step makes one plan, or proposes one burn. */
#ifndef HF_CONTROL_LAWS_H
#define HF_CONTROL_LAWS_H

#include "control/situation.h"

/* One of two schedules is due once its time is within the thruster's notice. */
static inline bool either_is_due(const hf_keeping_channel *first, const hf_keeping_channel *second,
                                 const hf_parameters *parameters, double time_s) {
    const double reach_s = time_s + notice_s(parameters);
    return reach_s >= first->due_time_s || reach_s >= second->due_time_s;
}

/* A burn that is this late would turn a vector the wrong way. */
static inline bool is_missed(const hf_situation *now, double due_time_s) {
    return now->time_s - due_time_s > now->orbit_s / 12.0;
}

/* keeping.c: for a near-circular orbit. */
void hf_keeping_reset(hf_keeping *keeping, double time_s);
hf_proposal hf_keeping_step(hf_keeping *keeping, const hf_situation *now);

/* drift.c */
void hf_drift_reset(hf_drift_keeping *drift, double time_s);
hf_proposal hf_drift_step(hf_drift_keeping *drift, const hf_situation *now);

/* loose.c: it is shown the formation at each survey. */
void hf_loose_reset(hf_loose *loose, double time_s);
void hf_loose_observe(hf_loose *loose, const hf_situation *now);
hf_proposal hf_loose_step(hf_loose *loose, const hf_situation *now);

/* holding.c */
hf_proposal hf_hold_by_thrust(hf_holding *holding, const hf_situation *now);
void hf_hold_by_sliding(hf_holding *holding, const hf_situation *now, hf_output *output);

/* decay.c: the rate of da that burns do not explain. */
void hf_decay_observe(hf_decay_filter *filter, const hf_situation *now);
void hf_decay_note_burn(hf_decay_filter *filter, const hf_thruster_parameters *thruster,
                        const double change_m[6]);

#endif
