#include "planning/primer.h"

#include <stddef.h>

#include "math/solve.h"

enum { MAX_ITERATIONS = 80, MAX_TRIALS = 14 };

/* The columns of the workspace: along a line of multipliers, |p|^2 is quadratic. */
enum { SQUARE, CROSS, CURVE, COUNT, CAPACITY };

/* In rough Cortex-M7 instructions. An iteration is begun only while there is work to spare. */
enum {
    WORK_A_STEP = 90000,
    ITERATION_WORK = 16000,
    SLOT_WORK = 230,
    BURN_WORK = 520,
    TRIAL_WORK = 22
};

/* The primer's excess over one, were all the fuel spent in one slot: at first, and in the end. */
static const double FIRST_EXCESS = 1.0;
static const double LAST_EXCESS = 0.015;
static const double SHARPENING = 6.0;
static const double NEAR = 0.05;
static const double DAMPING = 1e-4;

typedef struct {
    double change_m[6];
    double curvature_m[6][6]; /* the lower triangle */
    double fuel_m;
} response;

static hf_costate costate_along(const hf_leg *leg, const double dual[6]) {
    double multipliers[6] = {0.0};
    for (int row = 0; row < 6; ++row) {
        HF_UNROLL
        for (int i = 0; i < 6; ++i) {
            multipliers[i] += leg->weights[row][i] * dual[row];
        }
    }
    return hf_costate_of(&leg->window, multipliers);
}

/* Returns the size of the slot's burn. If it has one, primer becomes its direction. */
HF_INLINE double burn_of(const hf_leg *leg, const hf_place *place, const hf_slot *slot,
                         const hf_costate *costate, double primer[3], double *worth) {
    primer_of(place, slot, costate, primer);
    const double squared = vec3_dot(primer, primer);
    if (!(squared > 1.0)) {
        return 0.0;
    }
    *worth = sqrt(squared);
    vec3_scale(1.0 / *worth, primer, primer);
    const double size_m = leg->gain_m * (*worth - 1.0);
    return slot->count * (size_m < place->capacity_m ? size_m : place->capacity_m);
}

/* A burn grows with its primer until it is full, and turns with it always. */
static void add_burn(const hf_leg *leg, const hf_place *place, const hf_slot *slot,
                     const double direction[3], double size_m, double worth, response *sum) {
    const double turning_m = size_m / worth;
    const double growing_m =
        size_m < slot->count * place->capacity_m ? slot->count * leg->gain_m : 0.0;
    double effect[6];
    for (int axis = 0; axis < 4; ++axis) {
        const double unit[3] = {axis == 0, axis == 1, axis == 2};
        hf_effect_of(&leg->window, place, slot, axis < 3 ? unit : direction, slot->coast_s, effect);
        add_outer_product(axis < 3 ? turning_m : growing_m - turning_m, effect, sum->curvature_m);
    }
    for (int i = 0; i < 6; ++i) {
        sum->change_m[i] += size_m * effect[i];
    }
    sum->fuel_m += size_m;
}

/* Returns the work that it took. */
static int respond(const hf_leg *leg, const hf_tour *start, response *sum) {
    const hf_costate costate = costate_along(leg, leg->dual);
    hf_tour tour = *start;
    hf_place place;
    int work = 0;
    *sum = (response){0};
    while (hf_tour_next(&tour, &place)) {
        for (int k = 0; k < place.count; ++k) {
            double direction[3];
            double worth = 0.0;
            const double size_m =
                burn_of(leg, &place, &place.slots[k], &costate, direction, &worth);
            if (size_m > 0.0) {
                add_burn(leg, &place, &place.slots[k], direction, size_m, worth, sum);
                work += BURN_WORK;
            }
        }
    }
    return work;
}

/* How much more a burn can do to dlambda than to the others. */
static double leverage(const hf_window *window) {
    return 1.0 + window->anomaly_rad[2] - window->anomaly_rad[0];
}

static bool newton_direction(const hf_leg *leg, response *sum, double direction[6]) {
    for (int i = 0; i < 6; ++i) {
        sum->curvature_m[i][i] += DAMPING * fmin(leg->gain_m, sum->fuel_m + 1e-3 * leg->gain_m) *
                                  (i == HF_ROE_DLAMBDA ? square(leverage(&leg->window)) : 1.0);
        for (int j = 0; j < i; ++j) {
            sum->curvature_m[j][i] = sum->curvature_m[i][j];
        }
    }
    hf_linear_system system = {.count = 6};
    for (int row = 0; row < 6; ++row) {
        double half[6];
        for (int i = 0; i < 6; ++i) {
            half[i] = vec_dot(6, sum->curvature_m[i], leg->weights[row]);
        }
        for (int column = 0; column <= row; ++column) {
            system.row[row][column] = vec_dot(6, half, leg->weights[column]);
            system.row[column][row] = system.row[row][column];
        }
        system.row[row][row] += leg->slack_m;
    }
    return hf_solve_linear(&system, direction) > 0.0;
}

