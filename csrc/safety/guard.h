/* The guard of the keep-out zone about the chief. */
#ifndef HF_SAFETY_GUARD_H
#define HF_SAFETY_GUARD_H

#include "control/thruster.h"

enum { ESCAPE_LEVELS = 3, ESCAPE_DIRECTIONS = 10, MAX_PREDICTED_ORBITS = 12 };

/* The formation at the start of a coast. */
typedef struct {
    hf_formation mean;
    hf_uncertainty sigma;
    double time_s;
    double dlambda_m; /* a margin along the track, from the start */
    bool is_held;     /* control keeps its elements, so that they do not drift */
} hf_coast;

/* separation.c: the closest coming approach, less the margin for uncertainty. The present range
 * does not count while it is opening. */
double hf_least_range_m(const hf_situation *now, const hf_coast *coast, int orbits);

double hf_least_range_until_m(const hf_situation *now, const hf_coast *coast, double end_rad);

/* The chords that it follows in each orbit, and so its cost. */
int hf_chords_an_orbit(double e);

/* guard.c. The least range to come, the present one included, if no burn ever fires. */
double hf_guard_predict_m(const hf_situation *now);

/* Whether that calls for an escape. */
bool hf_guard_is_alarmed(const hf_situation *now, double predicted_m);

/* The least coming range that counts. Where a law is meeting a strong drag, no formation near the
 * zone could outlast a dead thruster for the whole horizon, so the horizon is one orbit. The
 * neighbour that comes nearest counts too, for a short time. */
double hf_clearance_m(const hf_situation *now, const hf_coast *coast, int orbits);
int hf_guarded_orbits(const hf_situation *now);

/* Of regular elements that a law will keep. */
bool hf_guard_allows_target(const hf_situation *now, const double target_roe_m[6]);

/* The percentage of a burn after which the coast stays clear, even if no other burn ever fires: all
 * of it, or half of it up to so many times, or none. */
uint32_t hf_guard_share(const hf_situation *now, const hf_proposal *proposal, int halvings);

/* A finite burn is judged a stretch at a time: this one first, and the others as it is flown. */
double hf_stretch_s(const hf_situation *now);

hf_coast hf_coast_at(const hf_situation *now, double time_s);
hf_coast hf_after_burn(const hf_situation *now, const hf_coast *before, double latitude_rad,
                       const double dv_rtn_m_s[3]);

/* escape.c. Try some more directions, at one of ESCAPE_LEVELS sizes. The last level takes any gain;
 * the others propose a burn only if it clears the zone with room to spare. */
hf_proposal hf_guard_escape(const hf_situation *now, hf_escape *search);

#endif
