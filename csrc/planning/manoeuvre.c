#include "planning/manoeuvre.h"

#include "planning/fences.h"
#include "safety/guard.h"

enum {
    SETBACKS_A_ROUTE = 8,
    MOST_SETBACKS = 4 * SETBACKS_A_ROUTE,
    SHARE_COUNT = 8,
    MOST_COMMITTED = 4
};

/* Of a piece, in the order in which the guard is asked. The whole may carry the deputy across an
 * unsafe coast, and a small part has a small error. */
static const double SHARES[SHARE_COUNT] = {1.0, 0.7, 0.45, 0.28, 0.16, 0.09, 0.045, 0.02};

/* A smaller burn, in the filter's sigmas, in least impulses or as a share of the plan, is left
 * until it has grown. */
static const double WORTHWHILE_SIGMAS = 1.5;
static const double WORTHWHILE_IMPULSES = 0.6;
static const double WORTHWHILE_SHARE = 0.003;
/* This near the end, a solution that is slow to come is given up for a trim. */
static const double LAST_SETTLINGS = 3.0;
static const double LOOKS_AN_ORBIT = 3.0;

static double lead_s(const hf_situation *now) {
    return hf_burn_time_s(now, now->time_s) - now->time_s;
}

static double pieces(const hf_situation *now, const hf_burn *burn) {
    return fmax(
        1.0, ceil(vec3_norm(burn->dv_rtn_m_s) / now->parameters->thruster.max_impulse_m_s - 1e-6));
}

static void go_to(hf_manoeuvre *manoeuvre, hf_manoeuvre_stage stage, double due_time_s) {
    manoeuvre->stage = stage;
    manoeuvre->due_time_s = due_time_s;
}

void hf_manoeuvre_follow(hf_manoeuvre *manoeuvre, hf_planner *planner, const hf_situation *now) {
    hf_search *search = &planner->search;
    const bool is_fresh =
        now->time_s + lead_s(now) < search->first_burn_s + planning_s(now, WARM_STEPS);
    manoeuvre->goal = search->goal;
    manoeuvre->is_announced = false;
    manoeuvre->is_fenced = search->leg.is_fenced;
    manoeuvre->last_burn_s = now->time_s;
    planner->leg = search->leg;
    go_to(manoeuvre, is_fresh ? STAGE_DECIDE : STAGE_POSE, now->time_s);
    search->stage = SEARCH_IDLE;
}

void hf_manoeuvre_set_back(hf_manoeuvre *manoeuvre, double due_time_s) {
    manoeuvre->has_burn = false;
    go_to(manoeuvre, ++manoeuvre->setbacks % SETBACKS_A_ROUTE == 0 ? STAGE_ROUTE : STAGE_POSE,
          due_time_s);
}

static double worthwhile_m_s(const hf_situation *now) {
    return 2.0 * FINEST_M_S + fmax(WORTHWHILE_IMPULSES * now->parameters->thruster.min_impulse_m_s,
                                   WORTHWHILE_SIGMAS * now->sigma.velocity_m_s);
}

static void take_in_hand(hf_manoeuvre *manoeuvre, const hf_situation *now, const hf_burn *burn,
                         double start_s) {
    double dv_m_s[3];
    vec_copy(3, burn->dv_rtn_m_s, dv_m_s);
    round_planned(dv_m_s);
    const double size_m_s = vec3_norm(dv_m_s);
    const double least_m_s = 1.001 * now->parameters->thruster.min_impulse_m_s;
    vec3_scale(fmax(size_m_s, least_m_s) / size_m_s, dv_m_s, manoeuvre->burn.dv_rtn_m_s);
    manoeuvre->burn.time_s = burn->time_s;
    manoeuvre->trial = 0;
    manoeuvre->has_burn = true;
    manoeuvre->is_trim = false;
    manoeuvre->piece_due_s = start_s - lead_s(now) - 0.6 * now->parameters->step_s;
    manoeuvre->stale_s = fmax(manoeuvre->piece_due_s, now->time_s) +
                         pieces(now, burn) * spacing_s(now) +
                         fmax(hf_settling_s(now, &manoeuvre->goal), now->orbit_s / 24.0);
}