/* Returns the number of slots. */
static int lay_line(const hf_leg *leg, const hf_tour *start, const double direction[6],
                    hf_workspace *workspace) {
    const hf_costate here = costate_along(leg, leg->dual);
    const hf_costate ahead = costate_along(leg, direction);
    hf_tour tour = *start;
    hf_place place;
    int count = 0;
    while (hf_tour_next(&tour, &place)) {
        for (int k = 0; k < place.count && count < HF_MAX_SLOTS; ++k) {
            double primer[3];
            double slope[3];
            primer_of(&place, &place.slots[k], &here, primer);
            primer_of(&place, &place.slots[k], &ahead, slope);
            float *slot = workspace->slots[count++];
            slot[SQUARE] = (float)(vec3_dot(primer, primer) - 1.0);
            slot[CROSS] = (float)vec3_dot(primer, slope);
            slot[CURVE] = (float)vec3_dot(slope, slope);
            slot[COUNT] = (float)place.slots[k].count;
            slot[CAPACITY] = (float)place.capacity_m;
        }
    }
    return count;
}

/* What the burns give along the line, some way down it, and its slope. Returns the work. */
static int supply_at(const hf_leg *leg, const hf_workspace *workspace, int count, double step,
                     double supply_m[2]) {
    int work = TRIAL_WORK * count;
    supply_m[0] = 0.0;
    supply_m[1] = 0.0;
    for (int k = 0; k < count; ++k) {
        const float *slot = workspace->slots[k];
        const double cross = (double)slot[CROSS] + step * (double)slot[CURVE];
        const double excess = (double)slot[SQUARE] + step * ((double)slot[CROSS] + cross);
        if (excess > 0.0) {
            const double worth = sqrt(1.0 + excess);
            const double along = cross / worth;
            const double free_m = leg->gain_m * (worth - 1.0);
            const bool is_full = free_m >= (double)slot[CAPACITY];
            const double size_m = is_full ? (double)slot[CAPACITY] : free_m;
            supply_m[0] += (double)slot[COUNT] * size_m * along;
            supply_m[1] +=
                (double)slot[COUNT] * ((is_full ? 0.0 : leg->gain_m * square(along)) +
                                       size_m / worth * ((double)slot[CURVE] - square(along)));
            work += 2 * TRIAL_WORK;
        }
    }
    return work;
}

/* Go along a direction until the dual stops rising: Newton's method again, within a bracket. */
static int search_line(hf_leg *leg, const hf_workspace *workspace, int count,
                       const double direction[6], double first_rise_m) {
    const double demand_m =
        vec_dot(6, direction, leg->wanted_m) - leg->slack_m * vec_dot(6, direction, leg->dual);
    const double slack_m = leg->slack_m * vec_dot(6, direction, direction);
    double short_step = 0.0;
    double long_step = HUGE_VAL;
    double step = 1.0;
    int work = 0;
    for (int trial = 1;; ++trial) {
        double supply_m[2];
        work += supply_at(leg, workspace, count, step, supply_m);
        const double rise_m = demand_m - slack_m * step - supply_m[0];
        if (fabs(rise_m) <= 0.1 * first_rise_m || trial == MAX_TRIALS) {
            step = rise_m < -first_rise_m && short_step > 0.0 ? short_step : step;
            break;
        }
        *(rise_m > 0.0 ? &short_step : &long_step) = step;
        const double next = step + rise_m / (slack_m + supply_m[1]);
        if (next > short_step && next < fmin(long_step, 8.0 * step)) {
            step = next;
        } else {
            step = isinf(long_step)
                       ? 8.0 * step
                       : (short_step > 0.0 ? sqrt(short_step * long_step) : 0.05 * long_step);
        }
    }
    for (int i = 0; i < 6; ++i) {
        leg->dual[i] += step * direction[i];
    }
    return work;
}

