#include "planning/transfer.h"

#include "planning/constraints.h"
#include "planning/duals.h"
#include "planning/schedule.h"
#include "safety/guard.h"

/* Of the change that is wanted. Its burns will err by far more, and the solution is found
 * sooner. */
static const double SLACK_SHARE = 1e-5;

/* In the zone's radius: how far a plan may break a constraint, and miss its goal, to save a metre
 * of fuel. */
static const double CONSTRAINT_SLACK = 0.005;
static const double GUARDED_SLACK = 0.0007;

/* Of the tolerance. The misses of all rows, each this large, are still well within it. */
static const double SLIGHT_MISS = 0.15;
static const double SLIGHT_POINT_MISS = 0.05;

/* The position that each element gives, some time after the end, to first order. */
static hf_status position_rows(const hf_grid *grid, double later_s, double rows[3][6]) {
    const double e = grid->e;
    const double eta = sqrt(1.0 - e * e);
    double anomaly = 0.0;
    const hf_status status =
        hf_solve_kepler(grid->end_anomaly_rad + grid->anomaly_rate_rad_s * later_s, e, &anomaly);
    const double r = 1.0 - e * cos(anomaly);
    const double c = (cos(anomaly) - e) / r;
    const double s = eta * sin(anomaly) / r;
    const double rho = 1.0 + e * c;
    const double turn = e * (1.0 + eta + eta * eta) / (1.0 + eta) + c * (1.0 + rho);
    const double drift = grid->shear_1_s[0][0] * later_s;
    const double latitude_rad = grid->perigee_rad + atan2(s, c);
    const double found[3][6] = {
        {r + drift * e * s / eta, e * s / eta, -c, -s / eta, 0.0, 0.0},
        {drift * rho / eta, rho / eta, s * (1.0 + rho) / rho, -turn / (rho * eta), 0.0, 0.0},
        {0.0, 0.0, 0.0, 0.0, r * sin(latitude_rad), -r * cos(latitude_rad)}};
    for (int axis = 0; axis < 3; ++axis) {
        vec_copy(6, found[axis], rows[axis]);
    }
    return status;
}

/* Position, and velocity times the time in which it would grow into as large a miss. */
static hf_status weigh_point(const hf_goal *goal, const hf_grid *grid, double rows[6][6]) {
    const double later_s = 1e-5 / grid->n_rad_s;
    const double scale = goal->kind == GOAL_THROUGH ? 0.0 : 0.5e5;
    double at_end[3][6];
    double later[3][6];
    const hf_status first = position_rows(grid, 0.0, at_end);
    const hf_status second = position_rows(grid, later_s, later);
    for (int axis = 0; axis < 3; ++axis) {
        for (int i = 0; i < 6; ++i) {
            rows[axis][i] = at_end[axis][i];
            rows[FIRST_SPEED_ROW + axis][i] = scale * (later[axis][i] - at_end[axis][i]);
        }
    }
    return first == HF_OK ? second : first;
}

/* The vectors are taken on the axes of the deputy's place at the end, which, unlike its perigee and
 * its node, is the same from one estimate to the next. */
static void weigh_elements(const hf_goal *goal, const hf_grid *grid, double rows[6][6]) {
    const double angles_rad[2] = {grid->end_anomaly_rad, grid->end_anomaly_rad + grid->perigee_rad};
    const double weights[2] = {2.0, 1.0};
    const bool is_free = goal->kind == GOAL_ANYWHERE_ON_AXIS;
    rows[HF_ROE_DLAMBDA][HF_ROE_DLAMBDA] = is_free ? 0.0 : sqrt((1.0 + grid->e) / (1.0 - grid->e));
    for (int vector = 0; vector < 2; ++vector) {
        const int x = HF_ROE_DEX + 2 * vector;
        rows[x][x] = weights[vector] * cos(angles_rad[vector]);
        rows[x][x + 1] = weights[vector] * sin(angles_rad[vector]);
        rows[x + 1][x] = -rows[x][x + 1];
        rows[x + 1][x + 1] = rows[x][x];
    }
    for (int row = HF_ROE_DEX; row <= HF_ROE_DEY && is_free; ++row) {
        /* Along the axis, perigee turns with dlambda. */
        rows[row][HF_ROE_DLAMBDA] = -grid->e * rows[row][HF_ROE_DEY];
    }
}

