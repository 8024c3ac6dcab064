/* Purpose: find the closest approach of all the coasts that one burn passes through as it is
 *          flown.
 * Inputs:  the coasts before and after the burn. Those between them are interpolated.
 * Outputs: the worst violation of a range, and the plane that a constraint would lift it above.
 * Source:  safety/motion.h for each coast; docs/control.md. */
#ifndef HF_PLANNING_SWEEP_H
#define HF_PLANNING_SWEEP_H

#include "hillframe/planner_state.h"
#include "safety/motion.h"

enum { BEFORE = 0, AFTER = 1 };

typedef struct {
    hf_coast coasts[2];
    double end_rad;       /* of mean anomaly, to which they are followed */
    double error_m;       /* one sigma of the largest piece, as dv / n */
    double least_m;       /* a coast that comes nearer is a violation */
    double ignored_rad;   /* of mean anomaly: no burn can change where the deputy is so soon */
    bool ignores_opening; /* as the guard does */
    double ahead;         /* 1 or -1, to be told where a violation goes furthest back or forward */
} hf_sweep;

/* A place on one of those coasts. */
typedef struct {
    double share;       /* of the burn */
    double clearance_m; /* with every margin taken off */
    double dlambda_m;   /* its margin */
    double across_m[3]; /* its move over the whole burn */
    hf_point from;      /* its chord */
    hf_point to;
    hf_approach approach;
} hf_violation;

/* Returns whether there is a violation. Out: the worst, and the motion of the coast after the
 * burn. */
bool hf_sweep_coasts(const hf_situation *now, const hf_sweep *sweep, hf_violation *worst,
                     hf_motion *motion);

/* A plane through the chief, which a violation must be lifted above. */
typedef struct {
    double share;      /* of the burn, at which that is asked */
    double height_m;   /* as it is, less the margins */
    double most_m;     /* the most that can be asked */
    double weights[6]; /* its gain for a metre of each element */
} hf_plane;

/* What decides the side of the zone on which a plane lies. */
typedef struct {
    double ahead;   /* 1 or -1 if the coast must stay ahead of the zone or behind it, or 0 */
    double winding; /* the way round, for a violation that is near the centre */
    bool is_jump;
    bool is_fixed[2]; /* whether the burn leaves the first coast, and reaches the goal's */
} hf_way;

/* planes.c */
hf_plane hf_plane_for(const hf_violation *violation, const hf_motion *motion, const hf_way *way,
                      double radius_m);

#endif
