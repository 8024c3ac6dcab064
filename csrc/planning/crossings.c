/* Follows a transfer's solution past each neighbour's path, from one burn of either to the next. */

#include "planning/check.h"
#include "safety/hazards.h"

/* In the zone's radius: what a plan must keep, and what a constraint asks for; and the same at the
 * ends of a move, where the formation itself may leave little room. */
static const double PLANNED = 1.2;
static const double CONSTRAINED = 1.4;
static const double PLANNED_AT_ENDS = 1.03;
static const double CONSTRAINED_AT_ENDS = 1.1;
/* Also in the radius: a burn that ends a coast, and the most margin for passing early or late. */
static const double SMALL_BURN = 0.03;
static const double MOST_SLIP = 0.6;
static const double SLIP_RAD = 0.3;
/* In orbits. A constraint lies so long before the encounter, since no later burn could help. */
static const double LONGEST_COAST = 1.0;
static const double AHEAD = 1.0 / 24.0;

/* Of one path. A longer transfer has the rest checked by a later plan. */
enum { MOST_COASTS = 4 * HF_MAX_SLOTS };

static void add_constraint(hf_check *check, hf_part coast, const hf_violation *violation,
                           const hf_motion *motion, double wanted_m) {
    const hf_situation *now = check->now;
    hf_avoidance *ours = &check->transfer->avoidance;
    const hf_way aside = {.winding = winding_of(ours)};
    const hf_plane plane =
        hf_plane_for(violation, motion, &aside, now->parameters->safety.keep_out_m);
    const double met_s =
        coast.time_s + violation->from.flown_rad / now->n_rad_s - AHEAD * now->orbit_s;
    const double passed_s =
        coast.time_s + 0.5 * now->orbit_s / fmax(check->transfer->grid.slots_an_orbit, 5.0);
    /* It counts the burns before this coast, and not the one that ends it. The solver closes no
     * constraint that lies beyond the last slot. */
    hf_span *span = &coast.span;
    span->until_s =
        fmin(fmax(met_s, passed_s), span->from_s > coast.time_s ? span->from_s : passed_s);
    span->until_s = fmin(span->until_s, 0.0);
    span->from_s = span->until_s;
    vec_copy(6, span->before_m, span->after_m);
    hf_note_violation(check, &coast, &plane, wanted_m, violation->clearance_m);
    ours->gives_way = true;
}

/* Returns when the coast ends, from the transfer's end. */
static double check_coast(hf_check *check, uint32_t path, double from_s) {
    const hf_situation *now = check->now;
    const double radius_m = now->parameters->safety.keep_out_m;
    const double end_s = check->transfer->grid.end_time_s;
    hf_walker walker;
    hf_walk_begin(&walker, check->transfer);
    hf_walk(&walker, (hf_stride){.from_s = from_s,
                                 .size_m = SMALL_BURN * radius_m,
                                 .time_s = from_s + LONGEST_COAST * now->orbit_s});
    const hf_part coast = {
        .span = walker.span, .time_s = from_s, .orbits = (from_s - walker.first_s) / now->orbit_s};
    const hf_coast ours = hf_coast_after(check, &coast, 0.0);
    hf_coast apart;
    const double theirs_s = hf_apart_from(now, path, &ours, &apart) - end_s;
    const double ours_s = walker.time_s > from_s ? walker.time_s : GETTING_AWAY * now->orbit_s;
    const double until_s =
        fmin(fmin(theirs_s, ours_s), hf_span_to_avoid(now, path).until_s - end_s);
    const bool is_at_an_end = until_s < walker.first_s + GETTING_AWAY * now->orbit_s ||
                              from_s > -GETTING_AWAY * now->orbit_s;
    apart.dlambda_m +=
        fmin(MOST_SLIP * radius_m, HF_SHEAR * SLIP_RAD * fabs(apart.mean.roe_m[HF_ROE_DA]));
    const hf_sweep sweep = {
        .coasts = {apart, apart},
        .end_rad = now->n_rad_s * (until_s - from_s) + HF_TWO_PI * SOON_ORBITS,
        .least_m = radius_m * (is_at_an_end ? PLANNED_AT_ENDS : PLANNED),
        .ignored_rad = HF_TWO_PI * (TOO_SOON - coast.orbits),
        .ignores_opening = coast.orbits < GETTING_AWAY,
    };
    hf_violation violation;
    hf_motion motion;
    if (hf_sweep_coasts(now, &sweep, &violation, &motion)) {
        add_constraint(check, coast, &violation, &motion,
                       radius_m * (is_at_an_end ? CONSTRAINED_AT_ENDS : CONSTRAINED));
    }
    return until_s;
}

void hf_check_crossings(hf_check *check) {
    const hf_situation *now = check->now;
    const double end_s = check->transfer->grid.end_time_s;
    for (uint32_t path = 0; path < path_count(now); ++path) {
        const hf_opening span = hf_span_to_avoid(now, path);
        const double last_s = fmin(span.until_s - end_s, GETTING_AWAY * now->orbit_s);
        double from_s = fmax(span.from_s, check->transfer->first_burn_s) + 1.0 - end_s;
        for (int coast = 0; coast < MOST_COASTS && from_s < last_s; ++coast) {
            from_s = fmax(check_coast(check, path, from_s), from_s) + 1.0;
        }
    }
}
