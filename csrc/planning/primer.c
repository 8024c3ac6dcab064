#include "planning/primer.h"

enum { MAX_ITERATIONS = 80, WARM_ITERATIONS = 25, MAX_TRIALS = 14, MAX_PINNINGS = 3 };

/* The columns of the workspace: along a line of multipliers, |p|^2 is quadratic. */
enum { SQUARE, CROSS, CURVE, COUNT, CAPACITY };

/* In rough Cortex-M7 instructions. An iteration is begun only while there is work to spare. */
enum {
    WORK_A_STEP = 110000,
    ITERATION_WORK = 12000,
    FENCE_WORK = 2500,
    SLOT_WORK = 480,
    BURN_WORK = 520,
    TRIAL_WORK = 22
};

/* The primer's excess over one, were all the fuel spent in one slot: at first, and in the end. Near
 * the zone, burns that are more spread have smaller errors, and are found sooner. */
static const double FIRST_EXCESS = 1.0;
static const double LAST_EXCESS = 0.015;
static const double FENCED_EXCESS = 0.15;
static const double SHARPENING = 6.0;
static const double NEAR = 0.05;
static const double DAMPING = 1e-4;

/* What some burns do to the final elements, and how that changes with their multipliers. */
typedef struct {
    double change_m[6];
    double curvature_m[6][6]; /* the lower triangle */
} response;

static double slack_of_m(const hf_leg *leg, int row) {
    return row < MISS_ROWS ? leg->slack_m : leg->fence_slack_m;
}

/* A burn grows with its primer until it is full, and turns with it always. */
static void add_burn(const hf_leg *leg, const hf_slot *slot, const hf_slot_burn *burn,
                     response *sum) {
    const double turning_m = burn->size_m / burn->worth;
    const double growing_m =
        burn->size_m < slot->count * slot->capacity_m ? slot->count * leg->gain_m : 0.0;
    double effect[6];
    for (int axis = 0; axis < 4; ++axis) {
        const double unit[3] = {axis == 0, axis == 1, axis == 2};
        hf_effect_of(&leg->window, slot, axis < 3 ? unit : burn->direction, effect);
        add_outer_product(axis < 3 ? turning_m : growing_m - turning_m, effect, sum->curvature_m);
    }
    for (int i = 0; i < 6; ++i) {
        sum->change_m[i] += burn->size_m * effect[i];
    }
}

static void curve(const response *sum, const float weights[6], double product_m[6]) {
    HF_UNROLL
    for (int i = 0; i < 6; ++i) {
        product_m[i] = 0.0;
        HF_UNROLL
        for (int j = 0; j < 6; ++j) {
            product_m[i] +=
                (j < i ? sum->curvature_m[i][j] : sum->curvature_m[j][i]) * (double)weights[j];
        }
    }
}

/* A row that ends in this slot: what it gets, and its curvature with each row that ends no sooner.
 * That goes to the upper triangle. */
static double close_row(const hf_leg *leg, int row, const hf_slot *slot, const response *before,
                        const response *after, hf_workspace *workspace) {
    const double share = share_in(leg, row, slot);
    double early_m[6];
    double whole_m[6];
    curve(before, leg->weights[row], early_m);
    curve(after, leg->weights[row], whole_m);
    for (int other = 0; other < (row < MISS_ROWS ? row + 1 : row_count(leg)); ++other) {
        if (other < MISS_ROWS || other >= row) {
            const double both = share * share_in(leg, other, slot);
            workspace->curvature_m[other < row ? other : row][other < row ? row : other] =
                (1.0 - both) * weighed(leg->weights[other], early_m) +
                both * weighed(leg->weights[other], whole_m);
        }
    }
    return (1.0 - share) * weighed(leg->weights[row], before->change_m) +
           share * weighed(leg->weights[row], after->change_m);
}

/* How much more a burn can do to dlambda than to the others. */
static double leverage(const hf_window *window) {
    return 1.0 + window->anomaly_rad[2] - window->anomaly_rad[0];
}

/* Out: the fuel, what each row gets, and their curvature. Returns the work that it took. */
static int respond(hf_leg *leg, const hf_tour *start, hf_workspace *workspace,
                   double got_m[HF_MAX_ROWS]) {
    response sum = {0};
    for (int i = 0; i < 6; ++i) {
        sum.curvature_m[i][i] = DAMPING * fmin(leg->gain_m, leg->fuel_m + 1e-3 * leg->gain_m) *
                                (i == HF_ROE_DLAMBDA ? square(leverage(&leg->window)) : 1.0);
    }
    hf_tour tour = *start;
    hf_prices prices;
    int work = 0;
    hf_prices_begin(&prices, leg, leg->dual);
    leg->fuel_m = 0.0;
    while (hf_tour_next(&tour)) {
        hf_slot_burn burn;
        response before;
        const bool burns = burn_at(&prices, &tour.slot, &burn);
        if (prices.first_row < prices.next_row) {
            before = sum;
        }
        if (burns) {
            add_burn(leg, &tour.slot, &burn, &sum);
            leg->fuel_m += burn.size_m;
            work += BURN_WORK;
        }
        for (int row = prices.first_row; row < prices.next_row; ++row) {
            got_m[row] = close_row(leg, row, &tour.slot, &before, &sum, workspace);
        }
    }
    for (int row = 0; row < MISS_ROWS; ++row) {
        got_m[row] = close_row(leg, row, &tour.slot, &sum, &sum, workspace);
    }
    return work;
}

