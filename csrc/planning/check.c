/* Follows a leg's solution from slot to slot, as if the thruster died at each point. */
#include "planning/fences.h"
#include "planning/sweep.h"

/* In the zone's radius: what the guard lets through, what a plan must keep, and what a fence asks
 * for. Each leaves room for the errors of the next. */
static const double GUARDED = 1.05;
static const double PLANNED = 1.1;
static const double FENCED = 1.14;
/* Also in the radius. Smaller burns are checked together. */
static const double SMALL_BURN = 1.0 / 400.0;
/* A burn can be flown in parts this small, each after the filter has seen the error of the last. */
static const double PART = 0.08;
/* In orbits from the first burn: no burn can move the deputy much so soon, and a start that is
 * already near the zone needs so long to get away. */
static const double TOO_SOON = 1.0 / 12.0;
static const double GETTING_AWAY = 0.25;
/* So many slots at the end lead to the goal's coast, or nearly. */
enum { GOAL_SLOTS = 3, MOST_JUMPS = 8 };

/* The formation at a time from the end, had the burns made this change. */
static hf_coast coast_with(const hf_leg *leg, const hf_situation *now, const double change_m[6],
                           double time_s) {
    const hf_earth *earth = &now->parameters->earth;
    const hf_detour *detour = &leg->detour;
    hf_formation burnt = {.chief = detour->coast};
    vec_copy(6, change_m, burnt.roe_m);
    hf_turn_each(leg->window.perigee_rad, 0.0, burnt.roe_m);
    const hf_elements at_end = hf_formation_deputy(&burnt);
    const hf_elements deputy =
        hf_elements_drift(earth, &at_end, (hf_decay){.a_m_s = detour->decay_m_s}, time_s);
    const hf_elements chief = hf_elements_drift(earth, &detour->chief, (hf_decay){0}, time_s);
    return (hf_coast){.mean = hf_formation_between(&chief, &deputy), .sigma = now->sigma};
}

/* The burns of a leg, added up as far as a slot. */
typedef struct {
    hf_tour tour;
    hf_prices prices;
    double before_m[6]; /* as far as the last slot that was checked */
    double after_m[6];
    double size_m;       /* between the two */
    double direction[3]; /* of the last */
} walk;

static void begin_walk(const hf_leg *leg, walk *way) {
    *way = (walk){0};
    hf_tour_begin(&way->tour, &leg->window);
    hf_prices_begin(&way->prices, leg, leg->dual);
}

static bool walk_on(const hf_leg *leg, walk *way) {
    hf_slot_burn burn;
    if (!hf_tour_next(&way->tour)) {
        return false;
    }
    if (burn_at(&way->prices, &way->tour.slot, &burn)) {
        double effect[6];
        hf_effect_of(&leg->window, &way->tour.slot, burn.direction, effect);
        for (int i = 0; i < 6; ++i) {
            way->after_m[i] += burn.size_m * effect[i];
        }
        way->size_m += burn.size_m;
        vec_copy(3, burn.direction, way->direction);
    }
    return true;
}

static void change_at(const walk *way, double share, double change_m[6]) {
    for (int i = 0; i < 6; ++i) {
        change_m[i] = way->before_m[i] + share * (way->after_m[i] - way->before_m[i]);
    }
}

static void keep_deepest(hf_check *check, const hf_fence *fence) {
    uint32_t place = check->count;
    if (place < HF_MAX_BREACHES) {
        ++check->count;
    } else {
        place = 0;
        for (uint32_t other = 1; other < HF_MAX_BREACHES; ++other) {
            place = check->fences[other].depth_m < check->fences[place].depth_m ? other : place;
        }
        if (check->fences[place].depth_m >= fence->depth_m) {
            return;
        }
    }
    check->fences[place] = *fence;
}

