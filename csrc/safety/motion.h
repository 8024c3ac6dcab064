/* The relative orbit that mean elements give, to first order in the separation and for any
 * eccentricity, followed as chords. What that leaves out is kept as margin. */
#ifndef HF_SAFETY_MOTION_H
#define HF_SAFETY_MOTION_H

#include "safety/guard.h"

enum { MOST_CHORDS = 64 * MAX_PREDICTED_ORBITS };

/* Where a chord comes nearest, with dlambda anywhere within its margin. */
typedef struct {
    double bound_m; /* its range, less the margins that grow */
    double range_m;
    double part; /* of the chord */
    double slip_m;
    double nearest_m[3];
    double track[3];
} hf_approach;

/* Returns false if the chief's place cannot be found. */
bool hf_motion_begin(const hf_situation *now, const hf_coast *coast, hf_motion *motion,
                     hf_margins *margins, hf_point *start);

/* The point at the end of the next chord. */
void hf_motion_advance(const hf_motion *motion, const hf_point *from, hf_point *to);

/* The position at a point's anomaly that some elements would give. */
void hf_position_at(const hf_motion *motion, const hf_point *point, const double roe_m[6],
                    double position_m[3]);

static inline double dlambda_margin_m(const hf_margins *margins, double flown_rad) {
    return margins->dlambda_m + margins->dlambda_slope_m * flown_rad;
}

/* Whether the range has begun to close by this chord. */
bool hf_is_closing(const hf_point *from, const hf_point *to);

/* Of a chord, as far as the mean anomaly end_rad. */
hf_approach hf_approach_of(const hf_margins *margins, const hf_point *from, const hf_point *to,
                           double end_rad);

/* How much nearer than its ends a chord may come. Most are too far off to be worth more. */
double hf_chord_reach_m(const hf_margins *margins, const hf_point *from, const hf_point *to);

#endif