/* The change from the coast to another orbit, on the axes of the transfer. */
static void change_to(const hf_transfer *transfer, const hf_elements *orbit, double change_m[6]) {
    vec_copy(6, hf_formation_between(&transfer->avoidance.coast, orbit).roe_m, change_m);
    hf_turn_each(-transfer->grid.perigee_rad, 0.0, change_m);
}

void hf_rows_of(const hf_transfer *transfer, const double change_m[6], double rows_m[6]) {
    for (int row = 0; row < MISS_ROWS; ++row) {
        rows_m[row] = transfer->grain_m *
                      round(vec_dot(6, weights_of(transfer, row).of, change_m) / transfer->grain_m);
    }
}

void hf_rows_between(const hf_transfer *transfer, const hf_elements *from, const hf_elements *to,
                     double rows_m[6]) {
    double from_m[6];
    double change_m[6];
    change_to(transfer, from, from_m);
    change_to(transfer, to, change_m);
    vec_subtract(6, change_m, from_m, change_m);
    hf_rows_of(transfer, change_m, rows_m);
}

/* The speed is set by da, or by the last three rows of a point.  */
double hf_slight_miss_m(const hf_problem *problem, int row) {
    const hf_situation *now = &problem->now;
    const hf_control_parameters *control = &now->parameters->control;
    const bool is_point = !is_formation(&problem->goal);
    const bool sets_speed =
        is_point ? row >= FIRST_SPEED_ROW || !has_fixed_end(&problem->goal) : row == HF_ROE_DA;
    const double allowed_m = tolerance_m(now, problem->distance_m);
    if (!problem->must_arrive) {
        return problem->slight_m;
    }
    return (is_point ? SLIGHT_POINT_MISS : SLIGHT_MISS) *
           fmin(allowed_m, sets_speed ? control->arrival_m_s / now->n_rad_s : HUGE_VAL);
}

static void place_zone(const hf_situation *now, hf_transfer *transfer) {
    const double radius_m = now->parameters->safety.keep_out_m;
    hf_avoidance *avoidance = &transfer->avoidance;
    const hf_coast_link old = avoidance->link;
    hf_coast_link *link = &avoidance->link;
    transfer->slack_m = fmin(transfer->slack_m, GUARDED_SLACK * radius_m);
    transfer->constraint_slack_m = CONSTRAINT_SLACK * radius_m;
    avoidance->radius_m = radius_m;
    /* The filter will have seen a recent burn's error before the next is let through. */
    if (avoidance->sigma.position_m == 0.0 || now->sigma.da_m < avoidance->sigma.da_m ||
        now->time_s > now->rested_s + 2.0 * transfer->reserve.seeing_s) {
        avoidance->sigma = now->sigma;
    }
    avoidance->decay_m_s = now->decay.a_m_s;
    change_to(transfer, &avoidance->chief, link->to_chief_m);
    link->i_axes_rad = avoidance->chief.mean_latitude_rad - avoidance->coast.mean_latitude_rad -
                       link->to_chief_m[HF_ROE_DLAMBDA] / avoidance->coast.a_m;
    link->e_axes_rad = link->i_axes_rad + transfer->grid.perigee_rad;
    link->place_rad = avoidance->chief.mean_latitude_rad;
    hf_carry_constraints(transfer, &old);
}

