#include "safety/guard.h"

#include "orbit/gauss.h"
#include "swarm/paths.h"

/* Times the zone's radius, so that what is let through raises no alarm. */
static const double ALLOWED = 1.05;
/* Also in the radius: the most of a finite burn, as dv / n, that is flown between two looks. */
static const double STRETCH = 0.04;

static int horizon_orbits(const hf_situation *now) {
    return (int)now->parameters->safety.horizon_orbits;
}

hf_coast hf_coast_at(const hf_situation *now, double time_s) {
    return (hf_coast){.mean = hf_formation_at(now, time_s), .sigma = now->sigma, .time_s = time_s};
}

hf_coast hf_after_burn(const hf_situation *now, const hf_coast *before, double latitude_rad,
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

static bool drag_is_excused(const hf_situation *now) {
    const double drift_m = 0.5 * HF_SHEAR * now->n_rad_s * fabs(now->decay.a_m_s) *
                           square(horizon_orbits(now) * now->orbit_s);
    return now->drag_is_met && drift_m > 0.25 * now->parameters->safety.keep_out_m;
}

int hf_guarded_orbits(const hf_situation *now) {
    return drag_is_excused(now) ? 1 : horizon_orbits(now);
}

double hf_clearance_m(const hf_situation *now, const hf_coast *coast, int orbits) {
    const double chief_m = hf_least_range_m(now, coast, drag_is_excused(now) ? 1 : orbits);
    return has_threat(now) ? fmin(chief_m, hf_range_soon_m(now, now->lookout->threat - 1U, coast))
                           : chief_m;
}

double hf_guard_predict_m(const hf_situation *now) {
    const hf_coast coast = {.mean = now->mean, .sigma = now->sigma};
    const double present_m =
        vec3_norm(now->offset_eci) - now->parameters->safety.sigmas * now->sigma.position_m;
    const double least_m = fmin(present_m, hf_least_range_m(now, &coast, horizon_orbits(now)));
    return fmax(0.0, least_m - (1.0 - 1.0 / scale_factor(&now->parameters->safety, &now->sigma)) *
                                   (least_m - now->parameters->safety.keep_out_m));
}

bool hf_guard_is_alarmed(const hf_situation *now, double predicted_m) {
    const double keep_out_m = now->parameters->safety.keep_out_m;
    const hf_coast coast = {.mean = now->mean, .sigma = now->sigma, .time_s = now->time_s};
    return predicted_m < keep_out_m &&
           hf_clearance_m(now, &coast, horizon_orbits(now)) < keep_out_m;
}

bool hf_guard_allows_target(const hf_situation *now, const double target_roe_m[6]) {
    const double keep_out_m = now->parameters->safety.keep_out_m;
    hf_coast held = {.mean.chief = now->mean.chief, .is_held = true};
    vec_copy(6, target_roe_m, held.mean.roe_m);
    return keep_out_m == 0.0 || hf_least_range_m(now, &held, 2) >= ALLOWED * keep_out_m;
}

static int orbits_ahead(const hf_situation *now, double coast_s) {
    return horizon_orbits(now) + bounded_count(coast_s / now->orbit_s - 0.1, 0, 2);
}

double hf_stretch_s(const hf_situation *now) {
    const double step_s = now->parameters->step_s;
    const double stretch_m_s = STRETCH * now->parameters->safety.keep_out_m * now->n_rad_s;
    return step_s *
           fmax(1.0, floor(fmin(stretch_m_s / now->thrust_m_s2, now->orbit_s / 32.0) / step_s));
}

uint32_t hf_guard_share(const hf_situation *now, const hf_proposal *proposal, int halvings) {
    const double keep_out_m = now->parameters->safety.keep_out_m;
    if (keep_out_m == 0.0) {
        return 100;
    }
    /* The guard will be looking a whole horizon ahead until the next burn. */
    const int orbits = orbits_ahead(now, proposal->coast_s);
    const hf_coast before = hf_coast_at(now, proposal->burn.time_s);
    const double latitude_rad = hf_true_latitude_rad(&before.mean.chief);
    double enough_m = ALLOWED * keep_out_m;
    double dv_rtn_m_s[3];
    vec3_scale(
        fmin(1.0, now->thrust_m_s2 * hf_stretch_s(now) / vec3_norm(proposal->burn.dv_rtn_m_s)),
        proposal->burn.dv_rtn_m_s, dv_rtn_m_s);
    for (uint32_t halved = 0; (int)halved <= halvings; ++halved) {
        const hf_coast after = hf_after_burn(now, &before, latitude_rad, dv_rtn_m_s);
        const double least_m = hf_clearance_m(now, &after, orbits);
        if (halved == 0 && !(least_m > enough_m)) {
            /* One that is safer than none will do. */
            enough_m = fmin(enough_m, hf_clearance_m(now, &before, orbits));
        }
        if (least_m > enough_m) {
            return 100U >> halved;
        }
        vec3_scale(0.5, dv_rtn_m_s, dv_rtn_m_s);
    }
    return 0;
}
