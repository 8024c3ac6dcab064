#include "planning/sweep.h"

#include "safety/motion.h"

enum { BEFORE = 0, AFTER = 1, REFINEMENTS = 2 };

/* In the zone's radius. A path that comes this near the centre could as well go either way round:
 * while the burn is flown, and at its ends. */
static const double EITHER_WAY = 0.3;
static const double EITHER_WAY_AT_AN_END = 0.05;
/* The last piece of a burn is this much smaller than the largest. */
static const double LAST_PIECE = 0.15;

/* The same chord of both coasts. */
typedef struct {
    hf_point from[2];
    hf_point to[2];
} strip;

typedef struct {
    double share;
    double clearance_m;
    double dlambda_m; /* its margin */
    double slope_m;   /* of the range, over the share */
    double across_m[3];
    double step_m[3];
    hf_approach approach;
} probe;

typedef struct {
    hf_margins coast;
    double all_m; /* what the largest piece adds */
    double dlambda_slope_m;
    double end_rad;
} allowance;

static double coarse(double value) { return 0x1p-8 * round(0x1p8 * value); }

static hf_point between(const hf_point points[2], double share) {
    hf_point point = points[AFTER];
    vec3_combine(1.0 - share, points[BEFORE].position_m, share, point.position_m, point.position_m);
    vec3_combine(1.0 - share, points[BEFORE].step_m, share, point.step_m, point.step_m);
    return point;
}

/* Pieces are flown smaller where the zone is near, which is at a burn's ends if anywhere. */
static hf_margins margins_at(const allowance *allowed, double share) {
    const double piece = fmin(1.0, share * (4.0 * (1.0 - share) + LAST_PIECE));
    hf_margins margins = allowed->coast;
    margins.all_m += piece * allowed->all_m;
    margins.dlambda_slope_m += piece * allowed->dlambda_slope_m;
    return margins;
}

static probe probe_at(const strip *chords, const allowance *allowed, double share) {
    const hf_margins margins = margins_at(allowed, share);
    const hf_point from = between(chords->from, share);
    const hf_point to = between(chords->to, share);
    probe found = {.share = share,
                   .dlambda_m = margins.dlambda_slope_m * to.flown_rad,
                   .approach = hf_approach_of(&margins, &from, &to, allowed->end_rad)};
    found.clearance_m = found.approach.bound_m - margins.all_m;
    for (int i = 0; i < 3; ++i) {
        found.step_m[i] = to.step_m[i];
        found.across_m[i] = chords->to[AFTER].position_m[i] - chords->to[BEFORE].position_m[i] -
                            (1.0 - found.approach.part) *
                                (chords->to[AFTER].step_m[i] - chords->to[BEFORE].step_m[i]);
    }
    found.slope_m =
        vec3_dot(found.approach.nearest_m, found.across_m) / (found.approach.range_m + 1e-9);
    return found;
}