static double trim_pose_s(const hf_situation *now, double end_time_s) {
    return hf_last_step_s(now, end_time_s) - lead_s(now) - 2.5 * now->parameters->step_s;
}

/* With no time to mend the position, the speed is matched: at once as far as its errors would
 * matter, and then in the last step. */
static void trim(hf_manoeuvre *manoeuvre, hf_leg *leg, const hf_situation *now) {
    const double end_s = manoeuvre->goal.end_time_s;
    const bool is_last = now->time_s >= trim_pose_s(now, end_s);
    const double drift_1_s =
        now->parameters->control.arrival_m_s / tolerance_m(now, manoeuvre->distance_m);
    const double da_weight = is_formation(&manoeuvre->goal) ? 0.75 * now->n_rad_s / drift_1_s : 1.0;
    hf_burn burn = {.time_s = end_s};
    double *dv_m_s = burn.dv_rtn_m_s;
    const double size_m_s =
        hf_trim_of(leg, fmin(fmax(da_weight, 1.0), 100.0), dv_m_s) ? vec3_norm(dv_m_s) : 0.0;
    leg->status = LEG_UNSET;
    manoeuvre->committed_s = -HUGE_VAL;
    go_to(manoeuvre, is_last ? STAGE_ARRIVE : STAGE_POSE,
          is_last ? end_s : trim_pose_s(now, end_s));
    if (is_last && size_m_s > worthwhile_m_s(now)) {
        vec3_scale(fmin(1.0, now->parameters->thruster.max_impulse_m_s / size_m_s), dv_m_s, dv_m_s);
        take_in_hand(manoeuvre, now, &burn, hf_last_step_s(now, end_s));
        manoeuvre->is_trim = true;
    } else if (!is_last &&
               size_m_s > fmax(1.3 * leg->window.trim_m * now->n_rad_s, worthwhile_m_s(now))) {
        take_in_hand(manoeuvre, now, &burn, now->time_s + spacing_s(now));
    }
}

/* A burn in pieces is centred on its time, but ends before the trim. */
static double start_of_s(const hf_situation *now, const hf_plan *plan, const hf_burn *burn) {
    const double length_s = (pieces(now, burn) - 1.0) * spacing_s(now);
    return fmin(burn->time_s - 0.5 * length_s, hf_closing_s(now, plan->end_time_s) - length_s);
}

/* The first burn after a time that is worth flying and is not the trim, or null. */
static const hf_burn *next_burn(const hf_situation *now, const hf_planner *planner,
                                double after_s) {
    const hf_plan *plan = &planner->plan;
    const double before_s = hf_closing_s(now, plan->end_time_s) + now->parameters->step_s;
    const double least_m_s =
        fmax(worthwhile_m_s(now), WORTHWHILE_SHARE * planner->leg.fuel_m * now->n_rad_s);
    for (uint32_t index = 0; index < plan->count && index < HF_MAX_PLANNED_BURNS; ++index) {
        const hf_burn *burn = &plan->burns[index];
        if (vec3_norm(burn->dv_rtn_m_s) >= least_m_s && burn->time_s > after_s &&
            burn->time_s < before_s) {
            return burn;
        }
    }
    return NULL;
}

/* The burn in hand is flown as it stands, and so are those that follow before a new solution can
 * come. Out: the pair after them. Returns when the thruster is free. */
