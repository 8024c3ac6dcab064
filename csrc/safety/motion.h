/* Purpose: follow a coast, which is relative motion with no burn, as a chain of short chords.
 * Inputs:  mean relative elements and their uncertainty at the start of the coast.
 * Outputs: points on the relative orbit in RTN, and a lower bound on each chord's range.
 * Limits:  first order in the separation, at any eccentricity. What that leaves out is kept as
 *          margin.
 * Source:  the differential of the position with respect to the elements; docs/safety.md. */
#ifndef HF_SAFETY_MOTION_H
#define HF_SAFETY_MOTION_H

#include "situation/situation.h"

enum { MAX_PREDICTED_ORBITS = 12, MOST_CHORDS = 64 * MAX_PREDICTED_ORBITS };

/* The formation at the start of a coast. */
typedef struct {
    hf_formation mean;
    hf_uncertainty sigma;
    double time_s;
    double decay_m_s; /* the rate of da */
    double dlambda_m; /* a margin along the track, from the start */
    double review_s;  /* if not zero, a neighbour that may recover is followed no further */
    bool is_held;     /* control keeps its elements, so that they do not drift */
} hf_coast;

static inline hf_coast present_coast(const hf_situation *now) {
    return (hf_coast){.mean = now->mean,
                      .sigma = now->sigma,
                      .time_s = now->time_s,
                      .decay_m_s = now->decay.a_m_s};
}

/* The same coast, from a later time. */
hf_coast hf_coast_later(const hf_situation *now, const hf_coast *coast, double time_s);

/* Relative elements on the axes of the chief's perigee, as polynomials in the mean anomaly
 * flown. */
typedef struct {
    double e;
    double eta;
    double perigee_rad;
    double turn;     /* the constant part of the along-track move for a metre of dey */
    double unit_rad; /* the length of a chord, at the mean radius */
    double start[6];
    double slope[6];
    double bend[6];
} hf_motion;

/* Margins at the start, and what each gains in a radian of mean anomaly. */
typedef struct {
    double share;     /* of the range */
    double share_1_m; /* and more of it, for each metre of it */
    double all_m;     /* in every direction */
    double all_slope_m;
    double dlambda_m;
    double dlambda_slope_m;
} hf_margins;

typedef struct {
    double cos_anomaly; /* eccentric */
    double sin_anomaly;
    double flown_rad; /* of mean anomaly */
    double position_m[3];
    double range_m;
    double step_m[3]; /* from the point before */
    double track[2];  /* the move for a metre of dlambda */
} hf_point;

/* Where a chord comes nearest, with dlambda anywhere within its margin. */
typedef struct {
    double bound_m; /* its range, less the margins that grow */
    double range_m;
    double part; /* of the chord */
    double slip_m;
    double nearest_m[3];
    double track[3];
} hf_approach;

double hf_chords_an_orbit(double e);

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
