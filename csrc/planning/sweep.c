#include "planning/sweep.h"

enum { REFINEMENTS = 2 };

/* The last piece of a burn is this much smaller than the largest. */
static const double LAST_PIECE = 0.15;

/* The same chord of both coasts. */
typedef struct {
    hf_point from[2];
    hf_point to[2];
} strip;

typedef struct {
    double end_rad;
    hf_margins margins[2];
    hf_margins piece; /* what the largest piece adds */
    strip chords;
    hf_violation *worst;
} sweeper;

/* The range at a share of the burn, and its slope. */
typedef struct {
    double share;
    double range_m;
    double slope_m;
} tangent;

static void place_between(const hf_point points[2], double share, hf_point *point) {
    *point = points[AFTER];
    vec3_combine(1.0 - share, points[BEFORE].position_m, share, point->position_m,
                 point->position_m);
    vec3_combine(1.0 - share, points[BEFORE].step_m, share, point->step_m, point->step_m);
}

/* Pieces are flown smaller where the zone is near, which is at a burn's ends if anywhere. */
static hf_margins margins_at(const sweeper *sweep, double share) {
    const double piece = fmin(1.0, share * (4.0 * (1.0 - share) + LAST_PIECE));
    hf_margins margins = sweep->margins[AFTER];
    margins.dlambda_slope_m +=
        (1.0 - share) * (sweep->margins[BEFORE].dlambda_slope_m - margins.dlambda_slope_m);
    margins.all_m += piece * sweep->piece.all_m;
    margins.dlambda_slope_m += piece * sweep->piece.dlambda_slope_m;
    return margins;
}

/* The nearest place on a strip at one share, which replaces the worst if it is worse. */
static tangent probe(sweeper *sweep, double share) {
    const hf_margins margins = margins_at(sweep, share);
    const strip *chords = &sweep->chords;
    hf_violation found;
    found.share = share;
    place_between(chords->from, share, &found.from);
    place_between(chords->to, share, &found.to);
    found.dlambda_m = dlambda_margin_m(&margins, found.to.flown_rad);
    found.approach = hf_approach_of(&margins, &found.from, &found.to, sweep->end_rad);
    found.clearance_m = found.approach.bound_m - margins.all_m;
    for (int i = 0; i < 3; ++i) {
        found.across_m[i] = chords->to[AFTER].position_m[i] - chords->to[BEFORE].position_m[i] -
                            (1.0 - found.approach.part) *
                                (chords->to[AFTER].step_m[i] - chords->to[BEFORE].step_m[i]);
    }
    if (found.clearance_m < sweep->worst->clearance_m) {
        *sweep->worst = found;
    }
    return (tangent){share, found.approach.range_m,
                     vec3_dot(found.approach.nearest_m, found.across_m) /
                         (found.approach.range_m + 1e-9)};
}

/* The range is nearly convex in the share, so its least is near where two tangents meet. */
static void search_strip(sweeper *sweep) {
    const tangent middle = probe(sweep, 0.5);
    const bool falls = middle.slope_m < 0.0;
    tangent ends[2] = {middle, middle};
    ends[falls] = probe(sweep, falls ? 1.0 : 0.0);
    for (int pass = 0; pass < REFINEMENTS && ends[0].slope_m < 0.0 && ends[1].slope_m > 0.0;
         ++pass) {
        const double span = ends[1].share - ends[0].share;
        const double offset = (ends[0].range_m - ends[1].range_m + ends[1].slope_m * span) /
                              (ends[1].slope_m - ends[0].slope_m);
        const tangent next = probe(sweep, ends[0].share + fmin(fmax(offset, 0.0), span));
        ends[next.slope_m > 0.0] = next;
    }
}

/* From the chief to the line between both coasts' points. */
static double least_range_m(const hf_point points[2]) {
    double across_m[3];
    vec_subtract(3, points[AFTER].position_m, points[BEFORE].position_m, across_m);
    const double closing_m2 = -vec3_dot(points[BEFORE].position_m, across_m);
    const double length_m2 = vec3_dot(across_m, across_m);
    if (closing_m2 <= 0.0 || closing_m2 >= length_m2) {
        return points[closing_m2 <= 0.0 ? BEFORE : AFTER].range_m;
    }
    return sqrt(fabs(square(points[BEFORE].range_m) - square(closing_m2) / length_m2));
}