/* The range is nearly convex in the share, so its least is near where two tangents meet. */
static probe worst_of(const strip *chords, const allowance *allowed) {
    probe ends[2];
    probe worst = probe_at(chords, allowed, 0.5);
    const bool falls = worst.slope_m < 0.0;
    ends[!falls] = worst;
    ends[falls] = probe_at(chords, allowed, falls ? 1.0 : 0.0);
    worst = ends[falls].clearance_m < worst.clearance_m ? ends[falls] : worst;
    for (int pass = 0; pass < REFINEMENTS && ends[0].slope_m < 0.0 && ends[1].slope_m > 0.0;
         ++pass) {
        const double span = ends[1].share - ends[0].share;
        const double offset =
            (ends[0].approach.range_m - ends[1].approach.range_m + ends[1].slope_m * span) /
            (ends[1].slope_m - ends[0].slope_m);
        const probe next = probe_at(chords, allowed, ends[0].share + fmin(fmax(offset, 0.0), span));
        ends[next.slope_m > 0.0] = next;
        worst = next.clearance_m < worst.clearance_m ? next : worst;
    }
    return worst;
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

static void choose_normal(const probe *worst, double radius_m, double north, double normal[3]) {
    const double *nearest_m = worst->approach.nearest_m;
    const bool is_inside = worst->share > 0.0 && worst->share < 1.0;
    vec_copy(3, nearest_m, normal);
    if (worst->approach.range_m < (is_inside ? EITHER_WAY : EITHER_WAY_AT_AN_END) * radius_m) {
        const double level[3] = {worst->step_m[1], -worst->step_m[0], 0.0};
        vec3_cross(worst->step_m, is_inside ? worst->across_m : level, normal);
        const double height_m = vec3_dot(normal, nearest_m) / vec3_norm(normal);
        const double side =
            fabs(height_m) > EITHER_WAY_AT_AN_END * radius_m ? height_m : north * normal[2];
        vec3_scale(copysign(1.0, side), normal, normal);
    }
    const double length = vec3_norm(normal);
    for (int i = 0; i < 3; ++i) {
        normal[i] = coarse(normal[i] / length);
    }
}

static void describe(const hf_situation *now, const hf_sweep *sweep, const hf_motion *motion,
                     const strip *chords, const probe *worst, hf_breach *breach) {
    const hf_elements *chief = &sweep->after.mean.chief;
    const hf_approach *approach = &worst->approach;
    const double part = coarse(approach->part);
    const double flown_rad =
        (1.0 - part) * chords->from[AFTER].flown_rad + part * chords->to[AFTER].flown_rad;
    double normal[3];
    choose_normal(worst, now->parameters->safety.keep_out_m,
                  cos(chief->mean_latitude_rad + flown_rad - sweep->side_rad), normal);
    const double along = vec3_dot(normal, approach->track);
    breach->clearance_m = worst->clearance_m;
    breach->share = coarse(worst->share);
    breach->height_m = vec3_dot(normal, approach->nearest_m) - along * approach->slip_m -
                       fabs(along) * worst->dlambda_m - (approach->range_m - worst->clearance_m) +
                       (breach->share - worst->share) * vec3_dot(normal, worst->across_m);
    for (int i = 0; i < 6; ++i) {
        double unit_m[6] = {0.0};
        double from_m[3];
        double to_m[3];
        unit_m[i] = 1.0;
        hf_position_at(motion, &chords->from[AFTER], unit_m, from_m);
        hf_position_at(motion, &chords->to[AFTER], unit_m, to_m);
        breach->weights[i] =
            (1.0 - part) * vec3_dot(normal, from_m) + part * vec3_dot(normal, to_m);
    }
    breach->weights[HF_ROE_DA] -= HF_SHEAR * flown_rad * breach->weights[HF_ROE_DLAMBDA];
    hf_turn_vectors(atan2(chief->ey, chief->ex), breach->weights);
}

bool hf_find_breach(const hf_situation *now, const hf_sweep *sweep, hf_breach *breach) {
    hf_motion motions[2];
    strip chords;
    allowance allowed = {.end_rad = HF_TWO_PI * hf_guarded_orbits(now)};
    if (!hf_motion_begin(now, &sweep->before, &motions[BEFORE], &allowed.coast,
                         &chords.to[BEFORE]) ||
        !hf_motion_begin(now, &sweep->after, &motions[AFTER], &allowed.coast, &chords.to[AFTER])) {
        return false;
    }
    const double error_m = now->parameters->safety.sigmas * sweep->error_m;
    allowed.all_m = 2.0 * error_m;
    allowed.dlambda_slope_m = 2.0 * HF_SHEAR * error_m * (1.0 + motions[0].e) / motions[0].eta;
    const hf_margins widest = margins_at(&allowed, 0.5);
    strip worst_chords = {0};
    probe worst = {.clearance_m = sweep->least_m};
    bool has_closed = !sweep->ignores_opening;
    double to_m = least_range_m(chords.to);
    for (int chord = 0; chord < MOST_CHORDS && chords.to[AFTER].flown_rad < allowed.end_rad;
         ++chord) {
        const double from_m = to_m;
        for (int side = BEFORE; side <= AFTER; ++side) {
            chords.from[side] = chords.to[side];
            hf_motion_advance(&motions[side], &chords.from[side], &chords.to[side]);
        }
        to_m = least_range_m(chords.to);
        const double reach_m =
            fmax(hf_chord_reach_m(&widest, &chords.from[BEFORE], &chords.to[BEFORE]),
                 hf_chord_reach_m(&widest, &chords.from[AFTER], &chords.to[AFTER]));
        has_closed = has_closed || hf_is_closing(&chords.from[AFTER], &chords.to[AFTER]);
        if (has_closed && chords.from[AFTER].flown_rad >= sweep->ignored_rad &&
            0.49 * (from_m + to_m) - reach_m - widest.all_m < worst.clearance_m) {
            const probe found = worst_of(&chords, &allowed);
            if (found.clearance_m < worst.clearance_m) {
                worst = found;
                worst_chords = chords;
            }
        }
    }
    if (worst.clearance_m < sweep->least_m) {
        describe(now, sweep, &motions[AFTER], &worst_chords, &worst, breach);
    }
    return worst.clearance_m < sweep->least_m;
}
