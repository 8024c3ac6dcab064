/* Designs in mean elements, and their drift. */
#include <stddef.h>

#include "hillframe/design.h"
#include "hillframe/roe.h"
#include "orbit/conic.h"
#include "orbit/secular.h"

static const double YEAR_S = 365.25 * 86400.0;
static const double GREATEST_DISTORTION = 0.01;

hf_status hf_design_leader_follower(const hf_earth *earth, const double chief_eci[6],
                                    double separation_m, double deputy_eci[6]) {
    hf_elements deputy;
    const hf_status status = hf_elements_of(earth, chief_eci, true, &deputy);
    if (status != HF_OK) {
        return status;
    }
    deputy.mean_latitude_rad += separation_m / deputy.a_m;
    return hf_state_of(earth, &deputy, true, deputy_eci);
}

static hf_drift_budget budget_of(const hf_earth *earth, hf_elements chief,
                                 const double stated_m[6]) {
    /* The node's drift has a limit on the equator, which a nudge finds. */
    chief.i_rad = fmax(chief.i_rad, 1e-12);
    const hf_roe_rates rates = hf_roe_rates_of(earth, &chief);
    const double n = mean_motion_rad_s(earth->mu_m3_s2, chief.a_m);
    const double period_s = HF_TWO_PI / n;
    double roe_m[6];
    vec_copy(6, stated_m, roe_m);
    double turn_rad = 0.0; /* of the inclination vector, from the axes that it is stated on */
    if (hf_reference_for(&chief) == REFERENCE_X_AXIS) {
        hf_turn_vectors(hf_x_axis_rad(&chief), roe_m);
        turn_rad = hf_secular_rates_of(earth, &chief).raan_rad_s * cos(chief.i_rad) * period_s;
    }
    const double along_m = period_s * vec_dot(6, rates.row[HF_ROE_DLAMBDA], roe_m);
    const double across_m = period_s * vec_dot(6, rates.row[HF_ROE_DIY], roe_m);
    const double node_rad = across_m / (chief.a_m * sin(chief.i_rad));
    const double normal_m_s =
        n * hypot(turn_rad * roe_m[HF_ROE_DIY], across_m + turn_rad * roe_m[HF_ROE_DIX]);
    const double radial_m_s = 0.5 * n * fabs(along_m);
    return (hf_drift_budget){
        .offset_m = roe_m[HF_ROE_DA] - along_m / (period_s * rates.row[HF_ROE_DLAMBDA][HF_ROE_DA]),
        .node_rad = node_rad,
        .latitude_rad = along_m / chief.a_m - node_rad * cos(chief.i_rad),
        .along_track_m = along_m,
        .normal_burn_m_s = normal_m_s,
        .radial_burn_m_s = radial_m_s,
        .yearly_m_s = (normal_m_s + radial_m_s) * YEAR_S / period_s,
    };
}

hf_status hf_drift_budget_of(const hf_earth *earth, const double chief_eci[6],
                             const double roe_m[6], hf_drift_budget *budget) {
    if (roe_m == NULL || budget == NULL) {
        return HF_ERROR_NULL;
    }
    hf_elements chief;
    const hf_status status = hf_elements_of(earth, chief_eci, true, &chief);
    if (status != HF_OK || !vec_is_finite(6, roe_m)) {
        return status != HF_OK ? status : HF_ERROR_NOT_FINITE;
    }
    *budget = budget_of(earth, chief, roe_m);
    return HF_OK;
}

hf_status hf_design_offset(const hf_earth *earth, const double chief_eci[6], const double roe_m[6],
                           double deputy_eci[6]) {
    hf_drift_budget budget;
    const hf_status status = hf_drift_budget_of(earth, chief_eci, roe_m, &budget);
    if (status != HF_OK) {
        return status;
    }
    double offset_roe_m[6];
    vec_copy(6, roe_m, offset_roe_m);
    offset_roe_m[HF_ROE_DA] = budget.offset_m;
    return hf_from_stated(earth, chief_eci, offset_roe_m, true, REFERENCE_UNCHOSEN, deputy_eci);
}

hf_status hf_design_helix(const hf_earth *earth, const double chief_eci[6], double de_m,
                          double di_m, double phase_rad, double separation_m,
                          double deputy_eci[6]) {
    const double x = cos(phase_rad);
    const double y = sin(phase_rad);
    double roe_m[6] = {0.0, separation_m, de_m * x, de_m * y, di_m * x, di_m * y};
    hf_elements chief;
    const hf_status status = hf_elements_of(earth, chief_eci, true, &chief);
    if (status != HF_OK || !vec_is_finite(6, roe_m)) {
        return status != HF_OK ? status : HF_ERROR_NOT_FINITE;
    }
    /* D'Amico's elements measure each orbit from its own node, which bends the shape by this. */
    const double distortion = (hypot(chief.ex, chief.ey) + fabs(di_m) / chief.a_m) *
                              fabs(cos(chief.i_rad)) / sin(chief.i_rad);
    if (hf_reference_for(&chief) == REFERENCE_X_AXIS || distortion <= GREATEST_DISTORTION) {
        return hf_design_offset(earth, chief_eci, roe_m, deputy_eci);
    }
    roe_m[HF_ROE_DA] = budget_of(earth, chief, roe_m).offset_m;
    const hf_elements bent = hf_stated_deputy(&chief, roe_m, REFERENCE_NODE);
    const hf_formation as_bent = hf_formation_between(&chief, &bent);
    /* The bend fades out by twice the limit, so that like chiefs get like designs. */
    const double kept = 2.0 - distortion / GREATEST_DISTORTION;
    for (int index = 0; kept > 0.0 && index < 6; ++index) {
        roe_m[index] += kept * (as_bent.roe_m[index] - roe_m[index]);
    }
    hf_turn_vectors(-hf_x_axis_rad(&chief), roe_m);
    return hf_from_stated(earth, chief_eci, roe_m, true, REFERENCE_X_AXIS, deputy_eci);
}
