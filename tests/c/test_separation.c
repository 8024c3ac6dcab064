/* The guard's prediction against an integration of the forces, on drawn formations. */
#include <stdint.h>

#include "check.h"
#include "safety/approach.h"

#ifndef DRAWS
#define DRAWS 1000
#endif

enum { STEPS_A_RADIAN = 100 };

static double uniform(uint64_t *seed, double least, double greatest) {
    *seed = *seed * 6364136223846793005ULL + 1442695040888963407ULL;
    return least + (greatest - least) * (double)(*seed >> 11U) * 0x1p-53;
}

/* On the deputy alone, and falling off by e in 60 km. */
typedef struct {
    double m_s2;
    double radius_m;
} air;

static double drag_at_m_s2(air drag, const double pair[12]) {
    return drag.m_s2 * exp((drag.radius_m - vec3_norm(pair)) / 6e4);
}

/* Two satellites under J2 to J4, and the tide of a Moon and a Sun that stand in line. */
static void slope_of(const hf_earth *earth, air drag, const double *pair, double *slope) {
    const double zonals[5] = {0.0, 0.0, earth->j2, -2.5327e-6, -1.6196e-6};
    for (int at = 0; at < 12; at += 6) {
        const double *x = &pair[at];
        const double r = vec3_norm(x);
        const double s = x[2] / r;
        /* The derivatives of Legendre's polynomials. */
        const double dp[6] = {0.0,
                              1.0,
                              3.0 * s,
                              7.5 * s * s - 1.5,
                              (17.5 * s * s - 7.5) * s,
                              (39.375 * s * s - 26.25) * s * s + 1.875};
        double radial = -1.0;
        double polar = 0.0;
        double power = earth->radius_m / r;
        for (int degree = 2; degree <= 4; ++degree) {
            power *= earth->radius_m / r;
            radial += zonals[degree] * power * dp[degree + 1];
            polar -= zonals[degree] * power * dp[degree];
        }
        const double g = earth->mu_m3_s2 / (r * r);
        vec_copy(3, &x[3], &slope[at]);
        vec3_combine(g * radial / r, x,
                     at == 0 ? 0.0 : -drag_at_m_s2(drag, pair) / vec3_norm(&x[3]), &x[3],
                     &slope[at + 3]);
        slope[at + 5] += g * polar;
        vec3_combine(1.0, &slope[at + 3], -1.3e-13, x, &slope[at + 3]);
        slope[at + 3] += 3.9e-13 * x[0];
    }
}

static void runge_kutta(const hf_earth *earth, air drag, double step_s, double pair[12]) {
    const double reach[4] = {0.0, 0.5, 0.5, 1.0};
    const double weight[4] = {1.0, 2.0, 2.0, 1.0};
    double start[12];
    double slope[12] = {0.0};
    vec_copy(12, pair, start);
    for (int stage = 0; stage < 4; ++stage) {
        double trial[12];
        for (int i = 0; i < 12; ++i) {
            trial[i] = start[i] + reach[stage] * step_s * slope[i];
        }
        slope_of(earth, drag, trial, slope);
        for (int i = 0; i < 12; ++i) {
            pair[i] += weight[stage] * step_s * slope[i] / 6.0;
        }
    }
}

typedef struct {
    double present_m;
    double least_m;
    double greatest_m;
    double work_m2_s2; /* of drag */
} ranges;

static ranges fly(const hf_earth *earth, air drag, double duration_s, double pair[12]) {
    double offset[6];
    vec_subtract(6, &pair[6], pair, offset);
    ranges found = {vec3_norm(offset), vec3_norm(offset), 0.0, 0.0};
    while (duration_s > 0.0) {
        const double radian_s = sqrt(pow(vec3_norm(pair), 3.0) / earth->mu_m3_s2);
        const double step_s = fmin(radian_s / STEPS_A_RADIAN, duration_s);
        const double closest_s = fmin(
            fmax(-vec3_dot(offset, &offset[3]) / vec3_dot(&offset[3], &offset[3]), 0.0), step_s);
        vec3_combine(1.0, offset, closest_s, &offset[3], offset);
        found.least_m = fmin(found.least_m, vec3_norm(offset));
        found.greatest_m = fmax(found.greatest_m, vec3_norm(offset));
        found.work_m2_s2 -= drag_at_m_s2(drag, pair) * vec3_norm(&pair[3]) * step_s;
        runge_kutta(earth, drag, step_s, pair);
        vec_subtract(6, &pair[6], pair, offset);
        duration_s -= step_s;
    }
    return found;
}

