/* Which way a violation is pushed out of the zone. */
#include "math/vector.h"
#include "planning/sweep.h"

/* In the zone's radius. A violation this near the centre is pushed the way that the coasts wind,
 * and a jump that fails is drawn back so far. */
static const double EITHER_WAY = 0.05;
static const double DRAWN_BACK = 0.5;

/* So that every processor finds the same plane. */
static double coarse(double value) { return 0x1p-8 * round(0x1p8 * value); }

static void normalise(double vector[3]) { vec3_scale(1.0 / vec3_norm(vector), vector, vector); }

/* Across the track, outwards from a path that circles it. The bend decides where the path turns
 * back on itself, and the place where it does not move. */
static void face_outwards(const hf_violation *violation, double winding, double normal[3]) {
    const double *step_m = violation->to.step_m;
    vec_subtract(3, violation->from.step_m, step_m, normal);
    vec3_combine(1.0, normal, 0.02, violation->approach.nearest_m, normal);
    normal[0] -= winding * step_m[2];
    normal[1] = 0.0;
    normal[2] += winding * step_m[0];
    normalise(normal);
}

/* A burn that begins or ends on a fixed coast has no way round. It must all stay on that side. */
static void face_end(const hf_violation *violation, int end, double normal[3]) {
    const double *step_m = violation->to.step_m;
    vec3_combine(1.0, violation->approach.nearest_m, end - violation->share, violation->across_m,
                 normal);
    vec3_combine(1.0, normal, -vec3_dot(normal, step_m) / vec3_dot(step_m, step_m), step_m, normal);
}

/* A burn that carries the coast across the zone must pass to one side of it. */
static void face_aside(const hf_violation *violation, const hf_way *way, bool crosses,
                       double radius_m, double normal[3]) {
    double outwards[3];
    face_outwards(violation, way->winding, outwards);
    vec_copy(3, violation->approach.nearest_m, normal);
    if (way->is_jump) {
        /* Back, inside the bend. */
        vec_subtract(3, violation->to.step_m, violation->from.step_m, outwards);
        normalise(outwards);
        vec3_combine(1.0, normal, DRAWN_BACK * radius_m, outwards, normal);
    } else if (violation->approach.range_m < EITHER_WAY * radius_m) {
        vec_copy(3, outwards, normal);
    } else if (crosses) {
        vec3_cross(violation->to.step_m, violation->across_m, normal);
        const double side_m =
            vec3_dot(normal, violation->approach.nearest_m) + radius_m * vec3_dot(normal, outwards);
        vec3_scale(copysign(1.0, side_m), normal, normal);
    }
}

static void weigh(const hf_violation *violation, const hf_motion *motion, const double normal[3],
                  double weights[6]) {
    const double part = coarse(violation->approach.part);
    for (int i = 0; i < 6; ++i) {
        double roe_m[6] = {0.0};
        double from_m[3];
        double to_m[3];
        roe_m[i] = 1.0;
        hf_position_at(motion, &violation->from, roe_m, from_m);
        hf_position_at(motion, &violation->to, roe_m, to_m);
        weights[i] = (1.0 - part) * vec3_dot(normal, from_m) + part * vec3_dot(normal, to_m);
    }
    const double flown_rad =
        (1.0 - part) * violation->from.flown_rad + part * violation->to.flown_rad;
    weights[HF_ROE_DA] -= HF_SHEAR * flown_rad * weights[HF_ROE_DLAMBDA];
    hf_turn_vectors(motion->perigee_rad, weights);
}

hf_plane hf_plane_for(const hf_violation *violation, const hf_motion *motion, const hf_way *way,
                      double radius_m) {
    const hf_approach *approach = &violation->approach;
    const bool crosses = violation->share > 0.0 && violation->share < 1.0 &&
                         vec3_norm(violation->across_m) > 2.0 * approach->range_m + 0.01 * radius_m;
    const int end = way->is_fixed[AFTER] ? AFTER : BEFORE;
    const bool faces_end = crosses && way->is_fixed[end];
    double normal[3] = {0.0, way->ahead, 0.0};
    if (faces_end) {
        face_end(violation, end, normal);
    } else if (way->ahead == 0.0) {
        face_aside(violation, way, crosses, radius_m, normal);
    }
    normalise(normal);
    for (int i = 0; i < 3; ++i) {
        normal[i] = coarse(normal[i]);
    }
    const double along = vec3_dot(normal, approach->track);
    const double rise_m = vec3_dot(normal, violation->across_m);
    hf_plane plane = {.share = faces_end ? 1.0 - end : coarse(violation->share)};
    plane.height_m = vec3_dot(normal, approach->nearest_m) - along * approach->slip_m -
                     fabs(along) * violation->dlambda_m -
                     (approach->range_m - violation->clearance_m) +
                     (plane.share - violation->share) * rise_m;
    plane.most_m =
        faces_end ? fmax(plane.height_m + (end - plane.share) * rise_m, 0.5 * radius_m) : HUGE_VAL;
    weigh(violation, motion, normal, plane.weights);
    return plane;
}