static void fence_off(hf_leg *leg, const walk *way, const hf_plane *plane, double wanted_m,
                      double clearance_m) {
    const hf_slot *slot = &way->tour.slot;
    const hf_coast_link *link = &leg->detour.link;
    hf_fence fence = {.time_s = slot->from_s + plane->share * (slot->until_s - slot->from_s),
                      .depth_m = wanted_m - clearance_m};
    vec_copy(6, plane->weights, fence.weights);
    hf_turn_each(leg->window.turn_rad_s * slot->coast_s - link->e_axes_rad, -link->i_axes_rad,
                 fence.weights);
    const hf_costate costate = hf_costate_of(&leg->window, fence.weights);
    fence.weights[HF_ROE_DA] -= slot->coast_s * costate.rate_1_s[0];
    fence.weights[HF_ROE_DEX] -= slot->coast_s * costate.rate_1_s[1];
    fence.weights[HF_ROE_DIX] -= slot->coast_s * costate.rate_1_s[2];
    double change_m[6];
    change_at(way, plane->share, change_m);
    fence.wanted_m = hf_round_fence(leg, fence.weights, change_m, wanted_m - plane->height_m);
    keep_deepest(&leg->check, &fence);
}

static double burn_error(const hf_situation *now) {
    const hf_thruster_parameters *thruster = &now->parameters->thruster;
    return hypot(thruster->magnitude_sigma, thruster->pointing_sigma_rad);
}

/* No fence can ask for more room than the start and the goal have. */
static double room_m(const hf_check *check, double orbits) {
    return fmin(check->end_m, orbits < GETTING_AWAY ? check->start_m : HUGE_VAL);
}

static double least_m(const hf_check *check, const hf_situation *now, double orbits) {
    const double radius_m = now->parameters->safety.keep_out_m;
    return fmin(PLANNED * radius_m, room_m(check, orbits) - 0.02 * radius_m);
}

/* The walk, gone on to the last slot that its burn is gathered from, or until it has a size. */
static walk gathered(const hf_leg *leg, const walk *way, double size_m) {
    const double until_s = hf_gathering_s(&leg->window) - way->tour.slot.coast_s;
    walk whole = *way;
    for (walk next = whole; whole.size_m < size_m && walk_on(leg, &next) &&
                            -next.tour.slot.coast_s <= until_s && !is_at_trim(&next.tour) &&
                            vec3_dot(next.direction, way->direction) >= ALIKE;) {
        whole = next;
    }
    return whole;
}

/* The coasts between two shares of a burn. */
typedef struct {
    double time_s;
    double orbits; /* from the leg's first burn */
    double from;
    double until;
    double piece_m;
} part;

static hf_coast coast_at(const hf_leg *leg, const hf_situation *now, const walk *way, double share,
                         double time_s) {
    double change_m[6];
    change_at(way, share, change_m);
    return coast_with(leg, now, change_m, time_s);
}

static bool lands_clear(const hf_leg *leg, const hf_situation *now, const walk *whole, part jump) {
    const double error_m = jump.piece_m * burn_error(now);
    const double e = leg->window.e;
    hf_coast coast = coast_at(leg, now, whole, jump.until, jump.time_s);
    coast.sigma.velocity_m_s += 1.2 * error_m * now->n_rad_s;
    coast.sigma.da_m += 2.0 * error_m * sqrt((1.0 + e) / (1.0 - e));
    return hf_least_range_m(now, &coast, hf_guarded_orbits(now)) >=
           least_m(&leg->check, now, jump.orbits);
}

static void sweep_part(hf_leg *leg, const hf_situation *now, const walk *way, part swept) {
    const hf_check *check = &leg->check;
    const double radius_m = now->parameters->safety.keep_out_m;
    const hf_sweep sweep = {
        .before = coast_at(leg, now, way, swept.from, swept.time_s),
        .after = coast_at(leg, now, way, swept.until, swept.time_s),
        .error_m = swept.piece_m * burn_error(now),
        .least_m = least_m(check, now, swept.orbits),
        .ignored_rad = HF_TWO_PI * (TOO_SOON - swept.orbits),
        .ignores_opening = swept.orbits < GETTING_AWAY,
        .ahead = leg->detour.way == WAY_SHORT_OF_IT ? leg->detour.ahead : 0.0,
    };
    hf_motion motion;
    hf_breach breach;
    if (!hf_find_breach(now, &sweep, &motion, &breach)) {
        return;
    }
    breach.share = swept.from + breach.share * (swept.until - swept.from);
    const bool is_at_goal =
        way->tour.index >= way->tour.count - GOAL_SLOTS && isfinite(check->end_m);
    const hf_plane plane = hf_plane_for(&breach, &motion, &leg->detour, is_at_goal, radius_m);
    if (vec_is_finite(6, plane.weights)) {
        fence_off(leg, way, &plane,
                  fmin(FENCED * radius_m, fmin(room_m(check, swept.orbits), plane.most_m)),
                  breach.clearance_m);
    }
}

