/* Purpose: keep the deputy out of the keep-out zones of the chief and of its neighbours.
 * Inputs:  the situation, and any burn that is proposed.
 * Outputs: an alarm, the share of a burn that is safe, and the burn of an escape.
 * Limits:  every function runs to its end, and keeps nothing between calls.
 * Source:  passive safety, as in Breger and How, Safe Trajectories for Autonomous Rendezvous of
 *          Spacecraft, 2008: the coast must stay clear even if no other burn ever fires. */
#ifndef HF_SAFETY_GUARD_H
#define HF_SAFETY_GUARD_H

#include "safety/hazards.h"
#include "situation/thruster.h"

/* Times the zone's radius: what the guard lets through, so that this raises no alarm. */
#define GUARDED_RADII 1.05

static inline bool has_zone(const hf_parameters *parameters) {
    return parameters->safety.keep_out_m > 0.0;
}

hf_coast hf_coast_at(const hf_situation *now, double time_s);

/* The coast that calls for an escape. Doubt of the speed reaches far over the horizon, and the next
 * readings will shrink it. So it counts for at most a radius along the track, and half of one all
 * round. */
hf_coast hf_alarm_coast(const hf_situation *now, double time_s);

/* The coast after a burn, with the thruster's execution error added to its uncertainty. */
hf_coast hf_after_burn(const hf_situation *now, const hf_coast *before, const double dv_rtn_m_s[3]);

/* Add an error of velocity, one sigma, that may be in any direction and at any place. */
void hf_add_burn_error(const hf_situation *now, double error_m_s, hf_coast *coast);

/* The horizon that counts. Where a law is meeting a strong drag, no formation near the zone could
 * outlast a dead thruster for the whole horizon, so it is one orbit. */
int hf_guarded_orbits(const hf_situation *now);

/* The closest approach to any hazard: to the chief in so many orbits beyond that horizon, and to
 * the neighbours as far as the lookout says. */
double hf_clearance_m(const hf_situation *now, const hf_coast *coast, int more_orbits,
                      hf_lookout lookout, hf_band band);

typedef struct {
    double least_range_m; /* to the chief over the whole horizon, the present range included */
    bool is_alarmed;
    double alarm_m; /* the range that calls for an escape */
} hf_prediction;

/* What comes if no burn ever fires. */
hf_prediction hf_guard_predict(const hf_situation *now);

/* Of regular elements that a law will keep. */
bool hf_guard_allows_target(const hf_situation *now, const double target_roe_m[6]);

/* How the burns of one source are judged. */
typedef struct {
    int halvings;
    hf_lookout lookout;
} hf_burn_gate;

/* The share of a burn after which the coast is clear, or is safer than with no burn: all of it, or
 * half of it up to so many times, or none. */
double hf_guard_share(const hf_situation *now, const hf_proposal *proposal, hf_burn_gate gate);

/* A finite burn is judged one stretch at a time: the first as it is ordered, and each of the others
 * as it is reached. This is the length of a stretch, in whole steps. */
double hf_stretch_s(const hf_situation *now);

/* escape.c: the smallest burn that clears every zone with room to spare, or else the one that gains
 * the most. There is none if no burn gains anything. */
hf_proposal hf_guard_escape(const hf_situation *now);

#endif
