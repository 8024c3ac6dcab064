/* The search for a manoeuvre's first plan: for a duration in which the goal can be reached, and
 * then for the avoidance strategy that leads round the zone at the least cost. */
#include "planning/run.h"
#include "planning/schedule.h"
#include "planning/solver.h"
#include "safety/guard.h"

enum { MOST_DURATIONS = 24, HOPELESS_DURATIONS = 4, HOLD_POINTS = 8 };

/* Of the tolerance, what a plan may use up before it is flown. */
static const double PLANNED_MISS = 0.5;

/* A round of correction is dear if it multiplies the cost by this. */
static const double DEAR_ROUND = 1.3;

/* The shortest duration is found to this ratio. */
static const double NEAR_ENOUGH = 1.04;

/* With no deadline: the least and most orbits at first, and how much longer each further try is. */
static const double EASY_ORBITS = 3.0;
static const double MOST_EASY_ORBITS = 12.0;
static const double LONGER = 1.5;

/* A strategy that costs no more than this times another is as good. */
static const double AS_GOOD = 1.1;

/* What a strategy may cost beyond that, in the zone's radius, for each that has failed. It is
 * twice that with a deadline, when taking longer is no way out. */
static const double DETOUR_RADII = 3.0;

static bool is_refused(const hf_run *run) { return run->solution->reason != HF_REASON_NONE; }

/* The formation at the first burn, and its change to the goal's at a time. */
static bool find_change(hf_run *run, double end_time_s, hf_formation *from, double change_m[6]) {
    const hf_problem *problem = &run->problem;
    const hf_pair start = hf_pair_at(&problem->now, &problem->start, problem->first_burn_s);
    const hf_pair end = hf_pair_at(&problem->now, &problem->start, end_time_s);
    hf_elements orbit;
    if (hf_goal_orbit(&problem->now, &problem->goal, &end, &orbit) != HF_OK) {
        run->solution->reason = HF_REASON_NO_SUCH_ORBIT;
        return false;
    }
    *from = hf_formation_between(&start.chief, &start.deputy);
    vec_subtract(6, hf_formation_between(&end.chief, &orbit).roe_m, from->roe_m, change_m);
    return true;
}

/* A duration in which more time would save little fuel. */
static double easy_duration_s(const hf_situation *now, const double start_m[6],
                              const double change_m[6]) {
    const double shear_an_orbit = HF_SHEAR * HF_TWO_PI;
    const double de_m = norm_of(change_m[HF_ROE_DEX], change_m[HF_ROE_DEY]);
    const double di_m = norm_of(change_m[HF_ROE_DIX], change_m[HF_ROE_DIY]);
    /* The burns that move the eccentricity vector can carry a drift for nothing. */
    const double free_m = 0.25 * de_m + 0.25 * fabs(start_m[HF_ROE_DA]) + 10.0;
    const double orbits =
        fmin(fmax(fabs(change_m[HF_ROE_DLAMBDA]) / (shear_an_orbit * free_m), EASY_ORBITS),
             MOST_EASY_ORBITS);
    const double raise_m =
        -change_m[HF_ROE_DLAMBDA] / (shear_an_orbit * orbits) - start_m[HF_ROE_DA];
    const double in_plane_m = 0.5 * fmax(de_m, fabs(raise_m) + fabs(change_m[HF_ROE_DA] - raise_m));
    const double fuel_m = 0.5 * (in_plane_m + di_m + norm_of(in_plane_m, di_m));
    /* Firing for a fifth of the time, it burns only where that does the most. */
    const double firing_s = fuel_m * now->n_rad_s / hf_sustained_m_s2(now);
    return fmax(orbits * now->orbit_s, fmin(5.0 * firing_s, MAX_DURATION_S));
}

/* Solve the transfer with the constraints that it has. Returns whether it reaches the goal. */
static bool reaches(hf_run *run) {
    const hf_problem *problem = &run->problem;
    const hf_situation *now = &problem->now;
    const hf_transfer *transfer = &run->workspace->transfer;
    const double first_s =
        fmax(problem->first_burn_s, hf_opening_at(now, problem->first_burn_s, 1.0).from_s);
    const double allowed_m = tolerance_m(now, problem->distance_m);
    /* With no normal axis, errors of pointing cannot be taken out either. */
    const double stray =
        has_axis(now, 2) ? 0.0 : 2.0 * now->parameters->thruster.pointing_sigma_rad;
    if (hf_closing_s(now, problem->goal.end_time_s) < first_s) {
        return false;
    }
    if (!hf_run_solve(run)) {
        run->solution->reason = HF_REASON_NO_SUCH_ORBIT;
    } else if (transfer->barred_m > 0.9 * allowed_m) {
        run->solution->reason = HF_REASON_THRUSTER_AXES;
    }
    return !is_refused(run) && transfer->status == TRANSFER_SOLVED &&
           !hf_is_blocked(transfer, now) &&
           transfer->barred_m + stray * transfer->fuel_m <= 0.9 * allowed_m &&
           transfer->miss_m <= fmax(PLANNED_MISS * allowed_m, 20.0 * transfer->slack_m);
}

