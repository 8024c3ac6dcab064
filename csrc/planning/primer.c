#include "planning/iteration.h"

HF_FITS_WORKSPACE(hf_iteration);

enum { MAX_ITERATIONS = 80, WARM_ITERATIONS = 25 };
enum { PHASE_SCREEN, PHASE_BEGIN, PHASE_RESPOND, PHASE_DIRECT, PHASE_LAY, PHASE_SEARCH };
/* To set out on a tour, and for each element of Newton's matrix. */
enum { PRICING_EFFORT = 1300, ELEMENT_EFFORT = 32 };

/* The primer's excess over one, were all the fuel spent in one slot: at first, and in the end. Near
 * the zone, burns that are more spread have smaller errors, and are found sooner. */
static const double FIRST_EXCESS = 1.0;
static const double LAST_EXCESS = 0.015;
static const double FENCED_EXCESS = 0.15;
static const double SHARPENING = 6.0;
static const double NEAR = 0.05;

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

static void go_to(hf_iteration *iteration, int phase) {
    iteration->phase = phase;
    iteration->trials = 0;
}

/* Returns whether the step has room for more. */
static bool iterate(hf_leg *leg, hf_iteration *iteration, const hf_situation *now) {
    hf_effort *effort = now->effort;
    const int phase = iteration->phase;
    if (phase == PHASE_SCREEN && hf_screen_slots(&leg->window, &iteration->pass.tour, now)) {
        iteration->phase = PHASE_BEGIN;
    } else if (phase == PHASE_BEGIN && affords(effort, PRICING_EFFORT)) {
        if (leg->is_warm && leg->iterations >= WARM_ITERATIONS) {
            start_cold(leg);
        }
        hf_response_begin(leg, iteration);
        go_to(iteration, PHASE_RESPOND);
    } else if (phase == PHASE_RESPOND && hf_respond(leg, iteration, effort)) {
        weigh(leg, &iteration->rows);
        vec_copy(HF_MAX_ROWS, iteration->rows.residual_m, iteration->direction);
        go_to(iteration, PHASE_DIRECT);
    } else if (phase == PHASE_DIRECT &&
               affords(effort,
                       2 * PRICING_EFFORT + ELEMENT_EFFORT * row_count(leg) * row_count(leg))) {
        if (!hf_direct(leg, iteration)) {
            hf_line_begin(leg, iteration,
                          vec_dot(HF_MAX_ROWS, iteration->direction, iteration->rows.residual_m));
            go_to(iteration, PHASE_LAY);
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
    if (!job_goes_on(now, leg, JOB_SOLVE)) {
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