/* Cholesky's method on the free rows, with its factor below the diagonal. */
static bool solve_free_rows(const hf_leg *leg, hf_workspace *workspace, const uint8_t *rows,
                            int count, double *vector) {
    double (*matrix)[HF_MAX_ROWS] = workspace->curvature_m;
    double per_pivot[HF_MAX_ROWS];
    if (count < 0 || count > HF_MAX_ROWS) {
        return false;
    }
    for (int i = 0; i < count; ++i) {
        for (int j = 0; j < i; ++j) {
            matrix[i][j] =
                (matrix[rows[j]][rows[i]] - vec_dot(j, matrix[i], matrix[j])) * per_pivot[j];
        }
        const double pivot =
            matrix[rows[i]][rows[i]] + slack_of_m(leg, rows[i]) - vec_dot(i, matrix[i], matrix[i]);
        if (!(pivot > 0.0)) {
            return false;
        }
        per_pivot[i] = 1.0 / sqrt(pivot);
        vector[i] = (vector[i] - vec_dot(i, matrix[i], vector)) * per_pivot[i];
    }
    for (int i = count - 1; i >= 0; --i) {
        vector[i] *= per_pivot[i];
        for (int j = 0; j < i; ++j) {
            vector[j] -= matrix[i][j] * vector[i];
        }
    }
    return true;
}

/* A fence that has no price, and would get a negative one, is left out. */
static bool newton_direction(const hf_leg *leg, hf_workspace *workspace,
                             const double residual_m[HF_MAX_ROWS], double direction[HF_MAX_ROWS]) {
    bool has_pinned = true;
    vec_copy(HF_MAX_ROWS, residual_m, direction);
    for (int pass = 0; pass < MAX_PINNINGS && has_pinned; ++pass) {
        uint8_t rows[HF_MAX_ROWS];
        double found[HF_MAX_ROWS];
        int count = 0;
        for (int row = 0; row < row_count(leg); ++row) {
            if (row < MISS_ROWS || leg->dual[row] > 0.0 || direction[row] > 0.0) {
                rows[count] = (uint8_t)row;
                found[count++] = residual_m[row];
            }
        }
        if (!solve_free_rows(leg, workspace, rows, count, found)) {
            return false;
        }
        has_pinned = false;
        for (int i = 0; i < count; ++i) {
            const bool is_pinned = i >= MISS_ROWS && leg->dual[rows[i]] == 0.0 && found[i] < 0.0;
            direction[rows[i]] = is_pinned ? 0.0 : found[i];
            has_pinned = has_pinned || is_pinned;
        }
    }
    return true;
}

