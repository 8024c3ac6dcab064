/* The first burn of an escape, which cannot wait for a plan. */
#include "safety/guard.h"

/* Times the zone's radius: well above what the guard lets through. */
static const double ESCAPED = 1.25;

enum { ESCAPE_EXTRA_ORBITS = 1 };

/* In orbits. A longer burn would be too unlike the impulse that it is chosen as. */
static const double LONGEST = 1.0 / 10.0;

#define DIAGONAL 0.70710678118654752

static const double DIRECTIONS[1 + ESCAPE_DIRECTIONS][3] = {
    {0.0, 0.0, 0.0},
    {0.0, 1.0, 0.0},
    {0.0, -1.0, 0.0},
    {1.0, 0.0, 0.0},
    {-1.0, 0.0, 0.0},
    {0.0, 0.0, 1.0},
    {0.0, 0.0, -1.0},
    {DIAGONAL, DIAGONAL, 0.0},
    {DIAGONAL, -DIAGONAL, 0.0},
    {-DIAGONAL, DIAGONAL, 0.0},
    {-DIAGONAL, -DIAGONAL, 0.0},
};

static void escape_burn(const hf_situation *now, uint32_t level, uint32_t direction,
                        double dv_rtn_m_s[3]) {
    const hf_thruster_parameters *thruster = &now->parameters->thruster;
    /* The last is enough to shift the orbit by the zone's width, or to stop the approach. */
    const double ample_m_s =
        2.0 * now->n_rad_s *
        (now->parameters->safety.keep_out_m + fabs(now->mean.roe_m[HF_ROE_DA]));
    const double share = 1.0 / square((double)(1U << (ESCAPE_LEVELS - level)));
    const double greatest_m_s =
        fmin(thruster->max_impulse_m_s, now->thrust_m_s2 * LONGEST * now->orbit_s);
    const double size_m_s =
        fmax(fmin(ample_m_s, greatest_m_s) * share, 1.001 * thruster->min_impulse_m_s);
    vec3_scale(size_m_s, DIRECTIONS[direction], dv_rtn_m_s);
}

static bool is_allowed(const hf_situation *now, const double direction[3]) {
    bool allowed = true;
    for (int axis = 0; axis < 3; ++axis) {
        allowed = allowed && (direction[axis] == 0.0 || has_axis(now, axis));
    }
    return allowed;
}

/* A coast scores its least range in the coming orbit, if that is inside the zone, and otherwise the
 * radius plus its least range of all. So a far entry, which later burns can still mend, is never
 * eased by a near one. Returns whether a look has ended; the score stands once none is
 * left `answered`. */
static bool score(const hf_situation *now, uint32_t level, uint32_t direction, double beaten_m,
                  double *score_m) {
    const hf_safety_parameters *safety = &now->parameters->safety;
    const double radius_m = safety->keep_out_m;
    hf_guard_look *look = now->look;
    const bool is_near = look->answered > 0;
    if (!look->is_open && affords(now->effort, OPENING_EFFORT)) {
        const hf_coast before = hf_coast_at(now, hf_burn_time_s(now, now->time_s));
        double dv_rtn_m_s[3];
        escape_burn(now, level, direction, dv_rtn_m_s);
        const hf_coast after = hf_after_burn(now, &before, dv_rtn_m_s, 0.0);
        hf_open_look(now, &after, is_near ? 1 : (int)safety->horizon_orbits + ESCAPE_EXTRA_ORBITS,
                     (hf_band){is_near ? 0.0 : beaten_m - radius_m, HUGE_VAL});
    }
    double least_m = 0.0;
    if (!hf_follow_look(now, &least_m)) {
        return false;
    }
    if (!is_near) {
        look->kept_m = radius_m + least_m;
    }
    *score_m = is_near && least_m < radius_m ? least_m : look->kept_m;
    if (is_near || least_m >= radius_m || !(look->kept_m > beaten_m)) {
        look->answered = 0;
    }
    return true;
}

/* The last level first looks at the coast with no burn, which is the one to beat. Returns whether
 * a look has ended. */
static bool try_next(const hf_situation *now, hf_escape *search) {
    const bool is_base = search->level >= ESCAPE_LEVELS && search->best_m < 0.0;
    const uint32_t direction = is_base ? 0U : search->tried + 1U;
    const double beaten_m = search->level < ESCAPE_LEVELS && search->best == 0
                                ? (1.0 + ESCAPED) * now->parameters->safety.keep_out_m
                                : search->best_m;
    double score_m = -1.0;
    if (is_allowed(now, DIRECTIONS[direction]) &&
        !score(now, search->level, direction, beaten_m, &score_m)) {
        return false;
    }
    if (now->look->answered > 0) {
        return true;
    }
    search->tried = direction;
    if (score_m > beaten_m) {
        search->best_m = score_m;
        search->best = direction;
    }
    return true;
}

hf_proposal hf_guard_escape(const hf_situation *now, hf_escape *search) {
    const bool is_last = search->level >= ESCAPE_LEVELS;
    bool goes_on = true;
    for (int look = 0; look < 2 * (1 + ESCAPE_DIRECTIONS) && goes_on; ++look) {
        goes_on = search->tried < ESCAPE_DIRECTIONS && try_next(now, search);
    }
    if (search->tried < ESCAPE_DIRECTIONS || !affords(now->effort, ORDER_EFFORT)) {
        return (hf_proposal){0};
    }
    double dv_rtn_m_s[3];
    const bool has_found = search->best > 0;
    escape_burn(now, search->level, search->best, dv_rtn_m_s);
    *search = (hf_escape){.level = has_found || is_last ? 0 : search->level + 1, .best_m = -1.0};
    return has_found ? hf_propose(now, now->time_s, dv_rtn_m_s, 0.0) : (hf_proposal){0};
}
