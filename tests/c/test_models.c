/* Every model and design once, for the sanitizers. The Python tests judge their accuracy. */
#include "batch.h"
#include "check.h"

static void chief_at(double e, double chief_eci[6]) {
    const hf_earth earth = hf_earth_default();
    const hf_classical orbit = {7e6 / (1.0 - e), e, 0.8, 1.0, 0.5, 0.5};
    hf_elements elements;
    CHECK(hf_classical_to_elements(&orbit, &elements) == HF_OK);
    CHECK(hf_elements_to_state(&earth, &elements, chief_eci) == HF_OK);
}

static void test_a_follower_stays_put(hf_model model) {
    hf_earth earth = hf_earth_default();
    earth.j2 = 0.0;
    double chief[6];
    double deputy[6];
    chief_at(0.0, chief);
    CHECK(hf_design_leader_follower(&earth, chief, 100.0, deputy) == HF_OK);
    const hf_model_options options = {.drag = {1e-12, 6e4}};
    const double times_s[2] = {-500.5, 3000.0};
    double rows[12];
    hf_propagator propagator;
    CHECK(hf_propagator_init(&propagator, model, &earth, chief, deputy, &options) == HF_OK);
    CHECK(hil_propagate(&propagator, false, 2, times_s, rows).status == HF_OK);
    CHECK_NEAR(rows[1], 100.0, 0.05);
    CHECK_NEAR(rows[7], 100.0, 0.05);
    const hf_status as_roe = hf_propagator_roe(&propagator, 10.0, rows);
    CHECK(as_roe == (model == HF_MODEL_J2_ROE ? HF_OK : HF_ERROR_RANGE));
    CHECK(hf_propagator_state(&propagator, (double)NAN, rows) == HF_ERROR_NOT_FINITE);

    double transition[6][6];
    if (hf_transition_matrix(model, &earth, chief, 100.0, 900.0, transition) == HF_OK) {
        CHECK_NEAR(transition[1][1], 1.0, 1e-9);
    } else {
        CHECK(model == HF_MODEL_J2_SIMPLE || model == HF_MODEL_J2_NONLINEAR);
    }
}

static void check_does_not_drift(const double chief[6], const double deputy[6], double limit_m) {
    const hf_earth earth = hf_earth_default();
    double roe_m[6];
    hf_drift_budget budget;
    CHECK(hf_to_roe(&earth, chief, deputy, true, roe_m) == HF_OK);
    CHECK(hf_drift_budget_of(&earth, chief, roe_m, &budget) == HF_OK);
    CHECK_NEAR(budget.along_track_m, 0.0, limit_m);
}

static void test_designs_do_not_drift(void) {
    const hf_earth earth = hf_earth_default();
    const double position_m[3] = {300.0, 0.0, 60.0};
    double chief[6];
    double deputy[6];
    chief_at(0.0, chief);
    CHECK(hf_design_circle(&earth, chief, 300.0, 0.2, true, true, deputy) == HF_OK);
    check_does_not_drift(chief, deputy, 0.01);
    CHECK(hf_design_helix(&earth, chief, 300.0, 400.0, 0.2, 0.0, deputy) == HF_OK);
    check_does_not_drift(chief, deputy, 0.01);
    CHECK(hf_design_j2_invariant(&earth, chief, 1, position_m, 0.1, 2, deputy) ==
          HF_ERROR_SINGULAR);
    chief_at(0.5, chief);
    CHECK(hf_design_lawden(&earth, chief, position_m, 0.1, true, deputy) == HF_OK);
    check_does_not_drift(chief, deputy, 0.01);
    CHECK(hf_design_j2_invariant(&earth, chief, 2, position_m, 0.0, 2, deputy) == HF_OK);
    check_does_not_drift(chief, deputy, 0.5);
}

static void test_the_drop_is_eight_amplitudes_long(void) {
    const hf_earth earth = hf_earth_default();
    hf_drop drop;
    CHECK(hf_drop_at(&earth, 6878.14e3, 1.70006, 200.0, acos(-1.0), false, &drop) == HF_OK);
    CHECK_NEAR(drop.position_m[1], -8.0 * 0.09155, 1e-4);
    CHECK(hf_drop_at(&earth, 6878.14, 1.7, 200.0, 0.0, true, &drop) == HF_ERROR_INSIDE_EARTH);
}

int main(void) {
    for (uint32_t model = 0; model <= HF_MODEL_J2_ROE; ++model) {
        test_a_follower_stays_put((hf_model)model);
    }
    test_designs_do_not_drift();
    test_the_drop_is_eight_amplitudes_long();
    return 0;
}
