#include "control/targeting.h"

#include <stddef.h>

#include "math/solve.h"
#include "models/dynamics.h"

enum { NEWTON_PASSES = 2 };

/* Shares of the usual response: under the first an arc is singular, and the second damps. */
static const double SINGULAR = 0.1;
static const double DAMPING = 0.02;

hf_status hf_arc_between(const hf_situation *now, double burn_time_s, double arrival_time_s,
                         hf_arc *arc) {
    *arc = (hf_arc){.earth = &now->parameters->earth, .interval_s = arrival_time_s - burn_time_s};
    arc->reach_s = fmin(fabs(arc->interval_s), 1.0 / now->n_rad_s);
    hf_states_at(now, burn_time_s, arc->chief_eci, arc->deputy_eci);
    vec_add(6, arc->chief_eci, arc->deputy_eci, arc->deputy_eci);
    hf_status status = HF_OK;
    for (int axis = 0; axis < 3 && status == HF_OK; ++axis) {
        arc->response[axis][3 + axis] = 1.0;
        status = hf_lawden_advance(arc->earth, arc->chief_eci, false, arc->interval_s,
                                   arc->response[axis]);
    }
    return status;
}

hf_status hf_arc_arrival(const hf_arc *arc, const double dv_rtn_m_s[3], double arrival_rtn[6]) {
    const hf_rtn_frame frame = hf_rtn_frame_of(arc->deputy_eci);
    double deputy_eci[6] = {0.0};
    rtn_compose(&frame, dv_rtn_m_s, &deputy_eci[3]);
    vec_add(6, arc->deputy_eci, deputy_eci, deputy_eci);
    hf_propagator propagator;
    const hf_status status = hf_propagator_init(&propagator, HF_MODEL_J2_ROE, arc->earth,
                                                arc->chief_eci, deputy_eci, NULL);
    return status == HF_OK ? hf_propagator_state(&propagator, arc->interval_s, arrival_rtn)
                           : status;
}

void hf_arc_correct(const hf_arc *arc, const double aim_rtn_m[3], double dv_rtn_m_s[3],
                    double arrival_rtn[6]) {
    double miss_m[3];
    double step_m_s[3];
    vec_subtract(3, aim_rtn_m, arrival_rtn, miss_m);
    hf_linear_system normal = {.count = 3};
    for (int i = 0; i < 3; ++i) {
        step_m_s[i] = vec3_dot(arc->response[i], miss_m);
        for (int j = 0; j < 3; ++j) {
            normal.row[i][j] = vec3_dot(arc->response[i], arc->response[j]);
        }
        normal.row[i][i] += square(DAMPING * arc->reach_s);
    }
    if (hf_solve_linear(&normal, step_m_s) > 0.0) {
        vec_add(3, dv_rtn_m_s, step_m_s, dv_rtn_m_s);
        for (int i = 0; i < 6; ++i) {
            for (int axis = 0; axis < 3; ++axis) {
                arrival_rtn[i] += arc->response[axis][i] * step_m_s[axis];
            }
        }
    }
}

hf_status hf_arc_solve(const hf_arc *arc, const double aim_rtn_m[3], double dv_rtn_m_s[3],
                       double arrival_rtn[6]) {
    const double none[3] = {0.0};
    vec_copy(3, none, dv_rtn_m_s);
    for (int pass = 0; pass < NEWTON_PASSES; ++pass) {
        const hf_status status = hf_arc_arrival(arc, dv_rtn_m_s, arrival_rtn);
        if (status != HF_OK) {
            return status;
        }
        hf_arc_correct(arc, aim_rtn_m, dv_rtn_m_s, arrival_rtn);
    }
    return HF_OK;
}

/* The determinant over the norm is the least singular value, to within a factor of 1.4. */
bool hf_arc_is_singular_in_plane(const hf_arc *arc) {
    const double *radial = arc->response[0];
    const double *along = arc->response[1];
    const double norm_s = sqrt(vec_dot(2, radial, radial) + vec_dot(2, along, along));
    return fabs(radial[0] * along[1] - radial[1] * along[0]) < SINGULAR * arc->reach_s * norm_s;
}

bool hf_arc_is_singular_out_of_plane(const hf_arc *arc) {
    return fabs(arc->response[2][2]) < SINGULAR * arc->reach_s;
}
