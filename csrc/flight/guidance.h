/* The parts of the executive that decide what to fly. */
#ifndef HF_FLIGHT_GUIDANCE_H
#define HF_FLIGHT_GUIDANCE_H

#include "control/manoeuvres.h"

/* guidance.c. Its step runs only while navigation is trusted, and returns whether it did anything.
 */
void hf_guidance_init(hf_guidance *guidance, const hf_parameters *parameters);
hf_status hf_assess(const hf_flight *flight, hf_situation *now);
bool hf_guidance_step(hf_flight *flight, hf_output *output);

/* Drop what came of an estimate that is gone, or of times that were wrong. */
void hf_guidance_forget(hf_guidance *guidance);
void hf_guidance_turn_back(hf_guidance *guidance, double time_s, hf_output *output);

/* orders.c: where the formation is to be, from commands and from the parameter table. */
hf_status hf_queue_command(hf_guidance *guidance, const hf_command *command);
void hf_obey_next_command(hf_guidance *guidance, const hf_situation *now, hf_output *output);
void hf_take_up_target(hf_guidance *guidance, const hf_situation *now, hf_output *output);
void hf_take_new_table(hf_guidance *guidance, const hf_parameters *old, const hf_parameters *next);
void hf_end_manoeuvre(hf_guidance *guidance, const hf_situation *now, hf_reason reason,
                      hf_output *output);

/* What became of a proposed burn. */
typedef struct {
    hf_reason reason; /* why some or all of it is not flown, or HF_REASON_NONE */
    hf_burn unflown;
} hf_shortfall;

/* dispatch.c: the one way to the thruster. */
hf_shortfall hf_dispatch(hf_flight *flight, const hf_situation *now, hf_proposal proposal,
                         bool is_escape, hf_output *output);

#endif
