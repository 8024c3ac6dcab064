#include <stddef.h>

#include "hillframe/frames.h"
#include "math/solve.h"
#include "models/dynamics.h"
#include "orbit/conic.h"

static const double STEP_S = HF_PROPAGATOR_STEP_S;
static const double MAX_SPAN_S = HF_PROPAGATOR_MAX_DAYS * 86400.0;
static const double LAWDEN_LEAST_RADII = 0.95;

static bool is_stepped(uint32_t model) {
    return model == HF_MODEL_J2_SIMPLE || model == HF_MODEL_J2_NONLINEAR;
}

static hf_status check_pair(hf_model model, const hf_earth *earth, const double *chief_eci,
                            const double *deputy_eci) {
    hf_earth surface = *earth;
    if (model == HF_MODEL_LAWDEN || model == HF_MODEL_LAWDEN_J2) {
        surface.radius_m *= LAWDEN_LEAST_RADII;
    }
    const hf_status status = hf_orbit_check(&surface, chief_eci);
    return status == HF_OK ? hf_orbit_check(&surface, deputy_eci) : status;
}

static hf_status check_time(double time_s) {
    if (!isfinite(time_s)) {
        return HF_ERROR_NOT_FINITE;
    }
    return fabs(time_s) > MAX_SPAN_S ? HF_ERROR_RANGE : HF_OK;
}

static hf_status start_mean_model(hf_propagator *p, const double deputy_eci[6],
                                  const hf_model_options *options) {
    hf_status status = hf_elements_of(&p->earth, p->start.chief_eci, true, &p->mean_chief);
    if (status == HF_OK) {
        status = hf_elements_of(&p->earth, deputy_eci, true, &p->mean_deputy);
    }
    if (status != HF_OK) {
        return status;
    }
    if (p->model == HF_MODEL_SCHWEIGHART_SEDWICK && !options->osculating_start) {
        hf_sedwick_start_from_mean(&p->earth, &p->mean_chief, &p->mean_deputy, p->start.relative);
    }
    if (options->drag.perigee_m_s2 != 0.0) {
        if (!(fabs(options->drag.perigee_m_s2) <= 1.0 && options->drag.scale_height_m >= 1.0)) {
            return HF_ERROR_RANGE;
        }
        const hf_decay decay = hf_decay_of(&p->earth, &p->mean_deputy, &options->drag);
        p->decay_a_m_s = decay.a_m_s;
        p->decay_e_1_s = decay.e_1_s;
    }
    return HF_OK;
}

