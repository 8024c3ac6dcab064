/* Purpose: what a deputy tells its neighbours, and when it is its turn to plan.
 * Inputs:  its activity, its next command and its plan; the neighbours' last broadcasts.
 * Outputs: a broadcast; whether to wait for a neighbour; events for silences.
 * Source:  docs/swarms.md. */
#ifndef HF_GUIDANCE_CROSSLINK_H
#define HF_GUIDANCE_CROSSLINK_H

#include "guidance/manoeuvre.h"
#include "safety/neighbours.h"

/* Whether it is time to screen the next command, and to plan for it. With a crosslink that is long
 * before its time, unless a manoeuvre is still changing the formation that it would start from. */
bool hf_command_is_near(const hf_flight *flight);

/* What the deputy is about, as its neighbours would be told were it able. */
hf_intent hf_intent_of(const hf_flight *flight, const hf_situation *now);

hf_broadcast hf_broadcast_of(const hf_flight *flight, const hf_situation *now);

/* As hf_place_of, for a goal at its time. */
hf_place hf_goal_is_taken(const hf_situation *now, const hf_goal *goal, double since_s);

typedef enum { TURN_COME, TURN_AWAITED, TURN_TAKEN } hf_turn;

/* A deputy hears first what the others intend, and then the plans of those with the right of way.
 * In: when the move is to start, and since when it has been announced. */
hf_turn hf_await_turn(const hf_situation *now, const hf_goal *goal, double start_s, double since_s);

void hf_report_silences(hf_neighbour *neighbours, const hf_situation *now, hf_output *output);

#endif
