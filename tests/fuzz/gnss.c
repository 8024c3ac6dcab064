/* The GNSS filters, on a sound sky with changes. Each change is three bytes: an offset into the
 * epochs and ephemerides, and a byte to put there. What comes out must be finite. */
#include "fuzz.h"
#include "math/vector.h"

enum { EPOCHS = 4, SATELLITES = 8 };

/* A receiver that stands still, under satellites that do. */
static link_gnss_input sound_input(double time_s, double radius_m) {
    link_gnss_input raw = {.is_present = true, .count = SATELLITES};
    for (uint32_t index = 0; index < SATELLITES; ++index) {
        const double tilt_rad = 0.1 * (index + 1);
        const double at_m[3] = {26e6 * cos(tilt_rad), 26e6 * sin(tilt_rad) * cos(2.4 * index),
                                26e6 * sin(tilt_rad) * sin(2.4 * index)};
        raw.ephemerides[index] =
            (hf_gnss_ephemeris){.satellite = index + 1,
                                .form = HF_GNSS_POLYNOMIAL,
                                .valid_s = 1e3,
                                .terms = {[0] = at_m[0], [7] = at_m[1], [14] = at_m[2]}};
        const double range_m = hypot(at_m[0] - radius_m, hypot(at_m[1], at_m[2]));
        raw.base.signals[index] =
            (hf_gnss_signal){index + 1, 0, {range_m, range_m}, {5.25 * range_m, 4.09 * range_m}};
    }
    raw.base.time_s = time_s;
    raw.base.count = SATELLITES;
    raw.rover = raw.base;
    return raw;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    static hf_gnss gnss;
    static link_gnss_input raw[EPOCHS];
    const hf_gnss_parameters parameters = hf_gnss_parameters_default();
    CHECK(hf_gnss_init(&gnss, &parameters) == HF_OK);
    for (size_t epoch = 0; epoch < EPOCHS; ++epoch) {
        raw[epoch] = sound_input(10.0 * (double)epoch, size % 2 == 0 ? 6378e3 : 6900e3);
    }
    for (size_t at = 0; at + 3 <= size; at += 3) {
        const size_t place = get_whole(&data[at], 2);
        ((uint8_t *)&raw[place % EPOCHS])[place / EPOCHS % sizeof raw[0]] = data[at + 2];
        raw[place % EPOCHS].is_present = true;
    }
    hf_gnss_solution solution = {0};
    for (size_t epoch = 0; epoch < EPOCHS; ++epoch) {
        (void)link_solve_gnss(&gnss, &raw[epoch], &solution);
        CHECK(!solution.has_baseline || vec_is_finite(3, solution.baseline_eci_m));
        CHECK(!solution.has_orbit || vec_is_finite(6, solution.orbit_eci));
    }
    CHECK(size != 0 || (solution.is_fixed && vec3_norm(solution.baseline_eci_m) < 1e-3));
    return 0;
}
