#include "planning/search.h"

#include "planning/routes.h"
#include "safety/guard.h"

enum { MOST_ROUTES = 32, MOST_STRETCHES = 24, CHECKED_ORBITS = 2 };

/* Of the tolerance, what a plan may use up before it is flown. */
static const double PLANNED_MISS = 0.5;
/* In the zone's radius times the mean motion. */
static const double SMALL_BURN = 0.002;
/* A burn can be flown in parts this small, each after the filter has seen the error of the last. */
static const double PART = 0.1;
static const double HURRIED_PART = 0.2;
/* The shortest duration is found to this ratio. */
static const double NEAR_ENOUGH = 1.04;
/* Steps that a route with way-points is given for its checks, before its first burn. */
enum { CHECKING_STEPS = 30 };

void hf_search_begin(hf_search *search, const hf_goal *goal, hf_search_terms terms) {
    search->stage = SEARCH_ROUTE;
    search->goal = *goal;
    search->tried = 0;
    search->tries = terms.avoids_direct ? 1 : 0;
    search->stretches = 0;
    search->reason = HF_REASON_NONE;
    search->has_deadline = terms.has_deadline;
    search->is_late = false;
    search->asked_start_s = terms.start_time_s;
    search->duration_s = terms.has_deadline ? goal->end_time_s - terms.start_time_s : 0.0;
    search->too_short_s = 0.0;
    search->enough_s = HUGE_VAL;
    search->fuel_m_s = terms.fuel_m_s;
    search->needed_m_s = HUGE_VAL;
    search->leg.is_pressed = false;
}

void hf_search_refuse(hf_search *search, hf_reason reason) {
    search->stage = SEARCH_DONE;
    search->reason = reason;
}

static void try_another_route(hf_search *search, const hf_situation *now) {
    search->stage = SEARCH_ROUTE;
    if (++search->tries > MOST_ROUTES || now->parameters->safety.keep_out_m == 0.0) {
        hf_search_refuse(search, isinf(search->needed_m_s) ? HF_REASON_UNSAFE_PATH
                                                           : HF_REASON_BEYOND_BUDGET);
    }
}

/* Double the duration until it is enough. For a deadline, then close in on the least. */
static void try_another_duration(hf_search *search, const hf_situation *now, bool was_enough) {
    *(was_enough ? &search->enough_s : &search->too_short_s) = search->duration_s;
    search->is_late = search->has_deadline;
    search->stage = SEARCH_ROUTE;
    search->duration_s =
        isinf(search->enough_s)
            ? fmax(2.0 * search->duration_s, now->orbit_s / 16.0)
            : sqrt(search->enough_s * fmax(search->too_short_s, 0.25 * search->enough_s));
    if (++search->stretches > MOST_STRETCHES || search->duration_s > 1e8 ||
        search->enough_s < NEAR_ENOUGH * search->too_short_s) {
        hf_search_refuse(search, HF_REASON_TOO_LITTLE_TIME);
    }
}

static double earliest_burn_s(const hf_search *search, const hf_situation *now, int pieces) {
    const hf_parameters *parameters = now->parameters;
    const double work_s = planning_s(now, pieces);
    /* The time that finding the least duration takes is no part of that duration. */
    const double ready_s = search->is_late ? search->asked_start_s + work_s : now->time_s + work_s;
    return fmax(ready_s, search->asked_start_s + parameters->step_s) +
           hf_burn_time_s(now, now->time_s) - now->time_s;
}

static bool describe_journey(hf_search *search, const hf_situation *now, hf_journey *journey) {
    const hf_pair present = hf_pair_now(now);
    const hf_pair start = hf_pair_at(now, &present, journey->start_time_s);
    const hf_pair end = hf_pair_at(now, &present, search->asked_start_s + search->duration_s);
    hf_elements orbit;
    if (hf_goal_orbit(now, &search->goal, &end, &orbit) != HF_OK) {
        return false;
    }
    vec_copy(6, hf_formation_between(&start.chief, &start.deputy).roe_m, journey->start_m);
    vec_copy(6, hf_formation_between(&end.chief, &orbit).roe_m, journey->goal_m);
    if (search->duration_s == 0.0 && !search->has_deadline) {
        search->duration_s = hf_easy_duration_s(now, journey->start_m, journey->goal_m);
    }
    journey->duration_s =
        search->duration_s -
        (search->has_deadline ? journey->start_time_s - search->asked_start_s : 0.0);
    if (search->tries == 0) {
        double change_m[6];
        vec_subtract(6, journey->goal_m, journey->start_m, change_m);
        search->distance_m = hf_size_m(&start.chief, change_m);
    }
    return true;
}

