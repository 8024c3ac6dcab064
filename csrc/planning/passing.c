/* A coast of many orbits, as in phasing, may drift past the zone between two slots. When it will
 * pass is uncertain, so it must be clear wherever along the track it goes. */
#include "planning/check.h"
#include "safety/guard.h"

/* The burns that set it to pass end so many orbits before the guard could see the zone. */
static const double SPARE_ORBITS = 2.0;

/* The time of the constraint. A long grid groups its middle orbits into two, so the first such
 * constraint sets where they are split. Later ones use the boundary before the passing. */
static double constraint_s(hf_check *check, const hf_walker *walker, double near_s) {
    const hf_situation *now = check->now;
    double *passing_s = &check->transfer->avoidance.passing_s;
    const double earliest_s = walker->first_s + now->orbit_s;
    const double ready_s = near_s - (hf_guarded_orbits(now) + SPARE_ORBITS) * now->orbit_s;
    if ((*passing_s < 0.0 && *passing_s > earliest_s) || ready_s < earliest_s) {
        return walker->span.from_s;
    }
    *passing_s = portable(ready_s);
    return *passing_s;
}

static void check_passing(hf_check *check, const hf_walker *walker, double from_s) {
    const hf_situation *now = check->now;
    const double radius_m = now->parameters->safety.keep_out_m;
    hf_part part = {.span = walker->span, .time_s = from_s};
    const double first_m = hf_coast_after(check, &part, 0.0).mean.roe_m[HF_ROE_DLAMBDA];
    part.time_s = walker->time_s;
    hf_coast coast = hf_coast_after(check, &part, 0.0);
    double *roe_m = coast.mean.roe_m;
    const double last_m = roe_m[HF_ROE_DLAMBDA];
    const double near_m = 2.0 * hf_reach_m(roe_m, radius_m);
    const double entry_m = clamp_magnitude(first_m, near_m);
    const double exit_m = clamp_magnitude(last_m, near_m);
    if (entry_m == exit_m) {
        return;
    }
    part.time_s = from_s + (walker->time_s - from_s) * (entry_m - first_m) / (last_m - first_m);
    coast = hf_coast_after(check, &part, 0.0);
    roe_m[HF_ROE_DLAMBDA] = 0.5 * (entry_m + exit_m);
    coast.dlambda_m = 0.5 * fabs(exit_m - entry_m) + HF_SHEAR * HF_TWO_PI * fabs(roe_m[HF_ROE_DA]);
    const double room_m = fmin(check->start_m, check->end_m);
    const hf_sweep sweep = {.coasts = {coast, coast},
                            .end_rad = HF_TWO_PI,
                            .least_m = fmin(PLANNED_RADII * radius_m, room_m)};
    hf_violation violation;
    hf_motion motion;
    check->orbits += 2U;
    if (hf_sweep_coasts(now, &sweep, &violation, &motion)) {
        const hf_way way = {.winding = winding_of(&check->transfer->avoidance)};
        violation.share = 0.0;
        const hf_plane plane = hf_plane_for(&violation, &motion, &way, radius_m);
        part.span.from_s = constraint_s(check, walker, part.time_s);
        hf_note_violation(check, &part, &plane, CONSTRAINED_RADII * radius_m,
                          violation.clearance_m);
    }
}

void hf_check_passings(hf_check *check) {
    const double horizon_s = hf_guarded_orbits(check->now) * check->now->orbit_s;
    const hf_stride one_slot = {.from_s = -HUGE_VAL, .time_s = -HUGE_VAL};
    hf_walker walker;
    hf_walk_begin(&walker, check->transfer);
    hf_walk(&walker, one_slot);
    for (int slot = 0; slot < HF_MAX_SLOTS && walker.span.slots_left > 0; ++slot) {
        const double from_s = walker.time_s;
        hf_walk(&walker, one_slot);
        if (walker.time_s > from_s + horizon_s) {
            check_passing(check, &walker, from_s);
        }
    }
}
