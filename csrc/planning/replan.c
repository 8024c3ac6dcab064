/* A replan keeps its manoeuvre's avoidance strategy, and starts from the last dual variables and
 * constraints. The solution holds the safest transfer that was fit to be flown. */
#include "planning/reserve.h"
#include "planning/run.h"
#include "planning/solver.h"
#include "planning/transfer.h"
#include "safety/guard.h"

/* With fewer orbits left, no constraint is kept once one has blocked the way. */
static const double CONSTRAINING_ORBITS = 0.17;

/* A solution is dear beyond this ratio to the last. Each replan renews what its constraints may
 * add, so a generous allowance would let the cost creep up from one to the next. */
static const double DEAR = 1.1;
static const double FAIR_RADII = 0.3;

void hf_allow_for_constraints(const hf_problem *problem, hf_transfer *transfer) {
    const hf_situation *now = &problem->now;
    hf_avoidance *avoidance = &transfer->avoidance;
    avoidance->fair_fuel_m =
        DEAR * transfer->fuel_m + FAIR_RADII * now->parameters->safety.keep_out_m;
    avoidance->fair_miss_m =
        fmax(1.5 * transfer->miss_m,
             fmax(0.3 * tolerance_m(now, problem->distance_m), 20.0 * transfer->slack_m));
}

/* With no deadline, errors near the zone are mended with time rather than with fuel. */
static bool takes_another_orbit(const hf_problem *problem, const hf_transfer *transfer) {
    const hf_avoidance *avoidance = &transfer->avoidance;
    return problem->extensions > 0 && transfer->is_constrained && !avoidance->gives_way &&
           transfer->fuel_m > avoidance->fair_fuel_m;
}

static bool falls_short(const hf_problem *problem, const hf_transfer *transfer) {
    bool is_short = false;
    for (int row = 0; row < MISS_ROWS; ++row) {
        is_short = is_short || fabs(traded_m(transfer, row)) >
                                   10.0 * transfer->slack_m + hf_slight_miss_m(problem, row);
    }
    return is_short;
}

/* Returns whether the solution is fit to be flown. If not, it eases the problem. */
static bool is_fit(hf_problem *problem, hf_transfer *transfer) {
    const hf_situation *now = &problem->now;
    hf_reserve *reserve = &transfer->reserve;
    const uint32_t needed = hf_rounds_for(problem, reserve, cost_m_s(transfer));
    if (needed < reserve->rounds) {
        reserve->rounds = needed;
        return false;
    }
    /* No round is given up for a constraint that is wrong. */
    if (falls_short(problem, transfer) && !(reserve->is_pressed && hf_is_blocked(transfer, now)) &&
        hf_draw_on_reserve(reserve)) {
        return false;
    }
    if (takes_another_orbit(problem, transfer)) {
        /* The constraints are timed from the end, and so still suit. */
        --problem->extensions;
        problem->goal.end_time_s += now->orbit_s;
    } else if (transfer->status == TRANSFER_SOLVED && !hf_is_blocked(transfer, now)) {
        return true;
    }
    (void)hf_drop_dearest_constraint(transfer);
    if (problem->goal.end_time_s - now->time_s < CONSTRAINING_ORBITS * now->orbit_s) {
        hf_drop_constraints(transfer);
    }
    return false;
}

/* Once it is past the zone with orbits still to go, the fine grid serves the rest better. */
static bool stays_constrained(const hf_problem *problem, const hf_transfer *transfer) {
    const hf_situation *now = &problem->now;
    const double left_s = problem->goal.end_time_s - now->time_s;
    return transfer->is_constrained &&
           (transfer->constraints > 0 || left_s < hf_guarded_orbits(now) * now->orbit_s);
}

hf_planner_status hf_replan(hf_run *run) {
    hf_transfer *transfer = &run->workspace->transfer;
    hf_solution *solution = run->solution;
    const uint32_t max_rounds = run->settings->max_replan_rounds;
    uint32_t rounds = 0;
    bool has_dropped = false;
    double least_depth_m = HUGE_VAL;
    /* Each pass adds constraints, or eases the problem. */
    for (uint32_t pass = 0;
         pass < 2U * max_rounds + HF_MAX_CONSTRAINTS && rounds <= max_rounds && is_within_caps(run);
         ++pass) {
        if (!hf_run_solve(run)) {
            solution->reason = HF_REASON_NO_SUCH_ORBIT;
            return PLANNER_REFUSED;
        }
        if (transfer->status != TRANSFER_SOLVED && transfer->constraints == 0) {
            break;
        }
        const uint32_t constraints = transfer->constraints;
        if (!is_fit(&run->problem, transfer)) {
            has_dropped = has_dropped || transfer->constraints < constraints;
            continue;
        }
        /* One that has lost a constraint may be cheap only because it is unsafe. */
        if (rounds == 0 && !has_dropped) {
            hf_allow_for_constraints(&run->problem, transfer);
        }
        solution->has_new_detour = rounds > 0 && transfer->avoidance.gives_way;
        hf_cuts cuts;
        const hf_check_outcome outcome = hf_run_check(run, &cuts);
        if (hf_deepest_m(&cuts) <= least_depth_m) {
            least_depth_m = hf_deepest_m(&cuts);
            solution->transfer = *transfer;
        }
        if (outcome == CHECK_VIOLATED) {
            hf_add_constraints(transfer, &cuts);
        } else if (outcome == CHECK_ENDS_UNSAFE && run->has_forecast) {
            run->has_forecast = false; /* a miss that leads into the zone is not ignored */
            least_depth_m = HUGE_VAL;
        } else {
            solution->transfer.is_constrained = stays_constrained(&run->problem, transfer);
            return PLANNER_SOLVED;
        }
        ++rounds;
    }
    return rounds > 0 ? PLANNER_VIOLATING : PLANNER_UNCONVERGED;
}
