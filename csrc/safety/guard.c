#include "safety/guard.h"

#include "orbit/gauss.h"

/* Times the zone's radius. Each is above the one before, so that what the guard has let through, or
 * has commanded, does not set it off. */
static const double ALLOWED = 1.05;
static const double ESCAPED = 1.25;

enum { ESCAPE_EXTRA_ORBITS = 1, ESCAPE_CHORDS_A_STEP = 360 };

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

static int horizon_orbits(const hf_situation *now) {
    return (int)now->parameters->safety.horizon_orbits;
}

static hf_coast coast_at(const hf_situation *now, double time_s) {
    return (hf_coast){.mean = hf_formation_at(now, time_s), .sigma = now->sigma};
}

static hf_coast after_burn(const hf_situation *now, const hf_coast *before, double latitude_rad,
                           const double dv_rtn_m_s[3]) {
    const hf_thruster_parameters *thruster = &now->parameters->thruster;
    const hf_elements *chief = &before->mean.chief;
    hf_coast after = *before;
    double change_m[6];
    hf_gauss_effect(&now->parameters->earth, chief, latitude_rad, dv_rtn_m_s, change_m);
    vec_add(6, after.mean.roe_m, change_m, after.mean.roe_m);
    const double stray_m_s = thruster->pointing_sigma_rad * vec3_norm(dv_rtn_m_s);
    const double e = hypot(chief->ex, chief->ey);
    after.sigma.velocity_m_s +=
        hypot(thruster->magnitude_sigma * vec3_norm(dv_rtn_m_s), 1.5 * stray_m_s);
    after.sigma.da_m += hypot(thruster->magnitude_sigma * change_m[HF_ROE_DA],
                              2.0 * stray_m_s * sqrt((1.0 + e) / (1.0 - e)) / now->n_rad_s);
    return after;
}

double hf_guard_predict_m(const hf_situation *now) {
    const hf_coast coast = {.mean = now->mean, .sigma = now->sigma};
    return hf_least_range_m(now, &coast, horizon_orbits(now));
}

bool hf_guard_allows_target(const hf_situation *now, const double target_roe_m[6]) {
    const double keep_out_m = now->parameters->safety.keep_out_m;
    hf_coast held = {.mean.chief = now->mean.chief, .is_held = true};
    vec_copy(6, target_roe_m, held.mean.roe_m);
    return keep_out_m == 0.0 || hf_least_range_m(now, &held, 2) >= ALLOWED * keep_out_m;
}

bool hf_guard_allows_burn(const hf_situation *now, const hf_proposal *proposal) {
    const double keep_out_m = now->parameters->safety.keep_out_m;
    if (keep_out_m == 0.0) {
        return true;
    }
    /* The guard will be looking a whole horizon ahead until the next burn. */
    const int orbits = horizon_orbits(now) +
                       bounded_count(proposal->coast_s / now->orbit_s, 0, MAX_PREDICTED_ORBITS);
    const hf_coast before = coast_at(now, proposal->burn.time_s);
    const hf_coast after = after_burn(now, &before, hf_true_latitude_rad(&before.mean.chief),
                                      proposal->burn.dv_rtn_m_s);
    const double least_m = hf_least_range_m(now, &after, orbits);
    return least_m >= ALLOWED * keep_out_m || least_m > hf_least_range_m(now, &before, orbits);
}

static void escape_burn(const hf_situation *now, uint32_t level, uint32_t direction,
                        double dv_rtn_m_s[3]) {
    const hf_thruster_parameters *thruster = &now->parameters->thruster;
    /* The last is enough to shift the orbit by the zone's width, or to stop the approach. */
    const double ample_m_s =
        2.0 * now->n_rad_s *
        (now->parameters->safety.keep_out_m + fabs(now->mean.roe_m[HF_ROE_DA]));
    const double share = 1.0 / square((double)(1U << (ESCAPE_LEVELS - level)));
    const double size_m_s =
        fmax(fmin(ample_m_s, thruster->max_impulse_m_s) * share, 1.001 * thruster->min_impulse_m_s);
    vec3_scale(size_m_s, DIRECTIONS[direction], dv_rtn_m_s);
}

hf_proposal hf_guard_escape(const hf_situation *now, hf_escape *search) {
    const bool is_last = search->level >= ESCAPE_LEVELS;
    const hf_coast before = coast_at(now, hf_burn_time_s(now, now->time_s));
    const hf_elements *chief = &before.mean.chief;
    const double latitude_rad = hf_true_latitude_rad(chief);
    const int orbits = horizon_orbits(now) + ESCAPE_EXTRA_ORBITS;
    const int cost = orbits * hf_chords_an_orbit(hypot(chief->ex, chief->ey));
    int spent = 0;
    if (search->tried == 0) {
        search->best_m = is_last ? hf_least_range_m(now, &before, orbits)
                                 : ESCAPED * now->parameters->safety.keep_out_m;
        spent = is_last ? cost : 0;
    }
    double dv_rtn_m_s[3];
    for (; search->tried < ESCAPE_DIRECTIONS && spent + cost <= ESCAPE_CHORDS_A_STEP;
         spent += cost) {
        ++search->tried;
        escape_burn(now, search->level, search->tried, dv_rtn_m_s);
        const hf_coast after = after_burn(now, &before, latitude_rad, dv_rtn_m_s);
        const double least_m = hf_least_range_m(now, &after, orbits);
        if (least_m > search->best_m) {
            search->best_m = least_m;
            search->best = search->tried;
        }
    }
    if (search->tried < ESCAPE_DIRECTIONS) {
        return (hf_proposal){0};
    }
    const bool has_found = search->best > 0;
    escape_burn(now, search->level, search->best, dv_rtn_m_s);
    *search = (hf_escape){.level = has_found || is_last ? 0 : search->level + 1};
    return has_found ? hf_propose(now, now->time_s, dv_rtn_m_s, 0.0) : (hf_proposal){0};
}
