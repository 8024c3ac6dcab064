/* The closest approach of a coast. */
#include "safety/motion.h"

double hf_least_range_m(const hf_situation *now, const hf_coast *coast, int orbits) {
    return hf_least_range_until_m(now, coast,
                                  HF_TWO_PI * bounded_count(orbits, 1, MAX_PREDICTED_ORBITS));
}

double hf_least_range_until_m(const hf_situation *now, const hf_coast *coast, double end_rad) {
    hf_motion motion;
    hf_margins margins;
    hf_point points[2];
    if (!hf_motion_begin(now, coast, &motion, &margins, &points[0])) {
        return 0.0;
    }
    bool has_closed = false;
    double least_m = HUGE_VAL;
    for (unsigned chord = 0; chord < MOST_CHORDS && points[chord % 2].flown_rad < end_rad;
         ++chord) {
        const hf_point *from = &points[chord % 2];
        hf_point *to = &points[1 - chord % 2];
        hf_motion_advance(&motion, from, to);
        if (0.49 * (from->range_m + to->range_m) - hf_chord_reach_m(&margins, from, to) > least_m) {
            continue;
        }
        has_closed = has_closed || to->flown_rad >= end_rad || hf_is_closing(from, to);
        const double bound_m =
            has_closed ? hf_approach_of(&margins, from, to, end_rad).bound_m : least_m;
        least_m = bound_m >= least_m ? least_m : bound_m;
    }
    /* NaN gives zero, which is never taken as safe. */
    return fmax(0.0, least_m - margins.all_m);
}