static double commit(hf_manoeuvre *manoeuvre, const hf_planner *planner, const hf_situation *now,
                     double solved_s, hf_pair *pair) {
    const double spacing = spacing_s(now);
    double free_s = now->time_s + lead_s(now);
    if (now->pending != NULL) {
        free_s = fmax(free_s, now->pending->time_s + spacing);
    }
    double start_s =
        hf_burn_time_s(now, manoeuvre->piece_due_s + lead_s(now) + 0.6 * now->parameters->step_s);
    const hf_burn *burn = manoeuvre->has_burn ? &manoeuvre->burn : NULL;
    for (int count = 0; burn != NULL && count < MOST_COMMITTED; ++count) {
        hf_burn flown = *burn;
        free_s = fmax(free_s, start_s) + pieces(now, burn) * spacing;
        flown.time_s = free_s - 0.5 * (pieces(now, burn) + 1.0) * spacing;
        *pair = hf_pair_after(now, pair, &flown);
        manoeuvre->committed_s = burn->time_s;
        burn = next_burn(now, planner, burn->time_s);
        start_s = burn == NULL ? 0.0 : start_of_s(now, &planner->plan, burn);
        burn = fmax(free_s, start_s) < solved_s ? burn : NULL;
    }
    return free_s;
}

static hf_progress pose(hf_manoeuvre *manoeuvre, hf_planner *planner, const hf_situation *now) {
    hf_leg *leg = &planner->leg;
    const hf_goal goal = manoeuvre->goal;
    const double step_s = now->parameters->step_s;
    const double ready_s = now->time_s + lead_s(now);
    const bool is_warm = leg->status == LEG_SOLVED;
    const int steps = (is_warm ? WARM_STEPS : COLD_STEPS) * (manoeuvre->has_burn ? 2 : 1);
    const double solved_s = ready_s + planning_s(now, steps);
    hf_pair start = hf_pair_now(now);
    const hf_leg_terms terms = {
        .first_burn_s = fmax(solved_s, commit(manoeuvre, planner, now, solved_s, &start)),
        .must_arrive = manoeuvre->must_arrive,
        .is_pressed = leg->is_pressed,
        .distance_m = manoeuvre->distance_m,
    };
    const bool can_trim = terms.must_arrive && goal.kind != GOAL_THROUGH;
    const bool is_too_late = terms.first_burn_s > hf_closing_s(now, goal.end_time_s);
    const double left = (goal.end_time_s - now->time_s) / hf_settling_s(now, &goal);
    const bool has_overrun = leg->status == LEG_SOLVING || leg->status == LEG_FAILED;
    const bool is_closing =
        is_too_late || (can_trim && left < (has_overrun ? LAST_SETTLINGS : 0.3));
    if (is_closing && manoeuvre->has_burn) {
        return (hf_progress){0};
    }
    if (is_closing &&
        (!can_trim || ready_s + 0.5 * step_s > hf_last_step_s(now, goal.end_time_s))) {
        go_to(manoeuvre, STAGE_ARRIVE, goal.end_time_s);
        return (hf_progress){0};
    }
    if (is_too_late && now->time_s < trim_pose_s(now, goal.end_time_s)) {
        go_to(manoeuvre, STAGE_POSE, trim_pose_s(now, goal.end_time_s));
        return (hf_progress){0};
    }
    const hf_pair end = hf_pair_at(now, &start, goal.end_time_s);
    if (hf_pose_leg(now, &goal, &end, terms, leg) != HF_OK) {
        return (hf_progress){.ended = true, .reason = HF_REASON_NO_SUCH_ORBIT};
    }
    if (is_closing) {
        trim(manoeuvre, leg, now);
    } else {
        hf_primer_begin(leg, is_warm);
        manoeuvre->cut_off_s = can_trim && left < LAST_SETTLINGS
                                   ? now->time_s + fmax(planning_s(now, COLD_STEPS),
                                                        0.4 * (goal.end_time_s - now->time_s))
                                   : HUGE_VAL;
        manoeuvre->cut_off_s =
            fmin(manoeuvre->cut_off_s, trim_pose_s(now, goal.end_time_s) - step_s);
        go_to(manoeuvre, STAGE_SOLVE, now->time_s);
    }
    return (hf_progress){0};
}

