/* The first burn of an escape, which cannot wait for a plan. */
#include "orbit/gauss.h"
#include "safety/guard.h"

/* Times the zone's radius: well above what the guard lets through. */
static const double ESCAPED = 1.25;

enum { SIZES = 4, DIRECTION_COUNT = 10, EXTRA_ORBITS = 1 };

/* In orbits. A longer burn would be too unlike the impulse that it is chosen as. */
static const double LONGEST = 1.0 / 10.0;

/* An escape must lead into no neighbour, whoever has the right of way. */
static const hf_lookout FAR = {1.25, true};
static const hf_lookout NEAR = {0.5, true};

#define DIAGONAL 0.70710678118654752

static const double DIRECTIONS[DIRECTION_COUNT][3] = {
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

/* The largest shifts the orbit by the zone's width, or stops the approach. Each of the others is a
 * quarter of the next. */
static double size_of_m_s(const hf_situation *now, int size) {
    const double ample_m_s =
        2.0 * now->n_rad_s *
        (now->parameters->safety.keep_out_m + fabs(now->mean.roe_m[HF_ROE_DA]));
    const double greatest_m_s =
        fmin(now->parameters->thruster.max_impulse_m_s, now->thrust_m_s2 * LONGEST * now->orbit_s);
    const double share = 1.0 / square((double)(1U << (unsigned)(SIZES - 1 - size)));
    return fmax(share * fmin(ample_m_s, greatest_m_s), least_burn_m_s(now));
}

static bool is_allowed(const hf_situation *now, const double direction[3]) {
    bool allowed = true;
    for (int axis = 0; axis < 3; ++axis) {
        allowed = allowed && (direction[axis] == 0.0 || has_axis(now, axis));
    }
    return allowed;
}

/* A coast scores its clearance in the coming orbit, if that is inside a zone, and otherwise the
 * radius plus its clearance over the whole horizon. So a far entry, which later burns can still
 * mend, is never eased by a near one. A score under beaten_m is not exact. */
static double score_m(const hf_situation *now, const hf_coast *coast, double beaten_m) {
    const double radius_m = now->parameters->safety.keep_out_m;
    const double far_m =
        hf_clearance_m(now, coast, EXTRA_ORBITS, FAR, (hf_band){beaten_m - radius_m, HUGE_VAL});
    if (far_m >= radius_m || !(radius_m + far_m > beaten_m)) {
        return radius_m + far_m;
    }
    const double near_m = hf_clearance_m(
        now, coast, 1 - (int)now->parameters->safety.horizon_orbits, NEAR, any_range());
    return near_m < radius_m ? near_m : radius_m + far_m;
}

/* The direction with the best score, if any passes beaten_m. */
static hf_proposal best_burn(const hf_situation *now, const hf_coast *before, double size_m_s,
                             double beaten_m) {
    hf_proposal best = {0};
    for (int direction = 0; direction < DIRECTION_COUNT; ++direction) {
        if (!is_allowed(now, DIRECTIONS[direction])) {
            continue;
        }
        double dv_rtn_m_s[3];
        vec3_scale(size_m_s, DIRECTIONS[direction], dv_rtn_m_s);
        const hf_coast after = hf_after_burn(now, before, dv_rtn_m_s);
        const double found_m = score_m(now, &after, beaten_m);
        if (found_m > beaten_m) {
            beaten_m = found_m;
            best = hf_propose(now, now->time_s, dv_rtn_m_s, 0.0);
        }
    }
    return best;
}

/* Most alarms are a slight drift, which a burn of one of the set sizes would turn into another. So
 * a burn that just stops it is tried first, if it is small. */
static hf_proposal stopping_burn(const hf_situation *now, const hf_coast *before, double beaten_m) {
    const hf_elements *chief = &before->mean.chief;
    double change_m[6];
    hf_gauss_effect(&now->parameters->earth, chief, hf_true_latitude_rad(chief), DIRECTIONS[0],
                    change_m);
    const double dv_rtn_m_s[3] = {0.0, -before->mean.roe_m[HF_ROE_DA] / change_m[HF_ROE_DA], 0.0};
    const double size_m_s = fabs(dv_rtn_m_s[1]);
    if (!has_axis(now, 1) || size_m_s < least_burn_m_s(now) ||
        size_m_s > size_of_m_s(now, SIZES - 2)) {
        return (hf_proposal){0};
    }
    const hf_coast after = hf_after_burn(now, before, dv_rtn_m_s);
    return score_m(now, &after, beaten_m) > beaten_m ? hf_propose(now, now->time_s, dv_rtn_m_s, 0.0)
                                                     : (hf_proposal){0};
}

hf_proposal hf_guard_escape(const hf_situation *now) {
    const hf_coast before = hf_alarm_coast(now, hf_burn_time_s(now, now->time_s));
    const double escaped_m = (1.0 + ESCAPED) * now->parameters->safety.keep_out_m;
    hf_proposal burn = stopping_burn(now, &before, escaped_m);
    for (int size = 0; size < SIZES && !burn.present; ++size) {
        const double beaten_m = size < SIZES - 1 ? escaped_m : score_m(now, &before, 0.0);
        burn = best_burn(now, &before, size_of_m_s(now, size), beaten_m);
    }
    return burn;
}