/* The core is given the true states, the mean decay, and no uncertainty. */
static double predict_m(const hf_formation *formation, double drag_m_s2, int orbits,
                        ranges *truth) {
    const hf_parameters parameters = hf_parameters_default();
    const hf_earth *earth = &parameters.earth;
    const hf_elements deputy = hf_formation_deputy(formation);
    const hf_secular_rates rates = hf_secular_rates_of(earth, &formation->chief);
    double pair[12];
    CHECK(hf_state_of(earth, &formation->chief, true, pair) == HF_OK);
    CHECK(hf_state_of(earth, &deputy, true, &pair[6]) == HF_OK);
    hf_coast coast = {0};
    CHECK(hf_formation_of(earth, pair, &pair[6], &coast.mean) == HF_OK);
    const hf_elements *chief = &formation->chief;
    const air drag = {drag_m_s2, chief->a_m * (1.0 - hypot(chief->ex, chief->ey))};
    const double duration_s = orbits * HF_TWO_PI / (rates.latitude_rad_s - rates.perigee_rad_s);
    *truth = fly(earth, drag, duration_s, pair);
    const hf_situation now = {.parameters = &parameters,
                              .n_rad_s = rates.latitude_rad_s,
                              .orbit_s = HF_TWO_PI / rates.latitude_rad_s};
    coast.decay_m_s = 2.0 * square(chief->a_m) * truth->work_m2_s2 / (earth->mu_m3_s2 * duration_s);
    return fmin(hf_closest_approach_m(&now, &coast, HF_TWO_PI * orbits, any_range()),
                truth->present_m);
}

static hf_formation drawn(uint64_t *seed, int draw) {
    const double e = draw % 2 == 0 ? uniform(seed, 0.0, 0.01) : fmin(uniform(seed, 0.0, 0.9), 0.8);
    const double perigee_m = 6.8e6 * pow(6.0, pow(uniform(seed, 0.0, 1.0 - e), 3.0));
    const double perigee_rad = uniform(seed, 0.0, HF_TWO_PI);
    hf_formation formation = {
        .chief = {.a_m = perigee_m / (1.0 - e),
                  .mean_latitude_rad = perigee_rad + HF_PI * pow(uniform(seed, -1.0, 1.0), 3.0),
                  .ex = e * cos(perigee_rad),
                  .ey = e * sin(perigee_rad),
                  .i_rad = fmin(fmax(uniform(seed, -0.3, HF_PI + 0.3), 0.0), HF_PI),
                  .raan_rad = uniform(seed, 0.0, HF_TWO_PI)}};
    const double scale[6] = {0.1, 1.0, 0.5, 0.5, 0.5, 0.5};
    const double size_m = pow(10.0, uniform(seed, 2.0, 5.0));
    for (int i = 0; i < 6; ++i) {
        const double share = uniform(seed, 0.0, 1.0) < 0.3 ? 0.0 : uniform(seed, -1.0, 1.0);
        formation.roe_m[i] = size_m * share * scale[i] + uniform(seed, -1.0, 1.0);
    }
    return formation;
}

static void test_the_prediction_is_a_close_lower_bound(void) {
    uint64_t seed = 1;
    for (int draw = 0; draw < DRAWS; ++draw) {
        const hf_formation formation = drawn(&seed, draw);
        const hf_elements *chief = &formation.chief;
        const bool has_drag =
            draw % 5 == 0 && chief->a_m * (1.0 - hypot(chief->ex, chief->ey)) < 7.4e6;
        const int orbits = draw % 7 == 0 ? MAX_PREDICTED_ORBITS : 1 + draw % 3;
        ranges truth;
        const double predicted_m =
            predict_m(&formation, has_drag ? uniform(&seed, -1e-5, 1e-5) : 0.0, orbits, &truth);
        CHECK(predicted_m <= truth.least_m);
        CHECK(has_drag || orbits > 4 || predicted_m >= truth.least_m - 0.04 * truth.greatest_m);
    }
}

static void test_tight_formations_read_safe(void) {
    const hf_elements chief = {.a_m = 6.9e6, .ex = 0.001, .i_rad = 1.7};
    ranges truth;
    CHECK(predict_m(&(hf_formation){chief, {0.0, 0.0, 0.0, 37.0, 0.0, 37.0}}, 0.0, 3, &truth) >
          36.0);
    CHECK(predict_m(&(hf_formation){chief, {0.0, -200.0}}, 0.0, 3, &truth) > 198.0);
}

int main(void) {
    test_the_prediction_is_a_close_lower_bound();
    test_tight_formations_read_safe();
    return 0;
}