void hf_manoeuvre_solve(hf_manoeuvre *manoeuvre, hf_planner *planner, hf_workspace *workspace,
                        double time_s) {
    if (time_s >= manoeuvre->cut_off_s) {
        manoeuvre->stage = STAGE_POSE; /* only the trim is left */
        return;
    }
    if (planner->leg.status == LEG_SOLVING) {
        hf_primer_advance(&planner->leg, workspace);
    }
    if (planner->leg.status != LEG_SOLVING) {
        manoeuvre->stage = STAGE_DECIDE;
    }
}

/* When to pose the leg again, so as to be in time for a burn, or with none for the trim. */
static double time_to_pose_s(const hf_situation *now, const hf_plan *plan, const hf_burn *burn) {
    return burn == NULL
               ? trim_pose_s(now, plan->end_time_s)
               : start_of_s(now, plan, burn) - (1.0 - DUTY) * pieces(now, burn) * spacing_s(now) -
                     lead_s(now) - planning_s(now, WARM_STEPS + 2) - 0.5 * now->parameters->step_s;
}

/* Returns when to pose the leg again: while this burn is flown, if the next follows closely. */
static double take_from_plan(hf_manoeuvre *manoeuvre, const hf_planner *planner,
                             const hf_situation *now, const hf_burn *burn) {
    const double start_s = start_of_s(now, &planner->plan, burn);
    const double ends_s =
        fmax(start_s - lead_s(now), now->time_s) + (pieces(now, burn) - 1.0) * spacing_s(now);
    const hf_burn *next = next_burn(now, planner, burn->time_s);
    const double pose_s = time_to_pose_s(now, &planner->plan, next);
    take_in_hand(manoeuvre, now, burn, start_s);
    return next != NULL && pose_s < ends_s ? fmax(pose_s, ends_s - planning_s(now, 2 * WARM_STEPS))
                                           : pose_s;
}

/* While it waits to be posed again, the solution is checked against the zone. */
static void wait_to_pose(hf_manoeuvre *manoeuvre, const hf_situation *now, double pose_s) {
    const bool is_guarded = now->parameters->safety.keep_out_m > 0.0;
    manoeuvre->cut_off_s = pose_s;
    go_to(manoeuvre, is_guarded ? STAGE_CHECK : STAGE_POSE, is_guarded ? now->time_s : pose_s);
}

static void check(hf_manoeuvre *manoeuvre, hf_leg *leg, const hf_situation *now) {
    const bool goes_on =
        leg->status == LEG_SOLVED && !leg->check.is_done && now->time_s < manoeuvre->cut_off_s;
    if (goes_on) {
        hf_check_step(leg, now, &manoeuvre->goal);
        return;
    }
    const bool has_breach = hf_raise_fences(leg);
    manoeuvre->is_fenced = leg->is_fenced;
    go_to(manoeuvre, STAGE_POSE,
          has_breach && !manoeuvre->has_burn ? now->time_s : manoeuvre->cut_off_s);
}

/* A burn's error is seen soon after it. */
static void end_burn(hf_manoeuvre *manoeuvre, const hf_planner *planner, const hf_situation *now) {
    const hf_burn *next = next_burn(now, planner, manoeuvre->burn.time_s);
    const double pose_s =
        manoeuvre->last_burn_s + 0.35 * fmin(hf_settling_s(now, &manoeuvre->goal),
                                             manoeuvre->goal.end_time_s - manoeuvre->last_burn_s);
    manoeuvre->has_burn = false;
    if (next != NULL && next->time_s <= manoeuvre->committed_s) {
        take_in_hand(manoeuvre, now, next, start_of_s(now, &planner->plan, next));
    } else if (manoeuvre->stage == STAGE_POSE) {
        manoeuvre->due_time_s = fmin(manoeuvre->due_time_s, pose_s);
    } else if (manoeuvre->stage == STAGE_CHECK) {
        manoeuvre->cut_off_s = fmin(manoeuvre->cut_off_s, pose_s);
    }
}

