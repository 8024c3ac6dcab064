/* Manoeuvres: each is judged before it begins, and then stepped whenever its state says that it is
 * due. */
#ifndef HF_CONTROL_MANOEUVRES_H
#define HF_CONTROL_MANOEUVRES_H

#include "control/situation.h"

typedef struct {
    hf_proposal proposal;
    bool ended;
    hf_reason reason; /* HF_REASON_NONE if it ended by arriving */
} hf_progress;

typedef struct {
    hf_reason reason; /* HF_REASON_NONE if it can be flown */
    double cost_m_s;
} hf_verdict;

/* reconfiguration.c: to the situation's target. A deadline that has passed means none. */
hf_verdict hf_reconfiguration_begin(hf_reconfiguration *state, const hf_situation *now,
                                    double deadline_s);
hf_progress hf_reconfiguration_step(hf_reconfiguration *state, const hf_situation *now);

/* Whether the target is too far off to be left to keeping. */
bool hf_is_far_from_target(const hf_situation *now);

/* Keeping on an eccentric orbit: one small reconfiguration after another. */
void hf_eccentric_reset(hf_reconfiguration *state, double time_s);
hf_proposal hf_eccentric_step(hf_reconfiguration *state, const hf_situation *now);

/* transfer.c. It also gives the whole departure, as one burn, for the guard to judge. */
hf_verdict hf_transfer_begin(hf_transfer *state, const hf_situation *now, const hf_command *command,
                             hf_proposal *departure);
hf_progress hf_transfer_step(hf_transfer *state, const hf_situation *now);

#endif
