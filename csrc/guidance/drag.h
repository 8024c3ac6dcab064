/* Purpose: what phasing.c asks of the differential-drag law, which flies its commands itself.
 * Inputs:  what the law has learned of the air, and the situation.
 * Outputs: the range of along-track acceleration, and the least time for a move.
 * Source:  the time-optimal control of a double integrator; docs/actuators.md. */
#ifndef HF_GUIDANCE_DRAG_H
#define HF_GUIDANCE_DRAG_H

#include "hillframe/law_state.h"
#include "safety/hazards.h"

/* The least and the greatest acceleration along the track, by what has been learned and so many
 * sigmas more. A greater area gives the greater, since a lower orbit gains. */
typedef struct {
    double least_m_s2;
    double greatest_m_s2;
} hf_drag_reach;

hf_drag_reach hf_drag_reach_of(const hf_drag_steering *drag, const hf_situation *now,
                               double sigmas);

/* How far ahead of its target the deputy is, and how fast that grows. */
typedef struct {
    double lead_m;
    double rate_m_s;
} hf_phase;

hf_phase hf_phase_from(const hf_situation *now, const double target_m[6]);

/* The least time in which both can be brought to zero. It is infinite if they cannot. */
double hf_least_phasing_s(hf_drag_reach reach, hf_phase phase);

/* The rate of da with the area that is now turned to the air. */
double hf_drag_decay_m_s(const hf_drag_steering *drag, const hf_situation *now);

/* Where the law would come to rest, if it began to stop now. */
hf_coast hf_drag_stopping_place(const hf_drag_steering *drag, const hf_situation *now);

/* The closest approach to any hazard, on the law's way to a target and for a while there. */
hf_encounter hf_phasing_encounter(const hf_drag_steering *drag, const hf_situation *now,
                                  const double target_m[6]);

#endif
