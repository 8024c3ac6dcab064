/* Whole flights, so that the sanitizers see every path. */
#include <string.h>

#include "closed_loop.h"

static void test_it_keeps_the_formation(hf_model model, double tolerance_m) {
    const hf_parameters parameters = keeping_parameters(model);
    bench b;
    start(&b, &parameters);
    for (int count = 0; count < 12000; ++count) {
        step(&b, 5.0 * count);
    }
    double roe_m[6];
    double true_rtn[6];
    hf_estimate estimate;
    CHECK(hf_to_roe(&parameters.earth, b.chief_eci, b.deputy_eci, true, roe_m) == HF_OK);
    CHECK(hf_eci_to_rtn(b.chief_eci, b.deputy_eci, true_rtn) == HF_OK);
    CHECK(hf_flight_estimate(&b.flight, &estimate) == HF_OK);
    for (int i = 0; i < 6; ++i) {
        CHECK_NEAR(roe_m[i], HELIX_M[i], tolerance_m);
        CHECK_NEAR(estimate.relative_rtn[i], true_rtn[i],
                   3.0 * sqrt(estimate.covariance_rtn[i][i]));
    }
}

static void test_a_bad_table_is_refused_by_name(void) {
    hf_parameters parameters = hf_parameters_default();
    hf_flight flight = {0};
    CHECK(hf_parameters_fault(&parameters) == NULL);
    parameters.navigation.gate_sigmas = (double)NAN;
    CHECK(hf_flight_init(&flight, &parameters) == HF_ERROR_PARAMETER);
    CHECK(strcmp(hf_parameters_fault(&parameters), "navigation.gate_sigmas") == 0);
    const hf_input input = {0};
    hf_output output;
    CHECK(hf_flight_step(&flight, &input, &output) == HF_ERROR_NOT_READY);
    CHECK(hf_flight_step(&flight, NULL, &output) == HF_ERROR_NULL);
}

static void test_a_long_gap_restarts_the_filter(void) {
    const hf_parameters parameters = keeping_parameters(HF_MODEL_J2_NONLINEAR);
    bench b;
    start(&b, &parameters);
    step(&b, 0.0);
    hf_input input = {0};
    hf_estimate estimate;
    CHECK(hf_flight_step(&b.flight, &input, &b.output) == HF_ERROR_TIME_ORDER);
    input.time_s = 1e300;
    CHECK(hf_flight_step(&b.flight, &input, &b.output) == HF_OK);
    CHECK(b.output.events[0].id == HF_EVENT_GAP_RESTART);
    CHECK(hf_flight_estimate(&b.flight, &estimate) == HF_ERROR_NOT_READY);
}

int main(void) {
    test_it_keeps_the_formation(HF_MODEL_J2_NONLINEAR, 2.0);
    test_it_keeps_the_formation(HF_MODEL_J2_SIMPLE, 15.0);
    test_it_keeps_the_formation(HF_MODEL_HCW, 15.0);
    test_a_bad_table_is_refused_by_name();
    test_a_long_gap_restarts_the_filter();
    return 0;
}
