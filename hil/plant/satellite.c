/* Long steps, and quintic interpolation between them. Where the acceleration has been smooth, a
 * step extrapolates it and costs one evaluation of the forces. Elsewhere it takes seven. */
#include <string.h>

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

/* Adams's and Falkner's weights: the first and second integrals, over the next step, of each term
 * of Newton's backward formula. */
static const double SPEED_WEIGHT[PLANT_DIFFERENCES + 1] = {1.0,
                                                           1.0 / 2,
                                                           5.0 / 12,
                                                           3.0 / 8,
                                                           251.0 / 720,
                                                           95.0 / 288,
                                                           19087.0 / 60480,
                                                           5257.0 / 17280,
                                                           1070017.0 / 3628800};
static const double PLACE_WEIGHT[PLANT_DIFFERENCES + 1] = {
    1.0 / 2,       1.0 / 6,      1.0 / 8,          19.0 / 180,     3.0 / 32,
    863.0 / 10080, 275.0 / 3456, 33953.0 / 453600, 8183.0 / 115200};
/* An extrapolation may miss the acceleration by this share of it. Such a step then errs by less
 * than Butcher's does. */
static const double GREATEST_MISS = 1e-12;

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

/* Hermite's quintic through the position, velocity and acceleration at both ends, and its rate. */
static void fit_interval(plant_satellite *satellite) {
    double (*terms)[6] = satellite->terms;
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
        for (int power = 1; power < 6; ++power) {
            terms[power - 1][3 + i] = power * satellite->per_interval * terms[power][i];
        }
        terms[5][3 + i] = 0.0;
    }
}

/* Kahan's sum: each satellite is integrated alone, so its rounding is relative error. */
static void move_by(const plant_node *before, const double change[6], plant_node *after) {
    for (int i = 0; i < 6; ++i) {
        const double owed = change[i] + before->rounding[i];
        after->state[i] = before->state[i] + owed;
        after->rounding[i] = owed - (after->state[i] - before->state[i]);
    }
}

static void step_by_stages(plant_satellite *satellite) {
    const plant_node *before = &satellite->before;
    plant_node *after = &satellite->after;
    const double h = interval_s(satellite);
    const double time_s = satellite->from_s;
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
    double change[6];
    for (int i = 0; i < 6; ++i) {
        double slope = 0.0;
        for (int stage = 0; stage < STAGES; ++stage) {
            slope += FINAL_WEIGHT[stage] * rate[stage][i];
        }
        change[i] = h * slope;
    }
    move_by(before, change, after);
    plant_acceleration(&satellite->forces, satellite->until_s, after->state, after->acceleration);
}

/* Predict, evaluate and correct. Returns false if the forces were not as foreseen. */
static bool step_by_differences(plant_satellite *satellite) {
    const plant_node *before = &satellite->before;
    plant_node *after = &satellite->after;
    const double h = interval_s(satellite);
    double change[6] = {0.0};
    double miss[3] = {0.0};
    for (int order = PLANT_DIFFERENCES - 1; order >= 0; --order) {
        for (int i = 0; i < 3; ++i) {
            change[i] += PLACE_WEIGHT[order] * satellite->differences[order][i];
            change[3 + i] += SPEED_WEIGHT[order] * satellite->differences[order][i];
            miss[i] -= satellite->differences[order][i];
        }
    }
    for (int i = 0; i < 3; ++i) {
        change[i] = h * (before->state[3 + i] + (before->rounding[3 + i] + h * change[i]));
        change[3 + i] *= h;
    }
    move_by(before, change, after);
    plant_acceleration(&satellite->forces, satellite->until_s, after->state, after->acceleration);
    for (int i = 0; i < 3; ++i) {
        miss[i] += after->acceleration[i];
        change[i] += h * h * PLACE_WEIGHT[PLANT_DIFFERENCES] * miss[i];
        change[3 + i] += h * SPEED_WEIGHT[PLANT_DIFFERENCES] * miss[i];
    }
    move_by(before, change, after);
    return inner(miss, miss) <=
           GREATEST_MISS * GREATEST_MISS * inner(after->acceleration, after->acceleration);
}

static void note_acceleration(plant_satellite *satellite, const double acceleration[3]) {
    satellite->known += satellite->known < PLANT_DIFFERENCES;
    double difference[3] = {acceleration[0], acceleration[1], acceleration[2]};
    for (int order = 0; order < satellite->known; ++order) {
        for (int i = 0; i < 3; ++i) {
            const double last = satellite->differences[order][i];
            satellite->differences[order][i] = difference[i];
            difference[i] -= last;
        }
    }
}

static void integrate_interval(plant_satellite *satellite) {
    const int64_t span = span_at(&satellite->forces, satellite->before.state);
    if (span != satellite->span) {
        satellite->span = span;
        satellite->known = 0;
    }
    satellite->from_s = node_time_s(satellite, satellite->index);
    satellite->until_s = node_time_s(satellite, satellite->index + span);
    if (satellite->known < PLANT_DIFFERENCES || !step_by_differences(satellite)) {
        step_by_stages(satellite);
    }
    note_acceleration(satellite, satellite->after.acceleration);
    fit_interval(satellite);
}

static void restart(plant_satellite *satellite, double time_s, const double *state) {
    satellite->origin_s = time_s;
    satellite->index = 0;
    satellite->known = 0;
    for (int i = 0; i < 6; ++i) {
        satellite->before.state[i] = state[i];
        satellite->before.rounding[i] = 0.0;
    }
    plant_acceleration(&satellite->forces, time_s, state, satellite->before.acceleration);
    integrate_interval(satellite);
}

void plant_start(plant_satellite *satellite, const plant_forces *forces, double step_s,
                 double time_s, const double state[6]) {
    *satellite = (plant_satellite){.forces = *forces, .step_s = step_s};
    restart(satellite, time_s, state);
}

static bool reach(plant_satellite *satellite, double time_s) {
    while (time_s > satellite->until_s) {
        if (!(length(satellite->after.state) > satellite->forces.radius_m + REENTRY_HEIGHT_M)) {
            return false;
        }
        satellite->before = satellite->after;
        satellite->index += satellite->span;
        integrate_interval(satellite);
    }
    return true;
}

/* Horner's rule, on all six at once so that a compiler can pair them. */
static void interpolate(const plant_satellite *satellite, double time_s, double *restrict state) {
    const double x = (time_s - satellite->from_s) * satellite->per_interval;
    const double (*terms)[6] = satellite->terms;
    double found[6];
    for (size_t i = 0; i < 6; ++i) {
        found[i] =
            terms[0][i] +
            x * (terms[1][i] +
                 x * (terms[2][i] + x * (terms[3][i] + x * (terms[4][i] + x * terms[5][i]))));
    }
    memcpy(state, found, sizeof found);
}

size_t plant_sample(plant_satellite *satellite, size_t count, const double *times_s,
                    double *states) {
    for (size_t row = 0; row < count; ++row) {
        if (times_s[row] > satellite->until_s && !reach(satellite, times_s[row])) {
            return row;
        }
        interpolate(satellite, times_s[row], &states[6 * row]);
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
