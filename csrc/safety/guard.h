/* The guard of the keep-out zone about the chief. */
#ifndef HF_SAFETY_GUARD_H
#define HF_SAFETY_GUARD_H

#include "control/situation.h"

enum { ESCAPE_LEVELS = 3, ESCAPE_DIRECTIONS = 10, MAX_PREDICTED_ORBITS = 12 };

/* The formation at the start of a coast. */
typedef struct {
    hf_formation mean;
    hf_uncertainty sigma;
    bool is_held; /* control keeps its elements, so that they do not drift */
} hf_coast;

/* separation.c: the closest coming approach, less the margin for uncertainty. The present range
 * does not count while it is opening. */
double hf_least_range_m(const hf_situation *now, const hf_coast *coast, int orbits);

/* The chords that it follows in each orbit, and so its cost. */
int hf_chords_an_orbit(double e);

/* guard.c */
double hf_guard_predict_m(const hf_situation *now);
bool hf_guard_allows_target(const hf_situation *now, const double target_roe_m[6]);

/* Whether the coast after a burn stays clear, even if no other burn ever fires. */
bool hf_guard_allows_burn(const hf_situation *now, const hf_proposal *proposal);

/* Try some more directions, at one of ESCAPE_LEVELS sizes. The last level takes any gain; the
 * others propose a burn only if it clears the zone with room to spare. */
hf_proposal hf_guard_escape(const hf_situation *now, hf_escape *search);

#endif