/* The rows of the miss. With no normal axis, those across the track are set aside. */
static hf_status set_miss(const hf_problem *problem, const hf_elements *orbit, bool is_closing,
                          hf_transfer *transfer) {
    const hf_situation *now = &problem->now;
    const hf_goal *goal = &problem->goal;
    const bool is_elements =
        is_formation(goal) || (goal->kind == GOAL_ANYWHERE_ON_AXIS && !is_closing);
    double rows[6][6] = {{0.0}};
    hf_status status = HF_OK;
    if (is_elements) {
        weigh_elements(goal, &transfer->grid, rows);
        /* With no trim to follow, da counts as the drift that it makes in an orbit. */
        rows[HF_ROE_DA][HF_ROE_DA] = problem->must_arrive ? 2.0 : HF_SHEAR * HF_TWO_PI;
    } else {
        status = weigh_point(goal, &transfer->grid, rows);
    }
    double change_m[6];
    change_to(transfer, orbit, change_m);
    /* What is left of the miss is a few tens of grains. They are also far above rounding. */
    const double arrival_m = now->parameters->control.arrival_m;
    const bool is_rendezvous = goal->kind == GOAL_ON_AXIS && goal->aim_rtn_m[1] == 0.0;
    const bool is_fine = problem->must_arrive ? is_rendezvous : problem->slight_m == 0.0;
    const double usual_grains = is_formation(goal) ? 100.0 : 300.0;
    const double grains = is_fine ? 1500.0 : usual_grains;
    transfer->grain_m = fmax(1e-4, fmin(arrival_m, 30.0) / grains);
    transfer->barred_m = 0.0;
    for (int row = 0; row < 6; ++row) {
        const bool is_across = is_elements ? row >= HF_ROE_DIX : row % 3 == 2;
        if (is_across && !has_axis(now, 2)) {
            transfer->barred_m = norm_of(transfer->barred_m, vec_dot(6, rows[row], change_m));
            rows[row][HF_ROE_DIX] = rows[row][HF_ROE_DIY] = 0.0;
        }
        set_weights(transfer, row, rows[row]);
    }
    hf_rows_between(transfer, &transfer->avoidance.coast, orbit, transfer->wanted_m);
    transfer->slack_m =
        transfer->grain_m +
        portable((tolerance_m(now, problem->distance_m) - arrival_m) / (300.0 + grains)) +
        SLACK_SHARE * sqrt(vec_dot(6, transfer->wanted_m, transfer->wanted_m));
    return status;
}

hf_status hf_linearise(const hf_problem *problem, bool is_closing, hf_transfer *transfer) {
    const hf_situation *now = &problem->now;
    const hf_pair end = hf_pair_at(now, &problem->start, problem->goal.end_time_s);
    hf_elements orbit;
    hf_status status = hf_goal_orbit(now, &problem->goal, &end, &orbit);
    if (status != HF_OK) {
        return status;
    }
    hf_schedule schedule = hf_schedule_of(problem, &transfer->reserve);
    schedule.slots_an_orbit =
        transfer->is_constrained ? hf_constrained_slots_an_orbit(transfer, now, &schedule) : 0;
    status = hf_grid_of(&now->parameters->earth, &end.deputy, &schedule, &transfer->grid);
    if (status != HF_OK) {
        return status;
    }
    transfer->grid.split_s = transfer->avoidance.passing_s;
    transfer->grid.is_finite = has_finite_burns(now->parameters);
    if (hf_has_blackouts(now) && !is_closing) {
        hf_apply_blackouts(now, &transfer->grid);
    }
    transfer->avoidance.chief = end.chief;
    transfer->avoidance.coast = end.deputy;
    status = set_miss(problem, &orbit, is_closing, transfer);
    transfer->constraint_slack_m = HUGE_VAL;
    if (transfer->avoidance.radius_m != now->parameters->safety.keep_out_m) {
        hf_drop_constraints(transfer);
    }
    if (has_zone(now->parameters)) {
        hf_move_start(transfer, schedule.first_s, problem->has_burnt);
        place_zone(now, transfer);
    }
    transfer->first_burn_s = schedule.first_s;
    return status == HF_OK && !vec_is_finite(6, transfer->wanted_m) ? HF_ERROR_NOT_FINITE : status;
}