/* Where either coast goes furthest towards the other side of the zone. */
typedef struct {
    double lead_m;
    int end;
    strip chords;
} overrun;

static void note_overrun(const sweeper *sweep, double ahead, overrun *furthest) {
    for (int end = BEFORE; end <= AFTER; ++end) {
        const hf_point *point = &sweep->chords.to[end];
        const double lead_m =
            ahead * point->position_m[1] - sweep->margins[end].dlambda_slope_m * point->flown_rad;
        if (lead_m < furthest->lead_m) {
            *furthest = (overrun){lead_m, end, sweep->chords};
        }
    }
}

static void describe_overrun(sweeper *sweep, const overrun *furthest) {
    hf_violation *worst = sweep->worst;
    worst->clearance_m = HUGE_VAL;
    sweep->chords = furthest->chords;
    (void)probe(sweep, furthest->end);
    worst->approach.part = 1.0;
    worst->approach.slip_m = 0.0;
    vec_copy(3, worst->to.position_m, worst->approach.nearest_m);
}

/* Returns how much nearer than their ends the new chords may come. */
static double advance(const hf_motion motions[2], const hf_margins *margins, strip *chords) {
    double reach_m = 0.0;
    for (int end = BEFORE; end <= AFTER; ++end) {
        chords->from[end] = chords->to[end];
        hf_motion_advance(&motions[end], &chords->from[end], &chords->to[end]);
        reach_m = fmax(reach_m, hf_chord_reach_m(margins, &chords->from[end], &chords->to[end]));
    }
    return reach_m + margins->all_m;
}

bool hf_sweep_coasts(const hf_situation *now, const hf_sweep *sweep, hf_violation *worst,
                     hf_motion *motion) {
    sweeper state = {.end_rad = sweep->end_rad, .worst = worst};
    strip *chords = &state.chords;
    hf_motion motions[2];
    for (int end = BEFORE; end <= AFTER; ++end) {
        if (!hf_motion_begin(now, &sweep->coasts[end], &motions[end], &state.margins[end],
                             &chords->to[end])) {
            return false; /* the guard will refuse such a coast */
        }
    }
    *motion = motions[AFTER];
    const double error_m = now->parameters->safety.sigmas * sweep->error_m;
    state.piece.all_m = 2.0 * error_m;
    state.piece.dlambda_slope_m = 2.0 * HF_SHEAR * error_m * (1.0 + motion->e) / motion->eta;
    hf_margins widest = margins_at(&state, 0.5);
    widest.dlambda_slope_m +=
        0.5 * fabs(state.margins[BEFORE].dlambda_slope_m - state.margins[AFTER].dlambda_slope_m);
    overrun furthest = {.lead_m = HUGE_VAL};
    bool has_closed = !sweep->ignores_opening;
    double to_m = least_range_m(chords->to);
    worst->clearance_m = sweep->least_m;
    for (int chord = 0; chord < MOST_CHORDS && chords->to[AFTER].flown_rad < sweep->end_rad;
         ++chord) {
        const double from_m = to_m;
        const double reach_m = advance(motions, &widest, chords);
        to_m = least_range_m(chords->to);
        has_closed = has_closed || hf_is_closing(&chords->from[AFTER], &chords->to[AFTER]);
        if (chords->from[AFTER].flown_rad < sweep->ignored_rad) {
            continue;
        }
        if (sweep->ahead != 0.0) {
            note_overrun(&state, sweep->ahead, &furthest);
        }
        if (has_closed && 0.49 * (from_m + to_m) - reach_m < worst->clearance_m) {
            search_strip(&state);
        }
    }
    const bool is_violated = worst->clearance_m < sweep->least_m;
    if (is_violated && sweep->ahead != 0.0) {
        describe_overrun(&state, &furthest);
    }
    return is_violated;
}
