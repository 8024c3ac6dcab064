/* Purpose: check a solved transfer for passive safety, as if the thruster died at each point of
 *          it. It uses the guard's own scan with a wider margin and each burn's execution error,
 *          so that the guard lets through what it accepts.
 * Inputs:  the transfer, the zone, and the neighbours' paths.
 * Outputs: a constraint for each of the deepest violations.
 * Source:  safety/guard.h; docs/control.md. */
#ifndef HF_PLANNING_CHECK_H
#define HF_PLANNING_CHECK_H

#include "planning/burns.h"
#include "planning/constraints.h"
#include "planning/sweep.h"

typedef struct {
    const hf_situation *now;
    hf_transfer *transfer;
    double start_m; /* the clearance before any burn, and after them all */
    double end_m;
    double drift_error; /* as a share of da */
    bool is_search;
    bool ends_unsafe; /* which no constraint can mend */
    hf_cuts *cuts;
    uint32_t orbits; /* of coasts that it followed */
} hf_check;

/* The first check of a transfer also chooses its avoidance strategy. */
void hf_check_transfer(const hf_problem *problem, hf_transfer *transfer, hf_cuts *cuts,
                       hf_check *check);

/* The rest is shared with passing.c and crossings.c. */

/* In the zone's radius: what a plan must keep, and what a constraint asks for. Each leaves room for
 * the errors of the one before, down to the guard's own margin. */
#define PLANNED_RADII 1.1
#define CONSTRAINED_RADII 1.18

/* In orbits from the first burn: no burn can move the deputy much so soon, and a start that is
 * already near a zone needs so long to get away. */
#define TOO_SOON (1.0 / 12.0)
#define GETTING_AWAY 0.25

/* The coasts between two shares of a burn. */
typedef struct {
    hf_span span;
    double time_s;
    double orbits; /* from the transfer's first burn */
    double from;
    double until;
    double piece_m; /* whose error they have */
} hf_part;

/* The formation at the burn's time, had a share of it been flown. */
hf_coast hf_coast_after(const hf_check *check, const hf_part *burn, double share);

/* Keep the constraint that lifts a violation to a height, if it is among the deepest. */
void hf_note_violation(hf_check *check, const hf_part *burn, const hf_plane *plane, double wanted_m,
                       double clearance_m);

/* passing.c: the check of each coast between slots that is longer than the guard's horizon. */
void hf_check_passings(hf_check *check);

/* crossings.c: the check against each neighbour's path. */
void hf_check_crossings(hf_check *check);

#endif
