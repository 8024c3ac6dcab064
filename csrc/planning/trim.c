#include "math/solve.h"
#include "planning/duals.h"
#include "planning/grid.h"
#include "planning/planner.h"
#include "planning/schedule.h"
#include "planning/transfer.h"

/* Of da in a formation's miss. A metre of it counts as the drift that it makes in an orbit; or
 * more, where that drift passes the tolerance of speed sooner than that of position. */
static double first_weight(const hf_problem *problem) {
    const hf_situation *now = &problem->now;
    const double drift_1_s =
        now->parameters->control.arrival_m_s / tolerance_m(now, problem->distance_m);
    return is_formation(&problem->goal)
               ? fmin(fmax(0.75 * now->n_rad_s / drift_1_s, HF_SHEAR * HF_PI), 100.0)
               : 1.0;
}

hf_status hf_plan_trim(const hf_problem *problem, const float ignored_m[6], double dv_rtn_m_s[3]) {
    hf_transfer transfer = {0};
    const hf_status status = hf_linearise(problem, true, &transfer);
    if (status != HF_OK) {
        return status;
    }
    const hf_slot slot =
        hf_slot_at(&transfer.grid, hf_last_step_s(&problem->now, problem->goal.end_time_s));
    const double weight = first_weight(problem);
    if (is_formation(&problem->goal)) {
        /* One burn could take out an error of dlambda only by making as large a one of de. */
        set_weights(&transfer, HF_ROE_DLAMBDA, (const double[6]){0.0});
        /* A wide tolerance allows a miss that would take a large trim, whose error is a drift. */
        for (int row = HF_ROE_DEX; row < MISS_ROWS; ++row) {
            transfer.wanted_m[row] -= (double)ignored_m[row];
            transfer.wanted_m[row] -= clamp_magnitude(transfer.wanted_m[row], problem->slight_m);
        }
    }
    double columns[3][6];
    for (int axis = 0; axis < 3; ++axis) {
        const double unit[3] = {axis == 0, axis == 1, axis == 2};
        double effect[6];
        hf_effect_of(&transfer.grid, &slot, unit, effect);
        for (int row = 0; row < 6; ++row) {
            columns[axis][row] = vec_dot(6, weights_of(&transfer, row).of, effect);
        }
        columns[axis][0] *= weight;
    }
    transfer.wanted_m[0] *= weight;
    hf_linear_system normal = {.count = 3};
    double right[6] = {0.0};
    for (int axis = 0; axis < 3; ++axis) {
        right[axis] = transfer.grid.n_rad_s * vec_dot(6, columns[axis], transfer.wanted_m);
        for (int other = 0; other < 3; ++other) {
            normal.row[axis][other] = vec_dot(6, columns[axis], columns[other]);
        }
        normal.row[axis][axis] += has_axis(&problem->now, axis) ? 0.0 : 1.0;
    }
    const bool is_solved = hf_solve_linear(&normal, right) > 0.0;
    for (int axis = 0; axis < 3; ++axis) {
        dv_rtn_m_s[axis] = is_solved ? right[axis] : 0.0;
    }
    return HF_OK;
}