/* The same with the rounds of correction that its cost needs. Each leaves less time, and so raises
 * the cost: they are added one by one, lest they be needed only for their own sake. With a
 * deadline, a third of them must be had, and the rest are given up where they are out of reach.
 * Near a zone they are also given up where they are dear, since a faster move is harder to keep
 * clear. */
static bool reaches_with_reserve(hf_run *run) {
    hf_transfer *transfer = &run->workspace->transfer;
    hf_reserve *reserve = &transfer->reserve;
    uint32_t needed = 0;
    for (uint32_t rounds = 0; rounds <= needed; ++rounds) {
        const bool is_spare = run->problem.has_deadline && rounds > (needed + 1U) / 3U;
        const double dear_m =
            is_spare && isfinite(reserve->landing_m_s) ? DEAR_ROUND * transfer->fuel_m : HUGE_VAL;
        reserve->rounds = rounds;
        if (!reaches(run) || reserve->rounds < rounds || transfer->fuel_m > dear_m) {
            reserve->rounds = is_spare ? rounds - 1U : rounds;
            return is_spare && reaches(run);
        }
        needed = hf_rounds_for(&run->problem, reserve, cost_m_s(transfer));
    }
    return true;
}

/* The same for a new duration, from a cold start and with no constraint. */
static bool reaches_in(hf_run *run, double duration_s) {
    hf_problem *problem = &run->problem;
    hf_transfer *transfer = &run->workspace->transfer;
    hf_formation from;
    double change_m[6];
    problem->goal.end_time_s =
        (problem->has_deadline ? problem->start_time_s : problem->first_burn_s) + duration_s;
    hf_drop_constraints(transfer);
    transfer->avoidance.slots_an_orbit = 0;
    transfer->avoidance.passing_s = 0.0;
    transfer->status = TRANSFER_UNSOLVED;
    if (is_refused(run) || !find_change(run, problem->goal.end_time_s, &from, change_m)) {
        return false;
    }
    problem->distance_m = hf_size_m(&from.chief, change_m);
    transfer->reserve = hf_reserve_of(problem);
    return reaches_with_reserve(run);
}

/* Returns whether the thruster had that limit. */
static bool remove_limit(hf_thruster_parameters *thruster, hf_reason limit) {
    bool had_it = false;
    if (limit == HF_REASON_THRUSTER_AXES) {
        had_it = thruster->barred_axes != 0U;
        thruster->barred_axes = 0U;
    } else if (limit == HF_REASON_MIN_GAP) {
        had_it = thruster->min_gap_s > 0.0;
        thruster->min_gap_s = 0.0;
    }
    for (int index = 0; index < HF_MAX_BLACKOUTS && limit == HF_REASON_BLACKOUTS; ++index) {
        had_it = had_it || thruster->blackouts[index].duration_s > 0.0;
        thruster->blackouts[index].duration_s = 0.0;
    }
    return had_it;
}

/* A duration has proved too short. Each limit is removed in turn, to name the one in the way. */
static hf_reason limit_in_the_way(hf_run *run, double duration_s) {
    static const hf_reason LIMITS[] = {HF_REASON_THRUSTER_AXES, HF_REASON_BLACKOUTS,
                                       HF_REASON_MIN_GAP};
    const hf_parameters *given = run->problem.now.parameters;
    hf_reason found = HF_REASON_TOO_LITTLE_TIME;
    for (size_t index = 0;
         index < sizeof LIMITS / sizeof LIMITS[0] && found == HF_REASON_TOO_LITTLE_TIME; ++index) {
        hf_parameters eased = *given;
        run->problem.now.parameters = &eased;
        if (remove_limit(&eased.thruster, LIMITS[index]) && reaches_in(run, duration_s)) {
            found = LIMITS[index];
        }
        run->problem.now.parameters = given;
    }
    return found;
}

