/* The line search: Newton's method again, in one variable and within a bracket. */
#include "planning/solver.h"

enum { MAX_TRIALS = 14 };

/* Returns the number of slots. */
static int tabulate(hf_pass *pass, const double direction[HF_MAX_ROWS], hf_line_slot *line) {
    const hf_slot *slot = &pass->slots.slot;
    hf_duals along;
    hf_pass_rewind(pass);
    hf_duals_begin(&along, pass->duals.transfer, direction);
    int count = 0;
    for (; count < HF_MAX_SLOTS && hf_slots_next(&pass->slots); ++count) {
        double primer[3];
        double slope[3];
        primer_at(&pass->duals, slot, primer);
        primer_at(&along, slot, slope);
        line[count] =
            (hf_line_slot){(float)(vec3_dot(primer, primer) - 1.0), (float)vec3_dot(primer, slope),
                           (float)vec3_dot(slope, slope), (float)slot->capacity_m};
    }
    return count;
}

/* What the burns give in the line's direction, and its derivative with respect to the step. */
typedef struct {
    double given_m;
    double slope_m;
} supply;

static supply supply_at(const hf_line_slot *line, int count, double gain_m, double step) {
    supply sum = {0.0, 0.0};
    for (int index = 0; index < count; ++index) {
        const hf_line_slot *slot = &line[index];
        const double cross = (double)slot->cross + step * (double)slot->curve;
        const double excess = (double)slot->square + step * ((double)slot->cross + cross);
        if (excess > 0.0) {
            const double worth = sqrt(1.0 + excess);
            const double along = cross / worth;
            const double free_m = gain_m * (worth - 1.0);
            const bool is_full = free_m >= (double)slot->capacity_m;
            const double size_m = is_full ? (double)slot->capacity_m : free_m;
            sum.given_m += size_m * along;
            sum.slope_m += (is_full ? 0.0 : gain_m * square(along)) +
                           size_m / worth * ((double)slot->curve - square(along));
        }
    }
    return sum;
}

static double step_within(double short_step, double long_step) {
    if (isinf(long_step)) {
        return 8.0 * short_step;
    }
    return short_step > 0.0 ? sqrt(short_step * long_step) : 0.05 * long_step;
}

double hf_search_line(hf_pass *pass, const double direction[HF_MAX_ROWS], double first_rise_m,
                      hf_line_slot line[HF_MAX_SLOTS]) {
    const hf_transfer *transfer = pass->duals.transfer;
    const int count = tabulate(pass, direction, line);
    double demand_m = 0.0;
    double slack_m = 0.0;
    double longest = HUGE_VAL;
    for (int row = 0; row < row_count(transfer); ++row) {
        demand_m += direction[row] *
                    (transfer->wanted_m[row] - slack_of_m(transfer, row) * transfer->dual[row]);
        slack_m += slack_of_m(transfer, row) * square(direction[row]);
        if (row >= MISS_ROWS && direction[row] < 0.0) {
            longest = fmin(longest, -transfer->dual[row] / direction[row]);
        }
    }
    double short_step = 0.0;
    double long_step = HUGE_VAL;
    double step = fmin(1.0, longest);
    double rise_m = 0.0;
    for (int trial = 1; trial <= MAX_TRIALS; ++trial) {
        const supply found = supply_at(line, count, transfer->gain_m, step);
        rise_m = demand_m - slack_m * step - found.given_m;
        if (fabs(rise_m) <= 0.1 * first_rise_m || trial == MAX_TRIALS ||
            (step >= longest && rise_m > 0.0)) {
            break;
        }
        *(rise_m > 0.0 ? &short_step : &long_step) = step;
        const double next = step + rise_m / (slack_m + found.slope_m);
        const bool is_inside = next > short_step && next < fmin(long_step, 8.0 * step);
        step = fmin(is_inside ? next : step_within(short_step, long_step), longest);
    }
    return rise_m < -first_rise_m && short_step > 0.0 ? short_step : step;
}
