/* Long steps of a sixth-order method, and quintic interpolation between them. */
#include "geometry.h"
#include "plant.h"

enum { STAGES = 7, MAX_SPAN = 8 };

static const double REENTRY_HEIGHT_M = 100e3;
static const double LOW_ORBIT_HEIGHT_M = 1000e3;

/* Butcher's seven-stage method of order six (1964). */
static const double STAGE_TIME[STAGES] = {0.0, 1.0 / 3, 2.0 / 3, 1.0 / 3, 0.5, 0.5, 1.0};
static const double STAGE_WEIGHT[STAGES][STAGES - 1] = {
    {0.0},
    {1.0 / 3},
    {0.0, 2.0 / 3},
    {1.0 / 12, 1.0 / 3, -1.0 / 12},
    {-1.0 / 16, 9.0 / 8, -3.0 / 16, -3.0 / 8},
    {0.0, 9.0 / 8, -3.0 / 8, -3.0 / 4, 0.5},
    {9.0 / 44, -9.0 / 11, 63.0 / 44, 18.0 / 11, 0.0, -16.0 / 11},
};
static const double FINAL_WEIGHT[STAGES] = {11.0 / 120, 0.0,       27.0 / 40, 27.0 / 40,
                                            -4.0 / 15,  -4.0 / 15, 11.0 / 120};

static double node_time_s(const plant_satellite *satellite, int64_t index) {
    return satellite->origin_s + (double)index * satellite->step_s;
}

static double interval_s(const plant_satellite *satellite) {
    return (double)satellite->span * satellite->step_s;
}

/* Gravity's time scale grows as r^1.5, so higher up a longer step is as accurate. */
static int64_t span_at(const plant_forces *forces, const double *state) {
    const double ratio = length(state) / (forces->radius_m + LOW_ORBIT_HEIGHT_M);
    const double span = ratio * sqrt(ratio);
    if (span >= MAX_SPAN) {
        return MAX_SPAN;
    }
    return span > 1.0 ? (int64_t)span : 1;
}

/* Hermite's quintic through the position, velocity and acceleration at both ends, by powers of the
 * fraction of the step. */
static void fit_interval(plant_satellite *satellite) {
    double (*terms)[3] = satellite->terms;
    const plant_node *before = &satellite->before;
    const plant_node *after = &satellite->after;
    const double h = interval_s(satellite);
    satellite->per_interval = 1.0 / h;
    for (int i = 0; i < 3; ++i) {
        terms[0][i] = before->state[i];
        terms[1][i] = h * before->state[3 + i];
        terms[2][i] = 0.5 * h * h * before->acceleration[i];
        const double moved =
            (after->state[i] - before->state[i]) + (after->rounding[i] - before->rounding[i]);
        const double position_gap = moved - terms[1][i] - terms[2][i];
        const double speed_gap =
            h * (after->state[3 + i] - before->state[3 + i]) - 2.0 * terms[2][i];
        const double curve_gap = 0.5 * h * h * after->acceleration[i] - terms[2][i];
        terms[3][i] = 10.0 * position_gap - 4.0 * speed_gap + curve_gap;
        terms[4][i] = -15.0 * position_gap + 7.0 * speed_gap - 2.0 * curve_gap;
        terms[5][i] = 6.0 * position_gap - 3.0 * speed_gap + curve_gap;
    }
}

