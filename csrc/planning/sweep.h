/* The coasts that one burn passes through as it is flown, and where they come nearest the chief. */
#ifndef HF_PLANNING_SWEEP_H
#define HF_PLANNING_SWEEP_H

#include "safety/guard.h"

typedef struct {
    hf_coast before;
    hf_coast after;
    double error_m;     /* one sigma of the largest piece, as dv / n */
    double least_m;     /* a coast that comes nearer is a breach */
    double ignored_rad; /* of mean anomaly: no burn can change where the deputy is so soon */
    double side_rad;    /* the latitude at which to pass on the north, if either side would do */
    bool ignores_opening;
} hf_sweep;

/* The nearest approach, as a plane that touches the zone there. */
typedef struct {
    double clearance_m; /* with every margin taken off */
    double share;       /* of the burn */
    double height_m;    /* over the plane through the chief, with the same margins */
    double weights[6];  /* its gain for a metre of each relative element at the burn */
} hf_breach;

bool hf_find_breach(const hf_situation *now, const hf_sweep *sweep, hf_breach *breach);

#endif