static void lay_line(const hf_leg *leg, const hf_tour *start, const double direction[HF_MAX_ROWS],
                     hf_workspace *workspace) {
    hf_tour tour = *start;
    hf_prices here;
    hf_prices ahead;
    hf_prices_begin(&here, leg, leg->dual);
    hf_prices_begin(&ahead, leg, direction);
    while (hf_tour_next(&tour) && tour.index < HF_MAX_SLOTS) {
        double primer[3];
        double slope[3];
        primer_at(&here, &tour.slot, primer);
        primer_at(&ahead, &tour.slot, slope);
        float *slot = workspace->slots[tour.index];
        slot[SQUARE] = (float)(vec3_dot(primer, primer) - 1.0);
        slot[CROSS] = (float)vec3_dot(primer, slope);
        slot[CURVE] = (float)vec3_dot(slope, slope);
        slot[COUNT] = (float)tour.slot.count;
        slot[CAPACITY] = (float)tour.slot.capacity_m;
    }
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

static double step_within(double short_step, double long_step) {
    if (isinf(long_step)) {
        return 8.0 * short_step;
    }
    return short_step > 0.0 ? sqrt(short_step * long_step) : 0.05 * long_step;
}

/* Go along a direction until the dual stops rising, or a fence's price is zero: Newton's method
 * again, within a bracket. */
static int search_line(hf_leg *leg, const hf_workspace *workspace, int count,
                       const double direction[HF_MAX_ROWS], double first_rise_m) {
    double demand_m = 0.0;
    double slack_m = 0.0;
    double longest = HUGE_VAL;
    for (int row = 0; row < row_count(leg); ++row) {
        demand_m += direction[row] * (leg->wanted_m[row] - slack_of_m(leg, row) * leg->dual[row]);
        slack_m += slack_of_m(leg, row) * square(direction[row]);
        if (row >= MISS_ROWS && direction[row] < 0.0) {
            longest = fmin(longest, -leg->dual[row] / direction[row]);
        }
    }
    double short_step = 0.0;
    double long_step = HUGE_VAL;
    double step = fmin(1.0, longest);
    int work = 0;
    for (int trial = 1;; ++trial) {
        double supply_m[2];
        work += supply_at(leg, workspace, count, step, supply_m);
        const double rise_m = demand_m - slack_m * step - supply_m[0];
        if (fabs(rise_m) <= 0.1 * first_rise_m || trial == MAX_TRIALS ||
            (step >= longest && rise_m > 0.0)) {
            step = rise_m < -first_rise_m && short_step > 0.0 ? short_step : step;
            break;
        }
        *(rise_m > 0.0 ? &short_step : &long_step) = step;
        const double next = step + rise_m / (slack_m + supply_m[1]);
        const bool is_inside = next > short_step && next < fmin(long_step, 8.0 * step);
        step = fmin(is_inside ? next : step_within(short_step, long_step), longest);
    }
    for (int row = 0; row < row_count(leg); ++row) {
        const double next = leg->dual[row] + step * direction[row];
        leg->dual[row] = row >= MISS_ROWS && next <= 1e-9 * leg->dual[row] ? 0.0 : next;
    }
    return work;
}

static double last_excess(const hf_leg *leg) {
    return leg->is_fenced ? FENCED_EXCESS : LAST_EXCESS;
}

static void start_cold(hf_leg *leg) {
    const double none[HF_MAX_ROWS] = {0.0};
    vec_copy(HF_MAX_ROWS, none, leg->dual);
    const double size_m = sqrt(vec_dot(6, leg->wanted_m, leg->wanted_m));
    leg->gain_m = (leg->slack_m + size_m / leverage(&leg->window)) / FIRST_EXCESS;
    leg->fuel_m = 0.0;
    leg->is_warm = false;
}

static int iterate(hf_leg *leg, const hf_tour *tour, hf_workspace *workspace) {
    if (leg->is_warm && leg->iterations >= WARM_ITERATIONS) {
        start_cold(leg);
    }
    double residual_m[HF_MAX_ROWS] = {0.0};
    int work = respond(leg, tour, workspace, residual_m);
    vec_subtract(row_count(leg), leg->wanted_m, residual_m, residual_m);
    leg->miss_m = sqrt(vec_dot(MISS_ROWS, residual_m, residual_m));
    for (int row = 0; row < row_count(leg); ++row) {
        residual_m[row] -= slack_of_m(leg, row) * leg->dual[row];
        const bool is_met = row >= MISS_ROWS && leg->dual[row] == 0.0 && residual_m[row] < 0.0;
        residual_m[row] = is_met ? 0.0 : residual_m[row];
    }
    const double left_m = sqrt(vec_dot(HF_MAX_ROWS, residual_m, residual_m));
    const double sharp_m = leg->fuel_m / last_excess(leg);
    const bool is_sharp = leg->gain_m >= 0.5 * sharp_m;
    const bool is_last = ++leg->iterations >= MAX_ITERATIONS;
    if (is_last || !isfinite(left_m) ||
        (is_sharp &&
         left_m <= 0.5 * leg->slack_m + fmin(1e-3 * leg->fuel_m, 4.0 * leg->fence_slack_m))) {
        leg->status = left_m <= 10.0 * leg->slack_m + 0.05 * leg->fuel_m ? LEG_SOLVED : LEG_FAILED;
        return work;
    }
    double direction[HF_MAX_ROWS];
    if (!newton_direction(leg, workspace, residual_m, direction)) {
        leg->status = LEG_FAILED;
        return work;
    }
    lay_line(leg, tour, direction, workspace);
    const double rise_m = vec_dot(HF_MAX_ROWS, direction, residual_m);
    work += search_line(leg, workspace, tour->count, direction, rise_m);
    if (!is_sharp && rise_m * leg->gain_m <= NEAR * square(leg->fuel_m)) {
        leg->gain_m = fmin(SHARPENING * leg->gain_m, sharp_m);
    }
    return work + ITERATION_WORK + SLOT_WORK * tour->count + FENCE_WORK * (int)leg->fences;
}

void hf_primer_begin(hf_leg *leg) {
    leg->is_warm = true;
    if (leg->status != LEG_SOLVED || leg->gain_m > 20.0 * leg->fuel_m / last_excess(leg)) {
        start_cold(leg);
    }
    if (leg->is_fenced && leg->fuel_m > 0.0) {
        leg->gain_m = fmin(leg->gain_m, 2.0 * leg->fuel_m / last_excess(leg));
    }
    leg->iterations = 0;
    leg->status = LEG_SOLVING;
    leg->check = (hf_check){0};
}

void hf_primer_advance(hf_leg *leg, hf_workspace *workspace) {
    hf_tour tour;
    hf_tour_begin(&tour, &leg->window);
    for (int work = 0, last = 0; leg->status == LEG_SOLVING && work + last < WORK_A_STEP;
         work += last) {
        last = iterate(leg, &tour, workspace);
    }
}
