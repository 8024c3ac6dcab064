/* Purpose: fly a manoeuvre, from its first plan to its arrival and any hold.
 * Inputs:  a goal, and the plans that the planner gives for it.
 * Outputs: burns, requests for plans, and the events that end a command.
 * Source:  shrinking-horizon model predictive control: only the first burn of each plan is
 *          flown, and the plan is made again after it, shortly before the next, and now and then
 *          between. */
#ifndef HF_GUIDANCE_MANOEUVRE_H
#define HF_GUIDANCE_MANOEUVRE_H

#include "guidance/jobs.h"

/* The numbers are stored. */
typedef enum {
    STAGE_SEARCH = 0, /* it needs a first plan */
    STAGE_FOLLOW = 1,
    STAGE_ARRIVE = 5, /* no burn is left but an active trim */
    STAGE_HOLD = 6,
    STAGE_SETTLE = 7 /* it has arrived, and takes out what its last burn has left */
} hf_stage;

/* After so many setbacks a manoeuvre searches again. */
enum { SETBACKS_A_SEARCH = 8 };

static inline bool has_deadline(const hf_manoeuvre *manoeuvre) {
    return manoeuvre->deadline_s > manoeuvre->start_time_s;
}

static inline bool has_arrived(const hf_manoeuvre *manoeuvre) {
    return manoeuvre->stage == STAGE_HOLD || manoeuvre->stage == STAGE_SETTLE;
}

static inline void go_to(hf_manoeuvre *manoeuvre, hf_stage stage, double due_time_s) {
    manoeuvre->stage = stage;
    manoeuvre->due_time_s = due_time_s;
}

/* manoeuvre.c. One with no deadline has its start for one. */
void hf_set_out(hf_guidance *guidance, const hf_goal *goal, double start_time_s, double deadline_s);
bool hf_manoeuvre_is_due(const hf_flight *flight);
void hf_fly_manoeuvre(hf_flight *flight, const hf_situation *now, hf_output *output);

/* Adopt the plan that a search has found, for the manoeuvre that has been set out on. */
void hf_adopt_first_plan(hf_flight *flight, const hf_situation *now, hf_output *output);

/* Answer its command, if it has one, and go back to the law. */
void hf_drop_manoeuvre(hf_guidance *guidance, hf_reason reason, hf_output *output);
void hf_leave_manoeuvre(hf_guidance *guidance);

/* A burn of its own has been refused or cut, or an escape flown. */
void hf_set_back(hf_guidance *guidance, hf_reason reason, double due_time_s);

/* Someone else's burn has changed the orbit. */
void hf_allow_for_burn(hf_flight *flight, double size_m_s);

/* follower.c: each returns HF_REASON_NONE, or why the manoeuvre must end. */
hf_reason hf_request_replan(hf_flight *flight, const hf_situation *now);
hf_reason hf_adopt_replan(hf_flight *flight, const hf_situation *now, hf_output *output);

/* The guard has cut a finite burn. Its rest is flown as the guard allows. */
void hf_resume_burn(hf_flight *flight, const hf_situation *now, const hf_burn *rest);

/* Order the next piece of the active burn. */
void hf_fly_piece(hf_flight *flight, const hf_situation *now, hf_output *output);

/* Make the adopted plan's first burn active if it is near, and choose when to plan again. */
void hf_follow_plan(hf_flight *flight, const hf_situation *now, hf_output *output);

/* settling.c: stop what drift is left after an arrival, and then go back to the law. */
void hf_begin_settling(hf_guidance *guidance, const hf_situation *now);
void hf_trim_drift(hf_flight *flight, const hf_situation *now, hf_output *output);

/* hover.c: to stay at the goal's aim. */
hf_proposal hf_hover(hf_manoeuvre *manoeuvre, const hf_situation *now);

/* Whether the thruster can stay there so long. */
hf_reason hf_judge_hover(const hf_situation *now, const hf_goal *goal, double hold_s);

/* The mean acceleration that hovering takes, at worst. */
double hf_hover_m_s2(const hf_situation *now, const double aim_rtn_m[3]);

#endif
