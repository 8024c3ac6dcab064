#include <stddef.h>

#include "hillframe/models.h"
#include "math/vector.h"
#include "models/dynamics.h"
#include "orbit/conic.h"

static const double STEP_S = HF_PROPAGATOR_STEP_S;
static const double MAX_SPAN_S = HF_PROPAGATOR_MAX_DAYS * 86400.0;

hf_status hf_propagator_init(hf_propagator *propagator, hf_model model, const hf_earth *earth,
                             const double chief_eci[6], const double deputy_eci[6]) {
    hf_status status = propagator == NULL ? HF_ERROR_NULL : hf_orbit_check(earth, chief_eci);
    if (status == HF_OK) {
        status = hf_orbit_check(earth, deputy_eci);
    }
    if (status != HF_OK) {
        return status;
    }
    if ((uint32_t)model > HF_MODEL_J2_NONLINEAR) {
        return HF_ERROR_RANGE;
    }
    *propagator = (hf_propagator){.model = model, .earth = *earth};
    vec_copy(6, chief_eci, propagator->start.chief_eci);
    vec_subtract(6, deputy_eci, chief_eci, propagator->start.relative);
    return HF_OK;
}

static void step_node(const hf_propagator *propagator, const hf_j2_simple *simple, double step_s,
                      hf_propagator_node *node) {
    if (propagator->model == HF_MODEL_J2_SIMPLE) {
        hf_j2_simple_step(&propagator->earth, simple, step_s, node->chief_eci, node->relative);
    } else {
        hf_j2_nonlinear_step(&propagator->earth, step_s, node->chief_eci, node->relative);
    }
}

/* Step along a grid that is tied to t = 0, and leave it only for the last part-step. */
static void stepped_state(hf_propagator *propagator, double time_s, double relative_rtn[6]) {
    const bool is_simple = propagator->model == HF_MODEL_J2_SIMPLE;
    hf_propagator_node node = propagator->start;
    hf_j2_simple simple = {0};
    if (is_simple) {
        simple = hf_j2_simple_start(&propagator->earth, node.chief_eci, propagator->start.relative,
                                    node.relative);
    }
    const int32_t direction = time_s < 0.0 ? -1 : 1;
    const int32_t steps = (int32_t)(fabs(time_s) / STEP_S);
    const int32_t steps_done = propagator->latest.index * direction;
    if (steps_done > 0 && steps_done <= steps) {
        node = propagator->latest;
    }
    for (int32_t step = node.index * direction; step < steps; ++step) {
        step_node(propagator, &simple, direction * STEP_S, &node);
    }
    node.index = steps * direction;
    propagator->latest = node;

    step_node(propagator, &simple, time_s - node.index * STEP_S, &node);
    const hf_rtn_frame frame = hf_rtn_frame_of(node.chief_eci);
    if (is_simple) {
        hf_j2_simple_to_rtn(&propagator->earth, &simple, &frame, node.relative, relative_rtn);
    } else {
        hf_rtn_from_offset(&frame, node.relative, relative_rtn);
    }
}

static void hcw_state(const hf_propagator *propagator, double time_s, double relative_rtn[6]) {
    const hf_propagator_node *start = &propagator->start;
    const double mu_m3_s2 = propagator->earth.mu_m3_s2;
    const hf_rtn_frame frame = hf_rtn_frame_of(start->chief_eci);
    hf_rtn_from_offset(&frame, start->relative, relative_rtn);
    hf_hcw_advance(mean_motion_rad_s(mu_m3_s2, semi_major_axis_m(mu_m3_s2, start->chief_eci)),
                   time_s, relative_rtn);
}

hf_status hf_propagator_state(hf_propagator *propagator, double time_s, double relative_rtn[6]) {
    if (propagator == NULL || relative_rtn == NULL) {
        return HF_ERROR_NULL;
    }
    if (!isfinite(time_s)) {
        return HF_ERROR_NOT_FINITE;
    }
    if (fabs(time_s) > MAX_SPAN_S) {
        return HF_ERROR_RANGE;
    }
    double predicted_rtn[6];
    if (propagator->model == HF_MODEL_HCW) {
        hcw_state(propagator, time_s, predicted_rtn);
    } else {
        stepped_state(propagator, time_s, predicted_rtn);
    }
    if (!vec_is_finite(6, predicted_rtn)) {
        return HF_ERROR_NOT_FINITE;
    }
    vec_copy(6, predicted_rtn, relative_rtn);
    return HF_OK;
}