/* Where the cheapest place on the axis is not safe, the nearest that may be is taken. */
static void fix_free_end(hf_search *search, const hf_situation *now) {
    if (search->goal.kind == GOAL_ANYWHERE_ON_AXIS) {
        const double along_m = now->mean.roe_m[HF_ROE_DLAMBDA];
        search->goal.kind = GOAL_ON_AXIS;
        search->goal.aim_rtn_m[1] =
            copysign(fmax(fabs(along_m), 3.0 * now->parameters->safety.keep_out_m), along_m);
    }
}

static void choose_route(hf_search *search, const hf_situation *now) {
    const bool is_direct = search->tries == 0;
    hf_journey journey = {.start_time_s =
                              earliest_burn_s(search, now, is_direct ? COLD_STEPS : CHECKING_STEPS),
                          .has_deadline = search->has_deadline};
    if (!is_direct) {
        fix_free_end(search, now);
    }
    if (!describe_journey(search, now, &journey)) {
        hf_search_refuse(search, HF_REASON_NO_SUCH_ORBIT);
        return;
    }
    const uint32_t number = is_direct ? 0 : hf_next_route(now, &journey, search->tried);
    if (journey.duration_s < 2.0 * notice_s(now->parameters) && is_direct) {
        try_another_duration(search, now, false);
    } else if (journey.duration_s < 2.0 * notice_s(now->parameters) || number == ROUTE_COUNT) {
        search->tries = MOST_ROUTES;
        try_another_route(search, now);
    } else {
        search->tried |= (uint64_t)1 << number;
        search->goal.end_time_s = hf_make_route(now, &journey, number, &search->route);
        search->leg_start_s = journey.start_time_s;
        search->leg_index = 0;
        search->cost_m_s = 0.0;
        search->stage = SEARCH_POSE;
    }
}

static void pose(hf_search *search, const hf_situation *now) {
    const uint32_t index = search->leg_index;
    const bool is_last = index >= search->route.count;
    const hf_goal goal = is_last ? search->goal : hf_waypoint_goal(&search->route.waypoints[index]);
    hf_pair start = hf_pair_now(now);
    start = hf_pair_at(now, &start, search->leg_start_s);
    if (index > 0) {
        start.deputy = hf_stated_deputy(&start.chief, search->route.waypoints[index - 1].roe_m,
                                        now->reference);
    }
    const hf_pair end = hf_pair_at(now, &start, goal.end_time_s);
    const hf_leg_terms terms = {start.time_s, (search->route.level_legs >> index & 1U) != 0U,
                                is_last, search->leg.is_pressed, search->distance_m};
    search->chief = start.chief;
    search->coast = start.deputy;
    if (hf_pose_leg(now, &goal, &end, terms, &search->leg) != HF_OK) {
        hf_search_refuse(search, HF_REASON_NO_SUCH_ORBIT);
        return;
    }
    hf_primer_begin(&search->leg, false);
    search->stage = SEARCH_SOLVE;
}

static void finish_leg(hf_search *search, const hf_situation *now) {
    const hf_thruster_parameters *thruster = &now->parameters->thruster;
    /* With what the thruster's errors are likely to add. */
    const double needed_m_s = search->cost_m_s * (1.01 + 2.0 * hypot(thruster->magnitude_sigma,
                                                                     thruster->pointing_sigma_rad));
    if (search->leg_index < search->route.count) {
        search->leg_start_s = search->leg.window.end_time_s;
        ++search->leg_index;
        search->stage = SEARCH_POSE;
    } else if (needed_m_s > search->fuel_m_s) {
        search->needed_m_s = fmin(search->needed_m_s, needed_m_s);
        hf_search_refuse(search, HF_REASON_BEYOND_BUDGET);
    } else {
        search->stage = SEARCH_DONE;
    }
}

