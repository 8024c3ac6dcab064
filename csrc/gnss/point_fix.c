/* A position and a clock from one epoch's code, by least squares. */
#include "gnss/sky.h"
#include "math/solve.h"

enum { UNKNOWNS = 4, MOST_STEPS = 10, MOST_LEFT_OUT = 2 };
static const double SETTLED_M = 100.0; /* a step of this size leaves under a millimetre */
static const double GROSS_M = 60.0;

typedef struct {
    double slopes[UNKNOWNS];
    double residual_m;
} equation;

static equation equation_of(const hf_site *site, double clock_m, const hf_gnss_ray *ray) {
    const hf_path path = hf_path_of(site, ray);
    const double code_m = isnan(ray->code_m[1]) ? ray->code_m[0] : ionosphere_free_m(ray->code_m);
    return (equation){{path.slope[0], path.slope[1], path.slope[2], 1.0},
                      code_m - path.range_m - clock_m};
}

/* Returns the root sum of squares of the residuals, or infinity if there is no solution. */
static double solve(const hf_gnss_sky *sky, uint32_t left_out, double unknowns[UNKNOWNS]) {
    for (int step = 0; step < MOST_STEPS; ++step) {
        const hf_site site = hf_site_at(unknowns);
        hf_linear_system normal = {.count = UNKNOWNS};
        double right[UNKNOWNS] = {0.0};
        double sum_m2 = 0.0;
        for (uint32_t index = 0; index < sky->count; ++index) {
            if ((left_out >> index & 1U) != 0U) {
                continue;
            }
            const equation each = equation_of(&site, unknowns[3], &sky->rays[index]);
            sum_m2 += square(each.residual_m);
            for (int row = 0; row < UNKNOWNS; ++row) {
                right[row] += each.slopes[row] * each.residual_m;
                for (int column = 0; column < UNKNOWNS; ++column) {
                    normal.row[row][column] += each.slopes[row] * each.slopes[column];
                }
            }
        }
        double change[UNKNOWNS];
        vec_copy(UNKNOWNS, right, change);
        if (!(hf_solve_linear(&normal, change) > 1e-9)) {
            break;
        }
        vec_add(UNKNOWNS, unknowns, change, unknowns);
        if (vec3_norm(change) + fabs(change[3]) < SETTLED_M) {
            return sqrt(fabs(sum_m2 - vec_dot(UNKNOWNS, right, change)));
        }
    }
    return HUGE_VAL;
}

/* The satellite with the largest residual is not always the wrong one, so each is tried. */
static double leave_one_out(const hf_gnss_sky *sky, uint32_t *left_out, double unknowns[UNKNOWNS]) {
    const uint32_t before = *left_out;
    double guess[UNKNOWNS];
    double least_m = HUGE_VAL;
    vec_copy(UNKNOWNS, unknowns, guess);
    for (uint32_t index = 0; index < sky->count; ++index) {
        double trial[UNKNOWNS];
        vec_copy(UNKNOWNS, guess, trial);
        const double misfit_m = solve(sky, before | 1U << index, trial);
        if (misfit_m < least_m) {
            least_m = misfit_m;
            *left_out = before | 1U << index;
            vec_copy(UNKNOWNS, trial, unknowns);
        }
    }
    return least_m;
}

bool hf_point_fix(const hf_gnss_sky *sky, hf_code_fix *point) {
    double unknowns[UNKNOWNS] = {0.0};
    uint32_t left_out = 0;
    vec_copy(3, point->position_m, unknowns);
    double misfit_m = sky->count < UNKNOWNS ? HUGE_VAL : solve(sky, 0, unknowns);
    for (uint32_t out = 1; out <= MOST_LEFT_OUT && misfit_m > GROSS_M; ++out) {
        if (sky->count > UNKNOWNS + out) {
            vec_copy(isinf(misfit_m) ? 3 : 0, point->position_m, unknowns);
            misfit_m = leave_one_out(sky, &left_out, unknowns);
        }
    }
    if (!(misfit_m <= GROSS_M)) {
        return false;
    }
    vec_copy(3, unknowns, point->position_m);
    point->clock_s = unknowns[3] / LIGHT_M_S;
    return true;
}