/* Double a duration that is too short until it is enough. For a deadline, then close in on the
 * least. Returns the shortest that was enough, or infinity. */
static double lengthen_s(hf_run *run, double too_short_s, hf_reason limit) {
    double enough_s = HUGE_VAL;
    for (int tried = 0; tried < MOST_DURATIONS && !is_refused(run) && is_within_caps(run);
         ++tried) {
        const double duration_s = isinf(enough_s)
                                      ? fmax(2.0 * too_short_s, run->problem.now.orbit_s / 16.0)
                                      : sqrt(enough_s * fmax(too_short_s, 0.25 * enough_s));
        /* What no axis can reach, no time will. */
        const bool is_hopeless =
            limit == HF_REASON_THRUSTER_AXES && isinf(enough_s) && tried >= HOPELESS_DURATIONS;
        if (duration_s > MAX_DURATION_S || is_hopeless || enough_s < NEAR_ENOUGH * too_short_s) {
            break;
        }
        *(reaches_in(run, duration_s) ? &enough_s : &too_short_s) = duration_s;
        if (isfinite(enough_s) && !run->problem.has_deadline) {
            break;
        }
    }
    return enough_s;
}

/* Add constraints to a solved transfer until it is clear of the zone. Returns whether it is. */
static bool constrain(hf_run *run, double best_m) {
    hf_transfer *transfer = &run->workspace->transfer;
    hf_avoidance *avoidance = &transfer->avoidance;
    const double detour_m = (run->problem.has_deadline ? 2.0 : 1.0) * DETOUR_RADII *
                            fmax(1.0, avoidance->strategy - 1.0) *
                            run->problem.now.parameters->safety.keep_out_m;
    avoidance->fair_miss_m = HUGE_VAL;
    avoidance->fair_fuel_m = fmin(AS_GOOD * transfer->fuel_m + detour_m, AS_GOOD * best_m);
    double checked_m = 0.0;
    bool has_dropped = false;
    for (uint32_t round = 0;
         round < run->settings->max_rounds && (round == 0 || is_within_caps(run)); ++round) {
        if (round > 0 && !reaches(run)) {
            if (is_refused(run) || !hf_drop_dearest_constraint(transfer)) {
                return false;
            }
            has_dropped = true;
            continue;
        }
        /* Back at the last solution, it would add and drop the same constraints for ever. */
        if (has_dropped && fabs(transfer->fuel_m - checked_m) < 1e-3 * checked_m) {
            return false;
        }
        checked_m = transfer->fuel_m;
        has_dropped = false;
        hf_cuts cuts;
        const hf_check_outcome outcome = hf_run_check(run, &cuts);
        if (outcome != CHECK_VIOLATED) {
            return outcome == CHECK_CLEAR;
        }
        hf_add_constraints(transfer, &cuts);
    }
    return false;
}

/* Keep a clear transfer if it can be paid for, and is the cheapest so far. Returns whether it
 * did. */
static bool keep_if_best(hf_run *run, double *best_m) {
    const hf_transfer *transfer = &run->workspace->transfer;
    hf_solution *solution = run->solution;
    /* With what the thruster's errors are likely to add. */
    const double needed_m_s = cost_m_s(transfer) * (1.01 + 2.0 * burn_sigma(&run->problem.now));
    solution->needed_m_s = fmin(solution->needed_m_s, needed_m_s);
    if (needed_m_s > run->problem.fuel_m_s || transfer->fuel_m >= *best_m) {
        return false;
    }
    *best_m = transfer->fuel_m;
    solution->distance_m = run->problem.distance_m;
    solution->transfer = *transfer;
    hf_allow_for_constraints(&run->problem, &solution->transfer);
    return true;
}

/* Try each strategy in turn, until one is as good as the direct transfer. */
static hf_reason find_safe(hf_run *run, double duration_s) {
    hf_transfer *transfer = &run->workspace->transfer;
    double best_m = HUGE_VAL;
    const double first_m = transfer->fuel_m;
    bool is_solved = true;
    for (int tried = 0; tried < STRATEGY_COUNT; ++tried) {
        const double direct_m = transfer->fuel_m;
        const bool is_clear = is_solved && constrain(run, best_m);
        const bool is_good = is_clear && keep_if_best(run, &best_m) && best_m < AS_GOOD * direct_m;
        ++transfer->avoidance.strategy;
        if (is_good || !transfer->is_constrained ||
            transfer->avoidance.strategy >= STRATEGY_COUNT || !is_within_caps(run)) {
            break;
        }
        /* Where drag makes a longer move dearer, it also takes the deputy far afield. */
        const bool can_wait = !run->problem.has_deadline && run->problem.extensions > 0 &&
                              direct_m <= AS_GOOD * first_m;
        duration_s *= can_wait && isinf(best_m) ? LONGER : 1.0;
        is_solved = reaches_in(run, duration_s);
    }
    if (isfinite(best_m)) {
        return HF_REASON_NONE;
    }
    return isinf(run->solution->needed_m_s) ? HF_REASON_UNSAFE_PATH : HF_REASON_BEYOND_BUDGET;
}