static void weigh(hf_search *search, const hf_situation *now, hf_workspace *workspace) {
    const bool reaches =
        search->leg.status == LEG_SOLVED &&
        search->leg.miss_m <=
            fmax(PLANNED_MISS * tolerance_m(now, search->distance_m), 20.0 * search->leg.slack_m);
    if (search->tries == 0 && !reaches && search->has_deadline && !search->leg.is_pressed &&
        !search->is_late) {
        search->leg.is_pressed = true;
        search->stage = SEARCH_ROUTE;
    } else if (search->tries == 0 && (!reaches || search->is_late)) {
        try_another_duration(search, now, reaches);
    } else if (!reaches) {
        try_another_route(search, now);
    } else {
        search->cost_m_s += hf_primer_plan(&search->leg, workspace, NULL);
        search->checked_until_s = search->leg_start_s;
        search->is_half_checked = false;
        search->stage = SEARCH_CHECK;
        if (now->parameters->safety.keep_out_m == 0.0) {
            finish_leg(search, now);
        }
    }
}

/* Neighbouring slots are flown as one burn, so a check comes after them all. */
static void check(hf_search *search, const hf_situation *now) {
    const hf_window *window = &search->leg.window;
    const double together_s = fmin(now->orbit_s, window->end_time_s - search->leg_start_s) / 16.0;
    const double time_s = fmin(search->checked_until_s + together_s, window->end_time_s);
    const hf_pair start = {search->leg_start_s, search->chief, search->coast};
    const hf_pair then = hf_pair_at(now, &start, time_s);
    hf_formation burnt = {.chief = then.deputy};
    const bool is_whole = search->is_half_checked;
    const hf_leg_progress progress = hf_primer_progress(&search->leg, search->checked_until_s - 1.0,
                                                        time_s, is_whole ? 1.0 : 0.5);
    vec_copy(6, progress.change_m, burnt.roe_m);
    double on_node_m[6];
    vec_copy(6, burnt.roe_m, on_node_m);
    hf_turn_vectors(window->perigee_rad - window->turn_rad_s * (window->end_time_s - time_s),
                    on_node_m);
    vec_copy(2, &on_node_m[HF_ROE_DEX], &burnt.roe_m[HF_ROE_DEX]);
    const hf_elements deputy = hf_formation_deputy(&burnt);
    const hf_formation formation = hf_formation_between(&then.chief, &deputy);

    const double until_s =
        fmin(fmin(progress.next_s, window->end_time_s), time_s + CHECKED_ORBITS * now->orbit_s);
    /* Half of a small burn tells nothing new. */
    const bool goes_on = is_whole || progress.recent_m_s < SMALL_BURN * now->n_rad_s *
                                                               now->parameters->safety.keep_out_m;
    search->is_half_checked = !goes_on;
    search->checked_until_s = goes_on ? until_s : search->checked_until_s;
    const double part = search->has_deadline ? HURRIED_PART : PART;
    const double coast_s = goes_on ? until_s - time_s : 0.0;
    if (!hf_guard_allows_plan(now, &formation, part * progress.recent_m_s, coast_s)) {
        try_another_route(search, now);
    } else if (goes_on && time_s >= window->end_time_s) {
        finish_leg(search, now);
    }
}

void hf_search_step(hf_search *search, const hf_situation *now, hf_workspace *workspace) {
    switch (search->stage) {
    case SEARCH_ROUTE:
        choose_route(search, now);
        break;
    case SEARCH_POSE:
        pose(search, now);
        break;
    case SEARCH_SOLVE:
        hf_primer_advance(&search->leg, workspace);
        search->stage = search->leg.status == LEG_SOLVING ? SEARCH_SOLVE : SEARCH_WEIGH;
        break;
    case SEARCH_WEIGH:
        weigh(search, now, workspace);
        break;
    case SEARCH_CHECK:
        check(search, now);
        break;
    default:
        break;
    }
}