static void integrate_interval(plant_satellite *satellite) {
    const plant_node *before = &satellite->before;
    plant_node *after = &satellite->after;
    satellite->span = span_at(&satellite->forces, before->state);
    const double h = interval_s(satellite);
    const double time_s = node_time_s(satellite, satellite->index);
    double rate[STAGES][6];
    for (int i = 0; i < 3; ++i) {
        rate[0][i] = before->state[3 + i];
        rate[0][3 + i] = before->acceleration[i];
    }
    for (int stage = 1; stage < STAGES; ++stage) {
        double trial[6];
        for (int i = 0; i < 6; ++i) {
            double slope = 0.0;
            for (int earlier = 0; earlier < stage; ++earlier) {
                slope += STAGE_WEIGHT[stage][earlier] * rate[earlier][i];
            }
            trial[i] = before->state[i] + h * slope;
        }
        for (int i = 0; i < 3; ++i) {
            rate[stage][i] = trial[3 + i];
        }
        plant_acceleration(&satellite->forces, time_s + STAGE_TIME[stage] * h, trial,
                           &rate[stage][3]);
    }
    for (int i = 0; i < 6; ++i) {
        double slope = 0.0;
        for (int stage = 0; stage < STAGES; ++stage) {
            slope += FINAL_WEIGHT[stage] * rate[stage][i];
        }
        /* Kahan's sum: each satellite is integrated alone, so its rounding is relative error. */
        const double change = h * slope + before->rounding[i];
        after->state[i] = before->state[i] + change;
        after->rounding[i] = change - (after->state[i] - before->state[i]);
    }
    plant_acceleration(&satellite->forces, time_s + h, after->state, after->acceleration);
    fit_interval(satellite);
}

static void restart(plant_satellite *satellite, double time_s, const double *state) {
    satellite->origin_s = time_s;
    satellite->index = 0;
    for (int i = 0; i < 6; ++i) {
        satellite->before.state[i] = state[i];
        satellite->before.rounding[i] = 0.0;
    }
    plant_acceleration(&satellite->forces, time_s, state, satellite->before.acceleration);
    integrate_interval(satellite);
}

void plant_start(plant_satellite *satellite, const plant_forces *forces, double step_s,
                 double time_s, const double state[6]) {
    satellite->forces = *forces;
    satellite->step_s = step_s;
    restart(satellite, time_s, state);
}

static bool reach(plant_satellite *satellite, double time_s) {
    while (time_s > node_time_s(satellite, satellite->index + satellite->span)) {
        if (!(length(satellite->after.state) > satellite->forces.radius_m + REENTRY_HEIGHT_M)) {
            return false;
        }
        satellite->before = satellite->after;
        satellite->index += satellite->span;
        integrate_interval(satellite);
    }
    return true;
}

size_t plant_sample(plant_satellite *satellite, size_t count, const double *times_s,
                    double *states) {
    for (size_t row = 0; row < count; ++row) {
        if (!reach(satellite, times_s[row])) {
            return row;
        }
        const double per_step = satellite->per_interval;
        const double x = (times_s[row] - node_time_s(satellite, satellite->index)) * per_step;
        for (size_t i = 0; i < 3; ++i) {
            double value = satellite->terms[5][i];
            double slope = 0.0;
            for (int power = 4; power >= 0; --power) {
                slope = slope * x + value;
                value = value * x + satellite->terms[power][i];
            }
            states[6 * row + i] = value;
            states[6 * row + 3 + i] = slope * per_step;
        }
    }
    return count;
}

bool plant_apply_impulse(plant_satellite *satellite, double time_s, const double dv_rtn_m_s[3]) {
    double state[6];
    if (plant_sample(satellite, 1, &time_s, state) != 1) {
        return false;
    }
    add_on_own_axes(state, dv_rtn_m_s, 1.0, &state[3]);
    restart(satellite, time_s, state);
    return true;
}

bool plant_drive(plant_satellite *satellite, double time_s, const double thrust_rtn_m_s2[3],
                 double lightening_1_s, double ballistic_m2_kg) {
    plant_forces *forces = &satellite->forces;
    double state[6];
    if (plant_sample(satellite, 1, &time_s, state) != 1) {
        return false;
    }
    for (int i = 0; i < 3; ++i) {
        forces->thrust_rtn_m_s2[i] = thrust_rtn_m_s2[i];
    }
    forces->thrust_from_s = time_s;
    forces->lightening_1_s = lightening_1_s;
    forces->ballistic_m2_kg = ballistic_m2_kg;
    restart(satellite, time_s, state);
    return true;
}
