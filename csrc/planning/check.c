#include "planning/check.h"

#include "planning/goal.h"
#include "safety/guard.h"

/* In the zone's radius: more room than that at either end makes no difference. */
static const double AMPLE_ROOM = 1.5;

/* Also in the radius. Smaller burns are checked together. */
static const double SMALL_BURN = 1.0 / 400.0;

/* Also in the radius: the largest da whose error is a margin. A faster drift is soon past. */
static const double DRIFT_RADII = 3.0;

/* A burn can be flown in parts this small, each after the filter has seen the error of the last. */
static const double PART = 0.04;

/* In the zone's radius: a coast whose elements have changed less counts as the first one. */
static const double AT_START = 0.1;

/* So many slots at the end lead to the goal's coast, or nearly. */
enum { GOAL_SLOTS = 3, MOST_JUMPS = 8 };

static double radius_m(const hf_check *check) { return check->now->parameters->safety.keep_out_m; }

hf_coast hf_coast_after(const hf_check *check, const hf_part *burn, double share) {
    const hf_grid *grid = &check->transfer->grid;
    const hf_avoidance *avoidance = &check->transfer->avoidance;
    hf_formation burnt = {.chief = avoidance->coast};
    change_at(&burn->span, share, burnt.roe_m);
    hf_turn_each(grid->perigee_rad, 0.0, burnt.roe_m);
    const hf_pair end = {grid->end_time_s, avoidance->chief, hf_formation_deputy(&burnt)};
    const hf_pair then = hf_pair_at(check->now, &end, grid->end_time_s + burn->time_s);
    hf_coast coast = {.mean = hf_formation_between(&then.chief, &then.deputy),
                      .sigma = avoidance->sigma,
                      .time_s = grid->end_time_s + burn->time_s,
                      .decay_m_s = avoidance->decay_m_s};
    /* A new drift is made by burns, and has their error. So no coast is safe by its timing alone.
     */
    const double *vectors_m = &burnt.roe_m[HF_ROE_DEX];
    const double burnt_m = sqrt(square(burnt.roe_m[HF_ROE_DA]) + vec_dot(4, vectors_m, vectors_m));
    const double da_m = fmin(fabs(coast.mean.roe_m[HF_ROE_DA]), burnt_m);
    coast.sigma.da_m += check->drift_error * fmin(da_m, DRIFT_RADII * radius_m(check));
    return coast;
}

static void keep_deepest(hf_cuts *cuts, const hf_constraint *constraint) {
    if (cuts->count < MAX_VIOLATIONS) {
        cuts->constraints[cuts->count++] = *constraint;
        return;
    }
    hf_constraint *shallowest = &cuts->constraints[0];
    for (int other = 1; other < MAX_VIOLATIONS; ++other) {
        if (cuts->constraints[other].depth_m < shallowest->depth_m) {
            shallowest = &cuts->constraints[other];
        }
    }
    if (constraint->depth_m > shallowest->depth_m) {
        *shallowest = *constraint;
    }
}

void hf_note_violation(hf_check *check, const hf_part *burn, const hf_plane *plane, double wanted_m,
                       double clearance_m) {
    const hf_transfer *transfer = check->transfer;
    const hf_span *span = &burn->span;
    const hf_coast_link *link = &transfer->avoidance.link;
    if (!vec_is_finite(6, plane->weights)) {
        return;
    }
    hf_constraint constraint = {.time_s =
                                    span->from_s + plane->share * (span->until_s - span->from_s),
                                .depth_m = wanted_m - fmin(clearance_m, plane->height_m)};
    double *weights = constraint.weights;
    vec_copy(6, plane->weights, weights);
    hf_turn_each(-transfer->grid.turn_rad_s * burn->time_s - link->e_axes_rad, -link->i_axes_rad,
                 weights);
    const hf_costate costate = hf_costate_of(&transfer->grid, weights);
    weights[HF_ROE_DA] += burn->time_s * costate.rate_1_s[0];
    weights[HF_ROE_DEX] += burn->time_s * costate.rate_1_s[1];
    weights[HF_ROE_DIX] += burn->time_s * costate.rate_1_s[2];
    double change_m[6];
    change_at(span, plane->share, change_m);
    constraint.wanted_m =
        hf_round_constraint(transfer, weights, change_m, wanted_m - plane->height_m);
    keep_deepest(check->cuts, &constraint);
}

