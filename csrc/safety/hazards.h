/* Purpose: find how near a coast comes to the hazards, which are the chief and the neighbours.
 * Inputs:  the coast, and how far ahead to look.
 * Outputs: a lower bound on the range, and whose it is.
 * Limits:  a neighbour's burns are followed, and ours are not.
 * Source:  docs/safety.md. */
#ifndef HF_SAFETY_HAZARDS_H
#define HF_SAFETY_HAZARDS_H

#include "safety/approach.h"
#include "safety/neighbours.h"

/* In orbits: how long two must stay apart with no further burn, while a plan is being flown. */
#define SOON_ORBITS (1.0 / 6.0)

/* How far ahead to look, and at which neighbours. */
typedef struct {
    double orbits;
    bool at_all; /* or only at those that have the right of way */
} hf_lookout;

typedef struct {
    double range_m; /* any beyond a few radii of the zone is given as the same */
    uint32_t number;
} hf_encounter;

/* The nearest neighbour's. With none, the range is infinite. */
hf_encounter hf_neighbours_encounter(const hf_situation *now, const hf_coast *ours,
                                     hf_lookout lookout);

/* The nearest of all, in a coast of any length. The chief's number is zero. */
hf_encounter hf_any_encounter(const hf_situation *now, const hf_coast *ours, double orbits);

#endif