static int iterate(hf_leg *leg, const hf_tour *tour, hf_workspace *workspace) {
    response sum;
    int work = respond(leg, tour, &sum);
    double residual_m[6];
    double miss_m[6];
    for (int i = 0; i < 6; ++i) {
        miss_m[i] = leg->wanted_m[i] - vec_dot(6, leg->weights[i], sum.change_m);
        residual_m[i] = miss_m[i] - leg->slack_m * leg->dual[i];
    }
    leg->fuel_m = sum.fuel_m;
    leg->miss_m = sqrt(vec_dot(6, miss_m, miss_m));
    const double left_m = sqrt(vec_dot(6, residual_m, residual_m));
    const double sharp_m = sum.fuel_m / LAST_EXCESS;
    const bool is_sharp = leg->gain_m >= 0.5 * sharp_m;
    const bool is_last = ++leg->iterations >= MAX_ITERATIONS;
    if (is_last || !isfinite(left_m) ||
        (is_sharp && left_m <= 0.5 * leg->slack_m + 1e-3 * sum.fuel_m)) {
        leg->status = left_m <= 10.0 * leg->slack_m + 0.05 * sum.fuel_m ? LEG_SOLVED : LEG_FAILED;
        return work;
    }
    double direction[6];
    vec_copy(6, residual_m, direction);
    if (!newton_direction(leg, &sum, direction)) {
        leg->status = LEG_FAILED;
        return work;
    }
    const int count = lay_line(leg, tour, direction, workspace);
    const double rise_m = vec_dot(6, direction, residual_m);
    work += search_line(leg, workspace, count, direction, rise_m);
    if (!is_sharp && rise_m * leg->gain_m <= NEAR * square(sum.fuel_m)) {
        leg->gain_m = fmin(SHARPENING * leg->gain_m, sharp_m);
    }
    return work + ITERATION_WORK + SLOT_WORK * count;
}

void hf_primer_begin(hf_leg *leg, bool warm) {
    if (!warm || leg->status != LEG_SOLVED || leg->gain_m > 20.0 * leg->fuel_m / LAST_EXCESS) {
        const double none[6] = {0.0};
        vec_copy(6, none, leg->dual);
        const double size_m = sqrt(vec_dot(6, leg->wanted_m, leg->wanted_m));
        leg->gain_m = (leg->slack_m + size_m / leverage(&leg->window)) / FIRST_EXCESS;
    }
    leg->iterations = 0;
    leg->status = LEG_SOLVING;
}

void hf_primer_advance(hf_leg *leg, hf_workspace *workspace) {
    hf_tour tour;
    hf_tour_begin(&tour, &leg->window);
    for (int work = 0, last = 0; leg->status == LEG_SOLVING && work + last < WORK_A_STEP;
         work += last) {
        last = iterate(leg, &tour, workspace);
    }
}

/* Here the workspace holds each burning slot's coast, its burn and that burn's size. */
enum { COAST = 3, SIZE = 4 };

static int list_burns(const hf_leg *leg, hf_workspace *workspace, bool *has_trim) {
    const hf_costate costate = costate_along(leg, leg->dual);
    hf_tour tour;
    hf_place place;
    int count = 0;
    hf_tour_begin(&tour, &leg->window);
    while (hf_tour_next(&tour, &place)) {
        for (int k = 0; k < place.count && count < HF_MAX_SLOTS; ++k) {
            double dv_m_s[3];
            double worth = 0.0;
            const double size_m = burn_of(leg, &place, &place.slots[k], &costate, dv_m_s, &worth);
            if (size_m > 0.0) {
                *has_trim = *has_trim || tour.index == -1;
                dv_m_s[1] *= leg->window.along_share;
                vec3_scale(size_m * leg->window.n_rad_s, dv_m_s, dv_m_s);
                float *slot = workspace->slots[count++];
                for (int axis = 0; axis < 3; ++axis) {
                    slot[axis] = (float)dv_m_s[axis];
                }
                slot[COAST] = (float)place.slots[k].coast_s;
                slot[SIZE] = (float)vec3_norm(dv_m_s);
            }
        }
    }
    return count;
}