/* No constraint can ask for more room than the start and the goal have. */
static double room_m(const hf_check *check, const hf_part *burn) {
    return fmin(check->end_m, burn->orbits < GETTING_AWAY ? check->start_m : HUGE_VAL);
}

static double least_m(const hf_check *check, const hf_part *burn) {
    return fmin(PLANNED_RADII * radius_m(check), room_m(check, burn) - 0.02 * radius_m(check));
}

static double closest_m(hf_check *check, const hf_coast *coast, hf_band band) {
    const int orbits = hf_guarded_orbits(check->now);
    check->orbits += (uint32_t)orbits;
    return hf_closest_approach_m(check->now, coast, HF_TWO_PI * orbits, band);
}

/* Whether the coast after some whole pieces of a burn is clear. */
static bool lands_clear(hf_check *check, const hf_part *jump) {
    const double wanted_m = least_m(check, jump);
    hf_coast coast = hf_coast_after(check, jump, jump->until);
    hf_add_burn_error(check->now, burn_sigma(check->now) * jump->piece_m * check->now->n_rad_s,
                      &coast);
    return closest_m(check, &coast, band_at(fmax(wanted_m, 0.0))) >= wanted_m;
}

/* The side of the zone on which a violation at this time must stay, or zero. A deputy needs half an
 * orbit to come to where a burn can take it round the zone. A later plan has only to mend the way
 * that the search has found. */
static double side_at(const hf_check *check, const hf_part *burn) {
    const hf_avoidance *avoidance = &check->transfer->avoidance;
    const double *anomaly_rad = check->transfer->grid.anomaly_rad;
    const double orbits = (anomaly_rad[1] - anomaly_rad[0]) / HF_TWO_PI;
    const double end_orbits = check->is_search ? fmin(0.5, orbits / 3.0) : -HUGE_VAL;
    if (avoidance->strategy == STRATEGY_SHORT_OF_IT || burn->orbits < end_orbits) {
        return avoidance->sides[0];
    }
    return orbits - burn->orbits < end_orbits ? avoidance->sides[1] : 0.0;
}

static void sweep_part(hf_check *check, const hf_part *burn) {
    const bool jumps = burn->from == burn->until;
    const hf_avoidance *avoidance = &check->transfer->avoidance;
    const int orbits = hf_guarded_orbits(check->now);
    const hf_sweep sweep = {
        .coasts = {hf_coast_after(check, burn, burn->from),
                   hf_coast_after(check, burn, burn->until)},
        .end_rad = HF_TWO_PI * orbits,
        .error_m = burn_sigma(check->now) * burn->piece_m,
        .least_m = least_m(check, burn),
        .ignored_rad = HF_TWO_PI * (TOO_SOON - burn->orbits),
        .ignores_opening = burn->orbits < GETTING_AWAY,
        .ahead = jumps ? 0.0 : side_at(check, burn),
    };
    hf_violation violation;
    hf_motion motion;
    check->orbits += 2U * (uint32_t)orbits;
    if (!hf_sweep_coasts(check->now, &sweep, &violation, &motion)) {
        return;
    }
    violation.share = burn->from + violation.share * (burn->until - burn->from);
    const double *before_m = burn->span.before_m;
    const hf_way way = {
        .ahead = sweep.ahead,
        .is_jump = jumps,
        .winding = winding_of(avoidance),
        .is_fixed = {vec_dot(6, before_m, before_m) < square(AT_START * radius_m(check)),
                     burn->span.slots_left < GOAL_SLOTS && isfinite(check->end_m)}};
    const hf_plane plane = hf_plane_for(&violation, &motion, &way, radius_m(check));
    hf_note_violation(
        check, burn, &plane,
        fmin(CONSTRAINED_RADII * radius_m(check), fmin(room_m(check, burn), plane.most_m)),
        violation.clearance_m);
}

/* An impulse is flown whole or not at all, so it is enough that it lands clear. Where the strategy
 * jumps, that goes for a few in a row, and a constraint is for the one landing that fails. Any
 * other burn is swept, a slot at a time. Returns the part that it has checked. */
