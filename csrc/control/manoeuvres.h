/* Manoeuvres: each is judged before it begins, and then stepped whenever its state says that it is
 * due. */
#ifndef HF_CONTROL_MANOEUVRES_H
#define HF_CONTROL_MANOEUVRES_H

#include "control/situation.h"

typedef enum {
    ACTIVITY_LAW = 0,
    ACTIVITY_ECCENTRIC_KEEPING = 1,
    ACTIVITY_RECONFIGURATION = 2,
    ACTIVITY_TRANSFER = 3
} hf_activity;

typedef struct {
    hf_proposal proposal;
    bool ended;
    hf_reason reason; /* HF_REASON_NONE if it ended by arriving */
} hf_progress;

typedef struct {
    hf_reason reason; /* HF_REASON_NONE if it can be flown */
    double cost_m_s;
    double distance_m;
} hf_verdict;

/* reconfiguration.c: to the situation's target. A deadline that has passed means none. */
hf_verdict hf_reconfiguration_begin(hf_reconfiguration *state, const hf_situation *now,
                                    double deadline_s);
hf_progress hf_reconfiguration_step(hf_reconfiguration *state, const hf_situation *now);

/* Let the place of a burn that was not flown pass, or it would be planned again at once. */
void hf_reconfiguration_pass_over(hf_reconfiguration *state, const hf_situation *now,
                                  double burn_time_s);

/* How far the estimate is from the target, at the worst place of an orbit. */
double hf_reconfiguration_miss_m(const hf_situation *now);

/* Whether the target is too far off to be left to keeping. */
bool hf_is_far_from_target(const hf_situation *now);

/* Keeping on an eccentric orbit: one small reconfiguration after another. */
void hf_eccentric_reset(hf_reconfiguration *state, double time_s);
hf_proposal hf_eccentric_step(hf_reconfiguration *state, const hf_situation *now);

/* transfer.c. It also gives the whole departure, as one burn, for the guard to judge. */
hf_verdict hf_transfer_begin(hf_transfer *state, const hf_situation *now, const hf_command *command,
                             hf_proposal *departure);
hf_progress hf_transfer_step(hf_transfer *state, const hf_situation *now);

/* Burn no more, and wait for the end. */
void hf_transfer_coast(hf_transfer *state);

/* Whether the estimate, followed back to the end, is at the aim. */
bool hf_transfer_has_arrived(const hf_transfer *state, const hf_situation *now, double tolerance_m);

#endif
