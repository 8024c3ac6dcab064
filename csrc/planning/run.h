/* Purpose: what a search and a replan share while the planner runs.
 * Inputs:  the arguments of hf_plan_solve.
 * Outputs: one transfer problem solved or checked at a time, counted against the settings' caps.
 * Source:  planner.h. */
#ifndef HF_PLANNING_RUN_H
#define HF_PLANNING_RUN_H

#include "planning/check.h"
#include "planning/planner.h"

typedef struct {
    hf_problem problem; /* a copy, in which other durations and limits are tried */
    const hf_planner_settings *settings;
    hf_planner_workspace *workspace;
    hf_solution *solution;
    hf_pair forecast; /* where the rest of the last plan would lead */
    bool has_forecast;
} hf_run;

static inline bool is_within_caps(const hf_run *run) {
    return run->solution->statistics.evaluations < run->settings->max_evaluations;
}

static inline double cost_m_s(const hf_transfer *transfer) {
    return transfer->fuel_m * transfer->grid.n_rad_s;
}

/* Linearise and solve the workspace's transfer. Returns false if the goal has no orbit. */
bool hf_run_solve(hf_run *run);

typedef enum { CHECK_CLEAR, CHECK_VIOLATED, CHECK_ENDS_UNSAFE } hf_check_outcome;

/* Check its solution. Out: a constraint for each of the deepest violations. */
hf_check_outcome hf_run_check(hf_run *run, hf_cuts *cuts);

/* search.c: find a duration that is enough, and constraints that lead round the zone. Returns why
 * there is no plan, or leaves the best in the solution's transfer. */
hf_reason hf_search(hf_run *run);

/* replan.c: solve a manoeuvre's transfer again, from a new estimate. */
hf_planner_status hf_replan(hf_run *run);

/* listing.c: write the workspace's transfer as the solution's plan. One with more than
 * HF_MAX_PLANNED_BURNS holds the first. */
void hf_list_burns(hf_run *run);

/* refine.c: turn the solution's transfer into the plan that is flown. */
void hf_refine(hf_run *run);

/* forecast.c: where a plan's burns from a time on lead, with no linearisation. Returns false if the
 * plan may have more burns than it lists, or leads to no orbit. */
bool hf_forecast(const hf_problem *problem, const hf_plan *plan, double after_s, hf_pair *end);

/* In the rows of the workspace's transfer. Returns false if the goal has no orbit. */
bool hf_find_miss(const hf_run *run, const hf_pair *end, double miss_m[MISS_ROWS]);

/* Want what the rest of the last plan gives, and its miss too, less whatever of that is slight or
 * within the estimate's errors. So that plan still serves, and the model's own errors cancel. */
void hf_aim_by_forecast(hf_run *run);

/* pruning.c: take out of the workspace's transfer the burns that do little. */
void hf_prune(hf_run *run);

typedef struct {
    double fuel_m;
    double miss_m;
} hf_outcome;

/* Whether the transfer costs no more than one burn fewer is worth, and misses only
 * slightly more. */
bool hf_is_as_good(const hf_run *run, const hf_outcome *before);

/* Solve it again from its last solution, after a small change. Returns whether that converged. */
bool hf_run_resolve(hf_run *run);

/* Set what new constraints may add to the cost and the miss of this solution. */
void hf_allow_for_constraints(const hf_problem *problem, hf_transfer *transfer);

#endif