static hf_span check_burn(hf_check *check, const hf_walker *walker) {
    const hf_grid *grid = &check->transfer->grid;
    hf_part burn = {.span = hf_gather(walker, HUGE_VAL),
                    .time_s = walker->time_s,
                    .orbits = (walker->time_s - walker->first_s) / check->now->orbit_s};
    const double whole_m = burn.span.size_m;
    const int pieces = bounded_count(whole_m / grid->piece_m, 1, MOST_JUMPS + 1);
    const bool is_jumping = hf_is_jumping(check->transfer);
    const bool can_jump =
        !grid->is_finite && (is_jumping ? pieces <= MOST_JUMPS : whole_m <= 0.9 * grid->piece_m);
    int piece = 0;
    for (; can_jump && piece <= pieces; ++piece) {
        burn.piece_m = piece == 0 ? 0.0 : whole_m / pieces;
        burn.until = (double)piece / pieces;
        if (!lands_clear(check, &burn)) {
            break;
        }
    }
    if (piece > pieces) {
        return burn.span;
    }
    if (can_jump && is_jumping) {
        const double flown_m = piece * burn.piece_m;
        burn.span = hf_gather(walker, flown_m);
        burn.from = burn.until = fmin(1.0, flown_m / (burn.span.size_m + 1e-9));
    } else {
        burn.span = walker->span;
        burn.until = 1.0;
        burn.piece_m = fmin(PART * burn.span.size_m, grid->piece_m);
    }
    sweep_part(check, &burn);
    return burn.span;
}

/* The coast before any burn, and the one after them all. Returns the time of the first slot. */
static double check_ends(hf_check *check, const hf_goal *goal) {
    const hf_band band = {0.0, AMPLE_ROOM * radius_m(check)};
    hf_walker walker;
    hf_walk_begin(&walker, check->transfer);
    hf_walk(&walker, (hf_stride){.from_s = -HUGE_VAL, .size_m = HUGE_VAL, .time_s = HUGE_VAL});
    hf_part all = {.span = walker.span, .time_s = walker.first_s};
    const hf_coast start = hf_coast_after(check, &all, 0.0);
    all.time_s = 0.0;
    const bool has_end = has_fixed_end(goal);
    const hf_coast end = has_end ? hf_coast_after(check, &all, 1.0) : start;
    check->start_m = closest_m(check, &start, band);
    check->end_m = has_end ? closest_m(check, &end, band) : HUGE_VAL;
    check->ends_unsafe = check->end_m < GUARDED_RADII * radius_m(check);
    if (!check->transfer->is_constrained) {
        hf_choose_strategy(check->transfer, check->now, start.mean.roe_m, end.mean.roe_m);
    }
    return walker.first_s;
}

static void check_burns(hf_check *check, double first_s) {
    /* A long coast is checked again before the last look at it runs out. */
    const double coast_s = 0.75 * hf_guarded_orbits(check->now) * check->now->orbit_s;
    hf_stride stride = {
        .from_s = -HUGE_VAL, .size_m = SMALL_BURN * radius_m(check), .time_s = first_s + coast_s};
    hf_walker walker;
    hf_walk_begin(&walker, check->transfer);
    for (int stop = 0; stop < HF_MAX_SLOTS; ++stop) {
        hf_walk(&walker, stride);
        const hf_span checked = check_burn(check, &walker);
        if (checked.slots_left == 0) {
            return;
        }
        stride.from_slot = checked.next_slot;
        stride.time_s = walker.time_s + coast_s;
    }
}

void hf_check_transfer(const hf_problem *problem, hf_transfer *transfer, hf_cuts *cuts,
                       hf_check *check) {
    *check = (hf_check){
        .now = &problem->now, .transfer = transfer, .cuts = cuts, .is_search = problem->is_search};
    /* With no deadline, such an error is corrected by taking longer. */
    check->drift_error = problem->has_deadline ? burn_sigma(&problem->now) : 0.0;
    const double first_s = check_ends(check, &problem->goal);
    if (!check->ends_unsafe) {
        check_burns(check, first_s);
        hf_check_passings(check);
        hf_check_crossings(check);
    }
}