/* The slots from the earliest that is left, as far as one burn can stand for them. */
static bool gather_burn(const hf_window *window, hf_workspace *workspace, int count, bool has_trim,
                        hf_burn *burn) {
    const float *first = NULL;
    for (int k = 0; k < count; ++k) {
        const float *slot = workspace->slots[k];
        first = slot[SIZE] > 0.0F && (first == NULL || slot[COAST] > first[COAST]) ? slot : first;
    }
    if (first == NULL) {
        return false;
    }
    /* A step and a half of the tour, where its steps are shortest in time. */
    const double reach_s = HF_TWO_PI / 16.0 * (1.0 - window->e) / window->anomaly_rate_rad_s;
    const double until_s = (double)first[COAST] - reach_s;
    const float first_m_s = first[SIZE];
    double total_m_s = 0.0;
    double moment_m = 0.0;
    *burn = (hf_burn){0};
    for (int k = 0; k < count; ++k) {
        float *slot = workspace->slots[k];
        const float alike = slot[0] * first[0] + slot[1] * first[1] + slot[2] * first[2];
        if (slot[SIZE] > 0.0F && (double)slot[COAST] >= until_s &&
            (slot == first || (!(has_trim && k == 0) && alike > 0.97F * slot[SIZE] * first_m_s))) {
            for (int axis = 0; axis < 3; ++axis) {
                burn->dv_rtn_m_s[axis] += (double)slot[axis];
            }
            total_m_s += (double)slot[SIZE];
            moment_m += (double)slot[SIZE] * (double)slot[COAST];
            slot[SIZE] = -slot[SIZE];
        }
    }
    burn->time_s = window->end_time_s - moment_m / total_m_s;
    return total_m_s > 0.0;
}

double hf_primer_plan(const hf_leg *leg, hf_workspace *workspace, hf_plan *plan) {
    bool has_trim = false; /* if so, it is listed first */
    const int count = list_burns(leg, workspace, &has_trim);
    double total_m_s = 0.0;
    for (int k = 0; k < count; ++k) {
        total_m_s += (double)workspace->slots[k][SIZE];
    }
    if (plan == NULL) {
        return total_m_s;
    }
    plan->end_time_s = leg->window.end_time_s;
    plan->count = 0;
    while (plan->count < HF_MAX_PLANNED_BURNS &&
           gather_burn(&leg->window, workspace, count, has_trim, &plan->burns[plan->count])) {
        ++plan->count;
    }
    return total_m_s;
}

bool hf_trim_of(const hf_leg *leg, double first_weight, double dv_m_s[3]) {
    hf_tour tour;
    hf_place place;
    double columns[3][6];
    hf_tour_begin(&tour, &leg->window);
    (void)hf_tour_next(&tour, &place);
    for (int axis = 0; axis < 3; ++axis) {
        const double unit[3] = {axis == 0, axis == 1, axis == 2};
        double effect[6];
        hf_effect_of(&leg->window, &place, place.slots, unit, place.slots[0].coast_s, effect);
        for (int row = 0; row < 6; ++row) {
            columns[axis][row] = vec_dot(6, leg->weights[row], effect);
        }
        columns[axis][0] *= first_weight;
    }
    hf_linear_system system = {.count = 3};
    double right[6] = {0.0};
    for (int axis = 0; axis < 3; ++axis) {
        right[axis] =
            leg->window.n_rad_s * (vec_dot(6, columns[axis], leg->wanted_m) +
                                   (first_weight - 1.0) * columns[axis][0] * leg->wanted_m[0]);
        for (int other = 0; other < 3; ++other) {
            system.row[axis][other] = vec_dot(6, columns[axis], columns[other]);
        }
    }
    const bool is_solved = hf_solve_linear(&system, right) > 0.0;
    vec_copy(3, right, dv_m_s);
    dv_m_s[1] *= leg->window.along_share;
    return is_solved;
}

hf_leg_progress hf_primer_progress(const hf_leg *leg, double from_s, double time_s, double share) {
    const hf_window *window = &leg->window;
    const hf_costate costate = costate_along(leg, leg->dual);
    const double left_s = window->end_time_s - time_s;
    double next_coast_s = -HUGE_VAL;
    hf_tour tour;
    hf_place place;
    hf_tour_begin(&tour, window);
    hf_leg_progress progress = {.next_s = 0.0};
    while (hf_tour_next(&tour, &place)) {
        for (int k = 0; k < place.count; ++k) {
            const hf_slot *slot = &place.slots[k];
            double burn_m[3];
            double worth = 0.0;
            const double size_m = burn_of(leg, &place, slot, &costate, burn_m, &worth);
            if (size_m > 0.0 && slot->coast_s >= left_s) {
                double effect_m[6];
                const bool is_recent = slot->coast_s <= window->end_time_s - from_s;
                vec3_scale(is_recent ? share * size_m : size_m, burn_m, burn_m);
                progress.recent_m_s +=
                    is_recent ? share * size_m * window->n_rad_s / slot->count : 0.0;
                hf_effect_of(window, &place, slot, burn_m, slot->coast_s - left_s, effect_m);
                vec_add(6, progress.change_m, effect_m, progress.change_m);
            } else if (size_m > 0.0) {
                next_coast_s = fmax(next_coast_s, slot->coast_s);
            }
        }
    }
    progress.next_s = window->end_time_s - next_coast_s;
    return progress;
}
