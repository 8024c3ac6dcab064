#include "planning/iteration.h"

HF_FITS_WORKSPACE(hf_iteration);

enum { MAX_ITERATIONS = 80, WARM_ITERATIONS = 25, MAX_PINNINGS = 3 };
enum { PHASE_SCREEN, PHASE_BEGIN, PHASE_RESPOND, PHASE_DIRECT, PHASE_LAY, PHASE_SEARCH };
/* To begin a phase, and for each element of Newton's matrix. */
enum { PHASE_EFFORT = 1800, ELEMENT_EFFORT = 24 };

/* The primer's excess over one, were all the fuel spent in one slot: at first, and in the end. Near
 * the zone, burns that are more spread have smaller errors, and are found sooner. */
static const double FIRST_EXCESS = 1.0;
static const double LAST_EXCESS = 0.015;
static const double FENCED_EXCESS = 0.15;
static const double SHARPENING = 6.0;
static const double NEAR = 0.05;

/* Cholesky's method on the free rows. */
static bool solve_free_rows(const hf_leg *leg, const double *curvature_m, const uint8_t *rows,
                            int count, double *vector) {
    double factor[HF_MAX_ROWS * (HF_MAX_ROWS + 1) / 2]; /* its diagonal is inverted */
    if (count < 0 || count > HF_MAX_ROWS) {
        return false;
    }
    for (int i = 0; i < count; ++i) {
        const double *given_m = &curvature_m[place_in(rows[i], 0)];
        double *row = &factor[place_in(i, 0)];
        for (int j = 0; j < i; ++j) {
            const double *other = &factor[place_in(j, 0)];
            row[j] = (given_m[rows[j]] - vec_dot(j, row, other)) * other[j];
        }
        const double pivot = given_m[rows[i]] + slack_of_m(leg, rows[i]) - vec_dot(i, row, row);
        if (!(pivot > 0.0)) {
            return false;
        }
        row[i] = 1.0 / sqrt(pivot);
        vector[i] = (vector[i] - vec_dot(i, row, vector)) * row[i];
    }
    for (int i = count - 1; i >= 0; --i) {
        const double *row = &factor[place_in(i, 0)];
        vector[i] *= row[i];
        for (int j = 0; j < i; ++j) {
            vector[j] -= row[j] * vector[i];
        }
    }
    return true;
}

/* Newton's direction. A fence that has no price, and would get a negative one, is left out. Returns
 * whether any was, so that it must be found again. */
