/* Purpose: the planner. It finds the burns of least fuel that reach a goal, keep the thruster's
 *          limits and stay passively safe. It is a pure function, and knows nothing of the
 *          flight.
 * Inputs:  a problem, settings that cap its loops, and for a replan the last solution.
 * Outputs: a plan or the reason for none, with statistics.
 * Source:  docs/control.md; solver.h and constraints.h for the two methods. */
#ifndef HF_PLANNING_PLANNER_H
#define HF_PLANNING_PLANNER_H

#include "hillframe/command.h"
#include "hillframe/planner_state.h"

typedef struct {
    uint32_t max_iterations;    /* of Newton's method, for one transfer problem from a cold start */
    uint32_t max_rounds;        /* of checking and constraining, for one avoidance strategy */
    uint32_t max_replan_rounds; /* the same for a replan, which starts near its answer */
    uint32_t max_evaluations;   /* in all. No new transfer problem is begun beyond this */
} hf_planner_settings;

typedef enum {
    PLANNER_SOLVED = 0,
    PLANNER_REFUSED,    /* the solution gives the reason */
    PLANNER_VIOLATING,  /* a replan has a plan, but could not make it clear of every zone */
    PLANNER_UNCONVERGED /* a replan has none */
} hf_planner_status;

hf_planner_settings hf_planner_defaults(void);

/* In/out: the solution. A replan starts from its transfer, which may be zeros. */
void hf_plan_solve(const hf_problem *problem, const hf_planner_settings *settings,
                   hf_planner_workspace *workspace, hf_solution *solution);

/* trim.c: the one burn in the last step that leaves the least miss, and matches the speed above
 * all. It is a 3 by 3 least-squares problem, and so cheap enough for the control step. In: what the
 * last plan left alone of a formation's miss. Fails if the goal has no orbit. */
hf_status hf_plan_trim(const hf_problem *problem, const float ignored_m[6], double dv_rtn_m_s[3]);

#endif
