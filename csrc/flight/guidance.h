/* The parts of the executive that decide what to fly: goal, planner, guard, thruster. */
#ifndef HF_FLIGHT_GUIDANCE_H
#define HF_FLIGHT_GUIDANCE_H

#include "planning/manoeuvre.h"
#include "swarm/paths.h"

/* The numbers are stored. */
typedef enum { ACTIVITY_LAW = 0, ACTIVITY_RECONFIGURATION = 2, ACTIVITY_TRANSFER = 3 } hf_activity;

static inline bool is_trusted(hf_mode mode) {
    return mode != HF_MODE_STANDBY && mode != HF_MODE_CONVERGING && mode != HF_MODE_COASTING;
}

/* guidance.c. Its step runs only while navigation is trusted, and returns whether the planner's
 * work may have changed. */
void hf_guidance_init(hf_guidance *guidance, const hf_parameters *parameters);
hf_status hf_assess(const hf_flight *flight, hf_situation *now);
bool hf_guidance_is_due(const hf_flight *flight);
bool hf_guidance_step(hf_flight *flight, hf_output *output);

/* recovery.c: drop what came of an estimate that is gone, or of times that were wrong. */
void hf_guidance_forget(hf_flight *flight, bool clock_went_back, hf_output *output);
void hf_forget_plans(hf_planner *planner);
void hf_guidance_from_format_1(hf_flight *flight);

/* commands.c: a command is searched for from shortly before its time, and answered from then on. */
hf_status hf_queue_command(hf_guidance *guidance, const hf_command *command);
void hf_remove_command(hf_guidance *guidance, uint32_t place);
bool hf_command_is_near(const hf_flight *flight);
bool hf_command_is_judged(const hf_flight *flight);
void hf_judge_command(hf_flight *flight, const hf_situation *now);
void hf_answer_command(hf_flight *flight, const hf_situation *now, hf_output *output);

/* outside.c: burns that are given to the core. Those reported before a time go into the filter. */
bool hf_given_burn_is_due(const hf_flight *flight);
void hf_fly_given_burn(hf_flight *flight, const hf_situation *now, hf_output *output);
void hf_take_reported_burns(hf_flight *flight, double time_s, hf_output *output);

/* targets.c: where the formation is to be when no command says, and the manoeuvres that lead there.
 */
void hf_take_new_table(hf_guidance *guidance, const hf_parameters *old, const hf_parameters *next);
void hf_take_up_target(hf_guidance *guidance, const hf_situation *now, hf_output *output);
void hf_watch_target(hf_guidance *guidance, const hf_situation *now);
hf_reason hf_judge_target(const hf_situation *now, const double target_roe_m[6]);
void hf_resume_law(hf_guidance *guidance, const hf_situation *now);
void hf_hold_here(hf_guidance *guidance, const hf_situation *now);

/* Leave for a formation near at hand that is safe and does not drift. */
void hf_park(hf_guidance *guidance, const hf_situation *now);

/* flying.c: the manoeuvre in hand. One with no deadline has its start for one. */
void hf_set_out(hf_guidance *guidance, const hf_goal *goal, double start_time_s, double deadline_s);
void hf_take_route(hf_flight *flight, const hf_situation *now);
void hf_fly_manoeuvre(hf_flight *flight, const hf_situation *now, hf_output *output);
void hf_drop_manoeuvre(hf_guidance *guidance, hf_reason reason, hf_output *output);

/* phasing.c: under differential drag the law flies commands, and the search only holds the verdict.
 */
void hf_judge_phasing(const hf_guidance *guidance, const hf_situation *now, hf_search *search);
void hf_begin_phasing(hf_guidance *guidance, const hf_situation *now, const hf_search *search);
void hf_watch_phasing(hf_guidance *guidance, const hf_situation *now, hf_output *output);

/* monitor.c: stops a law whose error and fuel both keep growing. */
void hf_monitor_law(hf_flight *flight, const hf_situation *now, hf_output *output);
void hf_stop_law(hf_guidance *guidance, hf_output *output);

/* What became of a proposed burn. */
typedef struct {
    hf_reason reason; /* why some or all of it is not flown, or HF_REASON_NONE */
    hf_burn unflown;
} hf_shortfall;

/* dispatch.c: the one way to the thruster. */
hf_shortfall hf_dispatch(hf_flight *flight, const hf_situation *now, hf_proposal proposal,
                         bool is_escape, hf_output *output);

/* End a finite burn at once. Returns whether one was being flown. now may be null. */
bool hf_cut_burn(hf_flight *flight, const hf_situation *now, hf_reason reason, hf_output *output);

/* watch.c: the guard's looks at a finite burn, and at the neighbours. */
void hf_watch_burn(hf_flight *flight, const hf_situation *now, hf_output *output);
void hf_look_out(hf_flight *flight, const hf_situation *now, hf_output *output);

/* swarm/crosslink.c: what the deputy is about, as its neighbours would be told were it able. */
hf_intent hf_intent_of(const hf_flight *flight);

#endif
