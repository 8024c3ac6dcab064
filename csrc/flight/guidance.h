/* The parts of the executive that decide what to fly. */
#ifndef HF_FLIGHT_GUIDANCE_H
#define HF_FLIGHT_GUIDANCE_H

#include "control/situation.h"

typedef enum {
    ACTIVITY_LAW = 0,
    ACTIVITY_ECCENTRIC_KEEPING = 1,
    ACTIVITY_RECONFIGURATION = 2,
    ACTIVITY_TRANSFER = 3
} hf_activity;

/* guidance.c. Its step runs only while navigation is trusted. */
void hf_guidance_init(hf_guidance *guidance, const hf_parameters *parameters);
hf_status hf_assess(const hf_flight *flight, hf_situation *now);
void hf_guidance_step(hf_flight *flight, hf_output *output);

/* orders.c: where the formation is to be, from commands and from the parameter table. */
void hf_obey_next_command(hf_guidance *guidance, const hf_situation *now, hf_output *output);
void hf_take_up_target(hf_guidance *guidance, const hf_situation *now, hf_output *output);
void hf_take_new_table(hf_guidance *guidance, const hf_parameters *old, const hf_parameters *next);
void hf_end_manoeuvre(hf_guidance *guidance, const hf_situation *now, hf_reason reason,
                      hf_output *output);

/* dispatch.c: the one way to the thruster. Returns whether the guard vetoed any of the burn. */
bool hf_dispatch(hf_flight *flight, const hf_situation *now, hf_proposal proposal, bool is_escape,
                 hf_output *output);

#endif