/* The least duration that is enough if there were no zone, and then one with a way round it. A
 * second command with that duration may be sent with no notice. Returns infinity if none is
 * found. */
static double suggested_s(hf_run *run, double duration_s, hf_reason reason) {
    hf_problem *problem = &run->problem;
    const hf_situation *now = &problem->now;
    const double first_burn_s = problem->first_burn_s;
    if (reason == HF_REASON_UNSAFE_PATH) {
        duration_s *= LONGER;
    } else {
        problem->first_burn_s =
            fmax(first_burn_s, problem->start_time_s + latency_s(now->parameters) +
                                   now->parameters->step_s + lead_s(now));
        duration_s = 1.01 * lengthen_s(run, duration_s, reason);
        problem->first_burn_s = first_burn_s;
    }
    problem->fuel_m_s = HUGE_VAL;
    for (int tried = 0; tried < MOST_DURATIONS && duration_s < MAX_DURATION_S; ++tried) {
        duration_s = ceil(duration_s);
        if (!has_zone(now->parameters)) {
            return duration_s;
        }
        if (!is_within_caps(run) || is_refused(run)) {
            break;
        }
        run->workspace->transfer.is_constrained = false;
        if (reaches_in(run, duration_s) && find_safe(run, duration_s) == HF_REASON_NONE) {
            return duration_s;
        }
        duration_s *= LONGER;
    }
    return HUGE_VAL;
}

static hf_reason meet_deadline(hf_run *run) {
    const double duration_s = run->problem.goal.end_time_s - run->problem.start_time_s;
    const hf_reason reason = reaches_in(run, duration_s) ? find_safe(run, duration_s)
                                                         : limit_in_the_way(run, duration_s);
    if (reason != HF_REASON_NONE && reason != HF_REASON_BEYOND_BUDGET) {
        run->solution->enough_s = suggested_s(run, duration_s, reason);
    }
    return reason;
}

static hf_reason choose_duration(hf_run *run) {
    hf_formation from;
    double change_m[6];
    if (!find_change(run, run->problem.start_time_s, &from, change_m)) {
        return HF_REASON_NO_SUCH_ORBIT;
    }
    double duration_s = easy_duration_s(&run->problem.now, from.roe_m, change_m);
    if (!reaches_in(run, duration_s)) {
        const hf_reason limit = limit_in_the_way(run, duration_s);
        duration_s = lengthen_s(run, duration_s, limit);
        if (isinf(duration_s)) {
            return limit;
        }
    }
    return find_safe(run, duration_s);
}

/* The guard lets a hold go on only while the coast from each place on the orbit is clear. */
static bool can_hold(const hf_problem *problem) {
    const hf_situation *now = &problem->now;
    hf_goal point = problem->goal;
    point.kind = GOAL_POINT;
    bool is_clear = true;
    for (int index = 1; index <= HOLD_POINTS && is_clear; ++index) {
        const double held_s = fmin(problem->hold_s, now->orbit_s) * index / HOLD_POINTS;
        const hf_pair then = hf_pair_at(now, &problem->start, problem->goal.end_time_s + held_s);
        hf_pair held = then;
        is_clear = hf_goal_orbit(now, &point, &then, &held.deputy) == HF_OK &&
                   hf_can_land(now, &held, 0.0);
    }
    return is_clear;
}

hf_reason hf_search(hf_run *run) {
    const hf_problem *problem = &run->problem;
    if (problem->hold_s > 0.0 && has_fixed_end(&problem->goal) &&
        has_zone(problem->now.parameters) && !can_hold(problem)) {
        return HF_REASON_UNSAFE_PATH;
    }
    const hf_reason reason = run->problem.has_deadline ? meet_deadline(run) : choose_duration(run);
    return reason != HF_REASON_NONE && is_refused(run) ? (hf_reason)run->solution->reason : reason;
}