/* A piece is flown whole or not at all, so a burn of a few need be clear only between them. Each
 * such landing takes a step, and so does a sweep. */
static void check_slot(hf_leg *leg, const hf_situation *now, walk *way, double first_s) {
    hf_check *check = &leg->check;
    const bool is_jumping = leg->detour.way == WAY_JUMPING;
    const walk whole = gathered(leg, way, HUGE_VAL);
    const double pieces = fmax(1.0, ceil(whole.size_m / leg->window.piece_m));
    const bool can_jump =
        is_jumping ? pieces <= MOST_JUMPS
                   : leg->detour.has_deadline && whole.size_m <= 0.9 * leg->window.piece_m;
    part here = {.time_s = -way->tour.slot.coast_s,
                 .orbits = (-way->tour.slot.coast_s - first_s) / now->orbit_s,
                 .from = check->piece / pieces,
                 .until = check->piece / pieces,
                 .piece_m = check->piece == 0 ? 0.0 : whole.size_m / pieces};
    if (can_jump && !check->has_failed) {
        check->has_failed = !lands_clear(leg, now, &whole, here);
        if (check->has_failed || ++check->piece <= pieces) {
            return;
        }
        *way = whole;
    } else if (can_jump && is_jumping) {
        const walk so_far = gathered(leg, way, here.until * whole.size_m);
        here.from = here.until = fmin(1.0, here.until * whole.size_m / (so_far.size_m + 1e-9));
        sweep_part(leg, now, &so_far, here);
        *way = whole;
    } else {
        here.from = 0.0;
        here.until = 1.0;
        here.piece_m = fmin(PART * way->size_m, leg->window.piece_m);
        sweep_part(leg, now, way, here);
    }
    check->piece = 0;
    check->has_failed = false;
    check->slot = (uint32_t)way->tour.index + 1U;
    check->coast_from_s = here.time_s;
    check->is_done = is_at_trim(&way->tour);
}

static void check_ends(hf_leg *leg, const hf_situation *now, const hf_goal *goal, walk *way) {
    const double radius_m = now->parameters->safety.keep_out_m;
    hf_check *check = &leg->check;
    (void)walk_on(leg, way);
    check->coast_from_s = -way->tour.slot.coast_s;
    const hf_coast start = coast_with(leg, now, way->before_m, check->coast_from_s);
    hf_coast end = start;
    check->start_m = hf_least_range_m(now, &start, hf_guarded_orbits(now));
    check->end_m = HUGE_VAL;
    if (goal->kind != GOAL_THROUGH && goal->kind != GOAL_ANYWHERE_ON_AXIS) {
        while (walk_on(leg, way)) {
        }
        end = coast_with(leg, now, way->after_m, 0.0);
        check->end_m = hf_least_range_m(now, &end, hf_guarded_orbits(now));
    }
    if (!leg->is_fenced) {
        hf_choose_way(leg, start.mean.roe_m, end.mean.roe_m, radius_m);
    }
    check->has_begun = true;
    check->is_done = check->end_m < GUARDED * radius_m;
    check->ends_unsafe = check->is_done;
}

void hf_check_step(hf_leg *leg, const hf_situation *now, const hf_goal *goal) {
    hf_check *check = &leg->check;
    walk way;
    begin_walk(leg, &way);
    if (!check->has_begun) {
        check_ends(leg, now, goal, &way);
        return;
    }
    const double horizon_s = hf_guarded_orbits(now) * now->orbit_s;
    double first_s = 0.0;
    while (walk_on(leg, &way)) {
        const double time_s = -way.tour.slot.coast_s;
        first_s = way.tour.index == 0 ? time_s : first_s;
        if (way.tour.index < (int)check->slot) {
            vec_copy(6, way.after_m, way.before_m);
            way.size_m = 0.0;
        } else if (way.size_m > SMALL_BURN * now->parameters->safety.keep_out_m ||
                   time_s > check->coast_from_s + 0.75 * horizon_s || is_at_trim(&way.tour)) {
            check_slot(leg, now, &way, first_s);
            return;
        }
    }
    check->is_done = true;
}