hf_status hf_propagator_init(hf_propagator *propagator, hf_model model, const hf_earth *earth,
                             const double chief_eci[6], const double deputy_eci[6],
                             const hf_model_options *options) {
    if (propagator == NULL || earth == NULL) {
        return HF_ERROR_NULL;
    }
    hf_status status = (uint32_t)model > HF_MODEL_J2_ROE
                           ? HF_ERROR_RANGE
                           : check_pair(model, earth, chief_eci, deputy_eci);
    if (status != HF_OK) {
        return status;
    }
    hf_propagator started = {.model = model, .earth = *earth};
    vec_copy(6, chief_eci, started.start.chief_eci);
    if (is_stepped(model)) {
        vec_subtract(6, deputy_eci, chief_eci, started.start.relative);
    } else {
        status = hf_eci_to_rtn(chief_eci, deputy_eci, started.start.relative);
    }
    if (status == HF_OK && (model == HF_MODEL_SCHWEIGHART_SEDWICK || model == HF_MODEL_J2_ROE)) {
        const hf_model_options defaults = {0};
        status = start_mean_model(&started, deputy_eci, options == NULL ? &defaults : options);
    }
    if (status == HF_OK) {
        *propagator = started;
    }
    return status;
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

static hf_status advance_linear(const hf_propagator *p, double time_s, double relative_rtn[6]) {
    const double *chief_eci = p->start.chief_eci;
    if (p->model == HF_MODEL_HCW) {
        const double a_m = semi_major_axis_m(p->earth.mu_m3_s2, chief_eci);
        hf_hcw_advance(mean_motion_rad_s(p->earth.mu_m3_s2, a_m), time_s, relative_rtn);
        return HF_OK;
    }
    if (p->model == HF_MODEL_SCHWEIGHART_SEDWICK) {
        hf_sedwick_advance(&p->earth, &p->mean_chief, time_s, relative_rtn);
        return HF_OK;
    }
    return hf_lawden_advance(&p->earth, chief_eci, p->model == HF_MODEL_LAWDEN_J2, time_s,
                             relative_rtn);
}

static void drift_pair(const hf_propagator *p, double time_s, hf_elements *chief,
                       hf_elements *deputy) {
    const hf_decay decay = {.a_m_s = p->decay_a_m_s, .e_1_s = p->decay_e_1_s};
    *chief = hf_elements_drift(&p->earth, &p->mean_chief, (hf_decay){0}, time_s);
    *deputy = hf_elements_drift(&p->earth, &p->mean_deputy, decay, time_s);
}

static hf_status drifted_state(const hf_propagator *p, double time_s, double relative_rtn[6]) {
    hf_elements chief;
    hf_elements deputy;
    double chief_eci[6];
    double deputy_eci[6];
    drift_pair(p, time_s, &chief, &deputy);
    hf_status status = hf_state_of(&p->earth, &chief, true, chief_eci);
    if (status == HF_OK) {
        status = hf_state_of(&p->earth, &deputy, true, deputy_eci);
    }
    return status == HF_OK ? hf_eci_to_rtn(chief_eci, deputy_eci, relative_rtn) : status;
}

hf_status hf_propagator_state(hf_propagator *propagator, double time_s, double relative_rtn[6]) {
    hf_status status =
        propagator == NULL || relative_rtn == NULL ? HF_ERROR_NULL : check_time(time_s);
    if (status != HF_OK) {
        return status;
    }
    double predicted_rtn[6];
    vec_copy(6, propagator->start.relative, predicted_rtn);
    if (is_stepped(propagator->model)) {
        stepped_state(propagator, time_s, predicted_rtn);
    } else if (propagator->model == HF_MODEL_J2_ROE) {
        status = drifted_state(propagator, time_s, predicted_rtn);
    } else {
        status = advance_linear(propagator, time_s, predicted_rtn);
    }
    if (status == HF_OK && !vec_is_finite(6, predicted_rtn)) {
        status = HF_ERROR_NOT_FINITE;
    }
    if (status == HF_OK) {
        vec_copy(6, predicted_rtn, relative_rtn);
    }
    return status;
}

hf_status hf_propagator_roe(const hf_propagator *propagator, double time_s, double roe_m[6]) {
    const hf_status status =
        propagator == NULL || roe_m == NULL ? HF_ERROR_NULL : check_time(time_s);
    if (status != HF_OK || propagator->model != HF_MODEL_J2_ROE) {
        return status != HF_OK ? status : HF_ERROR_RANGE;
    }
    if (!has_node(&propagator->mean_chief)) {
        return HF_ERROR_EQUATORIAL;
    }
    hf_elements chief;
    hf_elements deputy;
    drift_pair(propagator, time_s, &chief, &deputy);
    hf_state_roe(&chief, &deputy, REFERENCE_NODE, roe_m);
    return HF_OK;
}

/* Row j is where a unit of state j at t = 0 has got to, with its rates in metres a radian. */
static hf_status responses(const hf_propagator *p, const double scale[6], double time_s,
                           hf_linear_system *rows) {
    hf_status status = HF_OK;
    *rows = (hf_linear_system){.count = 6};
    for (int j = 0; j < 6 && status == HF_OK; ++j) {
        rows->row[j][j] = scale[j];
        status = advance_linear(p, time_s, rows->row[j]);
        for (int i = 0; i < 6; ++i) {
            rows->row[j][i] /= scale[i];
        }
    }
    return status;
}

/* Each row r of the matrix solves r . response(from) = that state's response(to). */
static hf_status linear_transition(const hf_propagator *p, double from_s, double to_s,
                                   double transition[6][6]) {
    const double w = hf_rtn_frame_of(p->start.chief_eci).rate_rad_s;
    const double scale[6] = {1.0, 1.0, 1.0, w, w, w};
    hf_linear_system from;
    hf_linear_system to;
    hf_status status = responses(p, scale, from_s, &from);
    if (status == HF_OK) {
        status = responses(p, scale, to_s, &to);
    }
    for (int i = 0; i < 6 && status == HF_OK; ++i) {
        double row[6];
        for (int j = 0; j < 6; ++j) {
            row[j] = to.row[j][i];
        }
        /* The same equations for every row, so only the first can fail. */
        status = hf_solve_linear(&from, row) > 0.0 ? HF_OK : HF_ERROR_SINGULAR;
        for (int j = 0; j < 6 && status == HF_OK; ++j) {
            transition[i][j] = row[j] * scale[i] / scale[j];
        }
    }
    return status;
}

hf_status hf_transition_matrix(hf_model model, const hf_earth *earth, const double chief_eci[6],
                               double from_s, double to_s, double transition[6][6]) {
    if (transition == NULL || is_stepped(model)) {
        return transition == NULL ? HF_ERROR_NULL : HF_ERROR_RANGE;
    }
    /* A forcing moves every deputy alike, so it has no part in the matrix. */
    const hf_model unforced = model == HF_MODEL_LAWDEN_J2 ? HF_MODEL_LAWDEN : model;
    hf_propagator p;
    hf_status status = check_time(from_s) == HF_OK ? check_time(to_s) : check_time(from_s);
    if (status == HF_OK) {
        status = hf_propagator_init(&p, unforced, earth, chief_eci, chief_eci, NULL);
    }
    if (status != HF_OK || model != HF_MODEL_J2_ROE) {
        return status != HF_OK ? status : linear_transition(&p, from_s, to_s, transition);
    }
    const hf_elements chief = hf_elements_drift(earth, &p.mean_chief, (hf_decay){0}, from_s);
    hf_roe_transition(earth, &chief, to_s - from_s, transition);
    return HF_OK;
}