static bool direct(hf_leg *leg, hf_iteration *iteration) {
    double *direction = iteration->direction;
    uint8_t rows[HF_MAX_ROWS];
    double found[HF_MAX_ROWS];
    int count = 0;
    for (int row = 0; row < row_count(leg); ++row) {
        if (row < MISS_ROWS || leg->dual[row] > 0.0 || direction[row] > 0.0) {
            rows[count] = (uint8_t)row;
            found[count++] = iteration->rows.residual_m[row];
        }
    }
    if (!solve_free_rows(leg, iteration->rows.curvature_m, rows, count, found)) {
        leg->status = LEG_FAILED;
        return true;
    }
    bool has_pinned = false;
    for (int i = 0; i < count; ++i) {
        const bool is_pinned = i >= MISS_ROWS && leg->dual[rows[i]] == 0.0 && found[i] < 0.0;
        direction[rows[i]] = is_pinned ? 0.0 : found[i];
        has_pinned = has_pinned || is_pinned;
    }
    return has_pinned && ++iteration->trials < MAX_PINNINGS;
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

static bool is_sharp(const hf_leg *leg) {
    return leg->gain_m >= 0.5 * leg->fuel_m / last_excess(leg);
}

/* From what each row gets to what it lacks, and whether that will do. */
static void weigh(hf_leg *leg, hf_rows *rows) {
    double *residual_m = rows->residual_m;
    leg->fuel_m = rows->fuel_m;
    vec_subtract(row_count(leg), leg->wanted_m, residual_m, residual_m);
    leg->miss_m = sqrt(vec_dot(MISS_ROWS, residual_m, residual_m));
    for (int row = 0; row < row_count(leg); ++row) {
        residual_m[row] -= slack_of_m(leg, row) * leg->dual[row];
        const bool is_met = row >= MISS_ROWS && leg->dual[row] == 0.0 && residual_m[row] < 0.0;
        residual_m[row] = is_met ? 0.0 : residual_m[row];
    }
    const double left_m = sqrt(vec_dot(HF_MAX_ROWS, residual_m, residual_m));
    const bool is_last = ++leg->iterations >= MAX_ITERATIONS;
    if (is_last || !isfinite(left_m) ||
        (is_sharp(leg) &&
         left_m <= 0.5 * leg->slack_m + fmin(1e-3 * leg->fuel_m, 4.0 * leg->fence_slack_m))) {
        leg->status = left_m <= 10.0 * leg->slack_m + 0.05 * leg->fuel_m ? LEG_SOLVED : LEG_FAILED;
    }
}

static void go_to(hf_iteration *iteration, int phase, hf_effort *effort) {
    iteration->phase = phase;
    iteration->trials = 0;
    effort->left -= PHASE_EFFORT;
}

/* Returns whether the step has room for more. */
static bool iterate(hf_leg *leg, hf_iteration *iteration, const hf_situation *now) {
    hf_effort *effort = now->effort;
    const int phase = iteration->phase;
    if (phase == PHASE_SCREEN && hf_screen_slots(&leg->window, &iteration->pass.tour, now)) {
        iteration->phase = PHASE_BEGIN;
    } else if (phase == PHASE_BEGIN) {
        if (leg->is_warm && leg->iterations >= WARM_ITERATIONS) {
            start_cold(leg);
        }
        hf_response_begin(leg, iteration);
        go_to(iteration, PHASE_RESPOND, effort);
    } else if (phase == PHASE_RESPOND && hf_respond(leg, iteration, effort)) {
        weigh(leg, &iteration->rows);
        vec_copy(HF_MAX_ROWS, iteration->rows.residual_m, iteration->direction);
        go_to(iteration, PHASE_DIRECT, effort);
    } else if (phase == PHASE_DIRECT &&
               affords(effort, ELEMENT_EFFORT * row_count(leg) * row_count(leg))) {
        if (!direct(leg, iteration)) {
            hf_line_begin(leg, iteration,
                          vec_dot(HF_MAX_ROWS, iteration->direction, iteration->rows.residual_m));
            go_to(iteration, PHASE_LAY, effort);
        }
    } else if (phase == PHASE_LAY && hf_lay_line(iteration, effort)) {
        iteration->phase = PHASE_SEARCH;
    } else if (phase == PHASE_SEARCH && hf_search_line(leg, iteration, effort)) {
        if (!is_sharp(leg) &&
            iteration->line.first_rise_m * leg->gain_m <= NEAR * square(leg->fuel_m)) {
            leg->gain_m = fmin(SHARPENING * leg->gain_m, leg->fuel_m / last_excess(leg));
        }
        iteration->phase = PHASE_BEGIN;
    } else {
        return false;
    }
    return effort->left > 0;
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

void hf_primer_advance(hf_leg *leg, const hf_situation *now) {
    hf_iteration *iteration = room_of(now);
    if (!has_job_begun(now, leg, JOB_SOLVE)) {
        begin_job(now, leg, JOB_SOLVE);
        hf_tour_begin(&iteration->pass.tour, &leg->window);
        iteration->phase =
            leg->window.has_blackouts && !leg->window.is_screened ? PHASE_SCREEN : PHASE_BEGIN;
        now->effort->left -= TOUR_EFFORT;
    }
    resume_pass(&iteration->pass, leg);
    /* Every iteration is charged for, which bounds this. */
    for (bool has_room = true; has_room && leg->status == LEG_SOLVING;) {
        has_room = iterate(leg, iteration, now);
    }
    if (leg->status != LEG_SOLVING) {
        end_job(now);
    }
}
