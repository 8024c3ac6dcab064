#include "safety/hazards.h"

enum { CHIEF_PATH = PATH_COUNT, MOST_WINDOWS = 24 };

/* In the zone's radius. No one tells greater ranges apart. */
static const double AMPLE_RADII = 2.0;
/* In orbits. A shorter time is scanned, since skipping it would gain nothing. */
static const double LEAST_SKIP = 0.5;

/* An entry on a path that is only a guess counts as so much of its depth, so that no choice trades
 * it for one that is sure. */
static const double GUESS_WEIGHT = 0.05;

/* How long the two are sure to stay farther apart than this, along the track alone. */
static double apart_for_s(const hf_situation *now, const hf_coast *apart, double range_m) {
    const double *roe_m = apart->mean.roe_m;
    const double e = norm_of(apart->mean.chief.ex, apart->mean.chief.ey);
    const double swing_m = 3.0 * norm_of(roe_m[HF_ROE_DEX], roe_m[HF_ROE_DEY]) / square(1.0 - e);
    const double gap_m =
        fabs(roe_m[HF_ROE_DLAMBDA]) - apart->dlambda_m - swing_m - range_m / (1.0 - e);
    if (!(gap_m > 0.0) || apart->is_held) {
        return gap_m > 0.0 ? HUGE_VAL : 0.0;
    }
    const hf_roe_rates rates = hf_roe_rates_of(&now->parameters->earth, &apart->mean.chief);
    const double towards = -copysign(1.0, roe_m[HF_ROE_DLAMBDA]);
    const double closing_m_s = towards * vec_dot(6, rates.row[HF_ROE_DLAMBDA], roe_m);
    const double gaining_m_s2 = -towards * HF_SHEAR * now->n_rad_s * apart->decay_m_s;
    const double root_m2_s2 = square(closing_m_s) + 2.0 * gaining_m_s2 * gap_m;
    const double sum_m_s = root_m2_s2 > 0.0 ? closing_m_s + sqrt(root_m2_s2) : 0.0;
    return sum_m_s > 0.0 ? 2.0 * gap_m / sum_m_s : HUGE_VAL;
}

/* An orbit at a time, from one burn of the other to its next, and leaping over the time in which
 * they are far apart. */
static double closest_to_m(const hf_situation *now, uint32_t path, const hf_coast *ours,
                           hf_opening span) {
    double least_m = AMPLE_RADII * now->parameters->safety.keep_out_m;
    double time_s = fmax(span.from_s, ours->time_s);
    for (int window = 0; window < MOST_WINDOWS && time_s < span.until_s; ++window) {
        const hf_coast later = hf_coast_later(now, ours, time_s);
        hf_coast apart = later;
        const double end_s = path == CHIEF_PATH
                                 ? span.until_s
                                 : fmin(span.until_s, hf_apart_from(now, path, &later, &apart));
        const double skip_s = apart_for_s(now, &apart, 1.5 * least_m);
        double length_s = fmin(skip_s, end_s - time_s);
        if (skip_s < fmin(LEAST_SKIP * now->orbit_s, end_s - time_s)) {
            length_s = fmin(now->orbit_s, end_s - time_s);
            least_m = hf_closest_approach_m(now, &apart, now->n_rad_s * length_s,
                                            (hf_band){0.0, least_m});
            length_s = apart.is_held ? end_s - time_s : length_s;
        }
        time_s += length_s + 1.0;
    }
    return least_m;
}

hf_encounter hf_neighbours_encounter(const hf_situation *now, const hf_coast *ours,
                                     hf_lookout lookout) {
    hf_encounter nearest = {HUGE_VAL, 0};
    for (uint32_t path = 0; path < path_count(now); ++path) {
        hf_opening span = hf_span_to_watch(now, path, lookout.at_all);
        span.until_s = fmin(span.until_s, ours->time_s + lookout.orbits * now->orbit_s);
        if (ours->review_s != 0.0 && hf_may_recover(now, path)) {
            span.until_s = fmin(span.until_s, ours->review_s);
        }
        double range_m =
            span.from_s < span.until_s ? closest_to_m(now, path, ours, span) : HUGE_VAL;
        if (lookout.at_all && hf_is_a_guess(now, path)) {
            const double radius_m = now->parameters->safety.keep_out_m;
            range_m = fmax(range_m, radius_m - GUESS_WEIGHT * (radius_m - range_m));
        }
        if (range_m < nearest.range_m) {
            nearest = (hf_encounter){range_m, neighbour_of(now, path)->last.number};
        }
    }
    return nearest;
}

hf_encounter hf_any_encounter(const hf_situation *now, const hf_coast *ours, double orbits) {
    const hf_opening span = {ours->time_s, ours->time_s + orbits * now->orbit_s};
    const hf_encounter chief = {closest_to_m(now, CHIEF_PATH, ours, span), 0};
    const hf_encounter other = hf_neighbours_encounter(now, ours, (hf_lookout){orbits, true});
    return other.range_m < chief.range_m ? other : chief;
}
