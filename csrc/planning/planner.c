#include "planning/planner.h"

#include "planning/run.h"
#include "planning/schedule.h"
#include "planning/solver.h"
#include "planning/transfer.h"
#include "safety/guard.h"

/* The evaluations bound the cost of a job: see docs/flight-core.md. */
hf_planner_settings hf_planner_defaults(void) {
    return (hf_planner_settings){
        .max_iterations = 80,
        .max_rounds = 14,
        .max_replan_rounds = 10,
        .max_evaluations = 100000,
    };
}

bool hf_run_solve(hf_run *run) {
    hf_transfer *transfer = &run->workspace->transfer;
    if (transfer->reserve.harmless_m_s == 0.0) {
        transfer->reserve = hf_reserve_of(&run->problem);
    }
    if (hf_linearise(&run->problem, false, transfer) != HF_OK) {
        return false;
    }
    hf_aim_by_forecast(run);
    hf_solve_transfer(run->workspace, run->settings->max_iterations, &run->solution->statistics);
    return true;
}

bool hf_run_resolve(hf_run *run) {
    const hf_transfer *transfer = &run->workspace->transfer;
    hf_solve_transfer(run->workspace, 0, &run->solution->statistics);
    /* One that has only run out of iterations misses by more than it has traded for fuel. */
    const double traded = sqrt(vec_dot(MISS_ROWS, transfer->dual, transfer->dual));
    return transfer->status == TRANSFER_SOLVED &&
           transfer->miss_m <= (traded + 10.0) * transfer->slack_m;
}

hf_check_outcome hf_run_check(hf_run *run, hf_cuts *cuts) {
    hf_transfer *transfer = &run->workspace->transfer;
    cuts->count = 0;
    if (!has_zone(run->problem.now.parameters)) {
        return CHECK_CLEAR;
    }
    hf_check check;
    hf_check_transfer(&run->problem, transfer, cuts, &check);
    run->solution->statistics.evaluations +=
        check.orbits * (uint32_t)hf_chords_an_orbit(transfer->grid.e);
    if (cuts->count > 0) {
        return CHECK_VIOLATED;
    }
    return check.ends_unsafe ? CHECK_ENDS_UNSAFE : CHECK_CLEAR;
}

void hf_plan_solve(const hf_problem *problem, const hf_planner_settings *settings,
                   hf_planner_workspace *workspace, hf_solution *solution) {
    hf_run run = {
        .problem = *problem, .settings = settings, .workspace = workspace, .solution = solution};
    hf_transfer *transfer = &solution->transfer;
    workspace->transfer = problem->is_search ? (hf_transfer){0} : *transfer;
    const double last_cost_m_s = solution->cost_m_s;
    const double whole_m_s = problem->is_search ? 0.0 : solution->whole_m_s;
    run.has_forecast = !problem->is_search &&
                       hf_forecast(problem, &solution->plan, problem->flown_s, &run.forecast);
    *solution = (hf_solution){.plan = solution->plan,
                              .whole_m_s = whole_m_s,
                              .enough_s = HUGE_VAL,
                              .needed_m_s = HUGE_VAL};
    if (problem->is_search) {
        solution->reason = hf_search(&run);
        run.problem.goal.end_time_s = transfer->grid.end_time_s;
        run.problem.distance_m = solution->distance_m;
        solution->status = solution->reason == HF_REASON_NONE ? PLANNER_SOLVED : PLANNER_REFUSED;
    } else {
        solution->status = hf_replan(&run);
    }
    if (solution->status == PLANNER_SOLVED || solution->status == PLANNER_VIOLATING) {
        solution->whole_m_s = fmax(solution->whole_m_s, cost_m_s(transfer));
        hf_refine(&run);
        solution->closing_s = hf_closing_s(&problem->now, solution->plan.end_time_s);
        solution->cost_m_s = cost_m_s(transfer);
        solution->growth_m_s =
            run.has_forecast && !problem->has_burnt ? solution->cost_m_s - last_cost_m_s : 0.0;
    }
}