static hf_progress decide(hf_manoeuvre *manoeuvre, hf_planner *planner, const hf_situation *now) {
    hf_plan *plan = &planner->plan;
    manoeuvre->committed_s = -HUGE_VAL;
    if (hf_is_fenced_in(&planner->leg, now) && hf_drop_dearest_fence(&planner->leg)) {
        go_to(manoeuvre, STAGE_POSE, now->time_s);
        return (hf_progress){0};
    }
    if (planner->leg.status != LEG_SOLVED) {
        /* It was lost in a restart, or did not converge. */
        manoeuvre->setbacks += planner->leg.status == LEG_FAILED;
        go_to(manoeuvre, STAGE_POSE, now->time_s);
        return (hf_progress){0};
    }
    hf_primer_plan(&planner->leg, plan);
    const hf_progress progress = {.has_plan = !manoeuvre->is_announced};
    manoeuvre->is_announced = true;
    const hf_burn *burn = next_burn(now, planner, -HUGE_VAL);
    const double pose_s = time_to_pose_s(now, plan, burn);
    const double settling_s = hf_settling_s(now, &manoeuvre->goal);
    planner->leg.is_pressed =
        planner->leg.is_pressed ||
        planner->leg.miss_m > 10.0 * planner->leg.slack_m + 2e-3 * planner->leg.fuel_m;
    /* Where many plans cost the same, each new one would put off its first burn a little more. */
    const double near_s = fmax(3.0 * now->parameters->step_s,
                               fmin(now->orbit_s / 24.0, now->time_s - manoeuvre->last_burn_s));
    if (burn == NULL || pose_s > now->time_s + near_s) {
        /* A burn's error is cheap to mend early, and is seen better as time goes on. */
        const double wait_s =
            fmin(fmax(0.5 * settling_s, fmin(2.0 * (now->time_s - manoeuvre->last_burn_s),
                                             0.5 * (plan->end_time_s - now->time_s))),
                 now->orbit_s / LOOKS_AN_ORBIT);
        wait_to_pose(manoeuvre, now,
                     now->time_s + 1.5 * wait_s < pose_s ? now->time_s + wait_s : pose_s);
    } else {
        wait_to_pose(manoeuvre, now, take_from_plan(manoeuvre, planner, now, burn));
    }
    return progress;
}

static hf_progress burn(hf_manoeuvre *manoeuvre, const hf_planner *planner,
                        const hf_situation *now) {
    const hf_thruster_parameters *thruster = &now->parameters->thruster;
    const double settling_s = hf_settling_s(now, &manoeuvre->goal);
    const double count = pieces(now, &manoeuvre->burn);
    const double share = SHARES[manoeuvre->trial % SHARE_COUNT];
    double *left_m_s = manoeuvre->burn.dv_rtn_m_s;
    const double piece_m_s =
        fmin(fmax(share * vec3_norm(left_m_s) / count, 1.001 * thruster->min_impulse_m_s),
             thruster->max_impulse_m_s);
    double dv_m_s[3];
    vec3_scale(piece_m_s / vec3_norm(left_m_s), left_m_s, dv_m_s);
    const hf_proposal proposal = hf_propose(now, now->time_s, dv_m_s, 0.0);
    const double end_s = manoeuvre->goal.end_time_s;
    const double step_s = now->parameters->step_s;
    if (now->time_s > manoeuvre->stale_s ||
        proposal.burn.time_s >
            (manoeuvre->is_trim ? end_s : hf_closing_s(now, end_s) + step_s) + 0.5 * step_s) {
        manoeuvre->has_burn = false;
        go_to(manoeuvre, STAGE_POSE, now->time_s); /* it is too late, as after an outage */
        return (hf_progress){0};
    }
    if (hf_guard_share(now, &proposal, 0) == 0) {
        /* A solution that counts on this burn being on time is of no use. */
        manoeuvre->committed_s = -HUGE_VAL;
        go_to(manoeuvre, STAGE_POSE, trim_pose_s(now, end_s));
        if (++manoeuvre->trial < SHARE_COUNT) {
            return (hf_progress){0};
        }
        hf_manoeuvre_set_back(manoeuvre, now->time_s + 0.5 * settling_s);
        return (hf_progress){.is_vetoed = true};
    }
    manoeuvre->last_burn_s = proposal.burn.time_s;
    manoeuvre->piece_due_s = now->time_s;
    const bool is_whole = manoeuvre->trial == 0 && count < 2.0;
    const bool is_spent = vec3_norm(left_m_s) - piece_m_s < worthwhile_m_s(now);
    vec_subtract(3, left_m_s, dv_m_s, left_m_s);
    manoeuvre->trial = 0;
    if (is_whole || is_spent) {
        end_burn(manoeuvre, planner, now);
    }
    return (hf_progress){.proposal = proposal};
}

