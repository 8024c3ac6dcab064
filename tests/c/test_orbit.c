/* What Python's argument checks hide from the core: bad values, and outputs left alone. */
#include <string.h>

#include "check.h"
#include "hillframe/hillframe.h"

static const double CHIEF[6] = {7000e3, 0.0, 0.0, 0.0, 5000.0, 5652.0};

static void test_wrapping_returns_at_once(void) {
    CHECK(fabs(hf_wrap_angle(1e300)) <= 3.1415926535897932);
    CHECK(isnan(hf_wrap_angle(HUGE_VAL)));
    CHECK(isnan(hf_wrap_angle((double)NAN)));
    CHECK_NEAR(hf_wrap_angle(7.0), 0.716814692820414, 1e-14);
}

static void test_kepler(void) {
    double anomaly = 9.0;
    CHECK(hf_solve_kepler((double)NAN, 0.1, &anomaly) == HF_ERROR_NOT_FINITE);
    CHECK(hf_solve_kepler(1.0, 1.0, &anomaly) == HF_ERROR_RANGE);
    CHECK(hf_solve_kepler(1.0, 0.1, NULL) == HF_ERROR_NULL);
    CHECK(anomaly == 9.0);
    CHECK(hf_solve_kepler(0.4, 0.995, &anomaly) == HF_OK);
    CHECK_NEAR(anomaly, 1.376224986, 1e-9);
}

static void check_refused(const double state[6], hf_status expected) {
    const hf_earth earth = hf_earth_default();
    const double roe_m[6] = {0.0};
    double out[6] = {9.0};
    hf_elements elements = {.a_m = 9.0};
    hf_propagator propagator;
    CHECK(hf_state_to_elements(&earth, state, &elements) == expected);
    CHECK(hf_mean_to_osculating(&earth, state, out) == expected);
    CHECK(hf_osculating_to_mean(&earth, state, out) == expected);
    CHECK(hf_to_roe(&earth, CHIEF, state, true, out) == expected);
    CHECK(hf_from_roe(&earth, state, roe_m, true, out) == expected);
    CHECK(hf_propagator_init(&propagator, HF_MODEL_HCW, &earth, CHIEF, state, NULL) == expected);
    CHECK(out[0] == 9.0 && elements.a_m == 9.0);
}

static void test_bad_states_leave_outputs_alone(void) {
    check_refused(NULL, HF_ERROR_NULL);
    check_refused((const double[6]){7e6, 0.0, 0.0, 0.0, (double)NAN, 0.0}, HF_ERROR_NOT_FINITE);
    check_refused((const double[6]){7e3, 0.0, 0.0, 0.0, 7.5, 0.0}, HF_ERROR_INSIDE_EARTH);
    check_refused((const double[6]){7e6, 0.0, 0.0, 0.0, 5e3, 0.0}, HF_ERROR_INSIDE_EARTH);
    check_refused((const double[6]){7e6, 0.0, 0.0, 0.0, 2e4, 0.0}, HF_ERROR_UNBOUND);
}

static void test_every_status_has_its_own_text(void) {
    for (int status = HF_ERROR_NULL; status <= HF_ERROR_SINGULAR; ++status) {
        CHECK(strcmp(hf_status_text((hf_status)status), hf_status_text((hf_status)(status - 1))) !=
              0);
    }
}

int main(void) {
    test_wrapping_returns_at_once();
    test_kepler();
    test_bad_states_leave_outputs_alone();
    test_every_status_has_its_own_text();
    return 0;
}
