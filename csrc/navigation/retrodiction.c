/* A late measurement is compared with the present state followed back to its time, so that no
 * history is kept and order does not matter. Process noise over HF_MAX_AGE_S is left out.
 * Source: Bar-Shalom, IEEE Trans. Aerospace and Electronic Systems 38(3), 2002, algorithm C. */
#include "models/dynamics.h"
#include "navigation/filters.h"

void hf_retrodict(const hf_navigation *navigation, const hf_parameters *parameters, double age_s,
                  hf_past *past) {
    const hf_relative_filter *filter = &navigation->relative;
    const hf_earth *earth = &parameters->earth;
    const double *present_eci = navigation->chief.state_eci;
    const double since_burn_s = navigation->time_s - navigation->burn.time_s;
    const bool spans_burn =
        !navigation->burn_pending && since_burn_s > 0.0 && since_burn_s <= age_s;
    double chief_eci[6];
    vec_copy(6, present_eci, chief_eci);
    vec_copy(6, filter->state, past->offset_eci);
    past->burn_variance_m2_s2 = 0.0;
    if (spans_burn) {
        const double *dv_rtn_m_s = navigation->burn.dv_rtn_m_s;
        double deputy_eci[6];
        double dv_eci_m_s[3];
        hf_j2_nonlinear_step(earth, -since_burn_s, chief_eci, past->offset_eci);
        vec_add(6, chief_eci, past->offset_eci, deputy_eci);
        const hf_rtn_frame frame = hf_rtn_frame_of(deputy_eci);
        rtn_compose(&frame, dv_rtn_m_s, dv_eci_m_s);
        vec_subtract(3, &past->offset_eci[3], dv_eci_m_s, &past->offset_eci[3]);
        past->burn_variance_m2_s2 =
            vec3_dot(dv_rtn_m_s, dv_rtn_m_s) * (square(parameters->thruster.magnitude_sigma) +
                                                square(parameters->thruster.pointing_sigma_rad));
    }
    hf_j2_nonlinear_step(earth, (spans_burn ? since_burn_s : 0.0) - age_s, chief_eci,
                         past->offset_eci);
    hf_gradient_transition(earth->mu_m3_s2, present_eci, chief_eci, -age_s, &past->transition);
}