static hf_progress arrive(hf_manoeuvre *manoeuvre, hf_leg *leg, const hf_situation *now) {
    leg->status = LEG_UNSET;
    leg->is_pressed = false;
    const hf_control_parameters *control = &now->parameters->control;
    const hf_pair present = hf_pair_now(now);
    const hf_pair end = hf_pair_at(now, &present, manoeuvre->goal.end_time_s);
    const hf_miss miss = hf_miss_of(now, &manoeuvre->goal, &end);
    const bool has_deadline = manoeuvre->deadline_s > manoeuvre->start_time_s;
    /* Given the time, it does better than the tolerance. */
    const double share = has_deadline || manoeuvre->setbacks >= SETBACKS_A_ROUTE ? 1.0 : 0.7;
    if (!manoeuvre->must_arrive ||
        (miss.position_m <= share * tolerance_m(now, manoeuvre->distance_m) &&
         miss.speed_m_s <= control->arrival_m_s)) {
        return (hf_progress){.ended = true};
    }
    if (has_deadline || manoeuvre->shortfall == HF_REASON_BEYOND_BUDGET) {
        return (hf_progress){.ended = true,
                             .reason = manoeuvre->shortfall == HF_REASON_NONE
                                           ? HF_REASON_MISSED
                                           : (hf_reason)manoeuvre->shortfall};
    }
    manoeuvre->setbacks += SETBACKS_A_ROUTE;
    go_to(manoeuvre, STAGE_ROUTE, now->time_s);
    return (hf_progress){0};
}

hf_progress hf_manoeuvre_step(hf_manoeuvre *manoeuvre, hf_planner *planner,
                              const hf_situation *now) {
    if (manoeuvre->setbacks >= MOST_SETBACKS) {
        return (hf_progress){.ended = true,
                             .reason = manoeuvre->shortfall == HF_REASON_NONE
                                           ? HF_REASON_NO_PROGRESS
                                           : (hf_reason)manoeuvre->shortfall};
    }
    if (piece_is_due(manoeuvre, now->time_s, now->pending != NULL)) {
        return burn(manoeuvre, planner, now);
    }
    switch (manoeuvre->stage) {
    case STAGE_POSE:
        return pose(manoeuvre, planner, now);
    case STAGE_DECIDE:
        return decide(manoeuvre, planner, now);
    case STAGE_CHECK:
        check(manoeuvre, &planner->leg, now);
        return (hf_progress){0};
    case STAGE_ARRIVE:
        return arrive(manoeuvre, &planner->leg, now);
    case STAGE_HOLD:
        if (now->time_s >= manoeuvre->goal.end_time_s + manoeuvre->hold_s) {
            return (hf_progress){.ended = true};
        }
        return (hf_progress){.proposal = hf_hover(manoeuvre, now)};
    default:
        return (hf_progress){0};
    }
}
