#include <stddef.h>

#include "design/drift_rates.h"
#include "hillframe/design.h"
#include "math/solve.h"
#include "orbit/formation.h"
#include "orbit/rtn.h"

static const double LEAST_DETERMINANT = 1e-6;
static const double GREATEST_SPEED_RATIO = 20.0;

/* The offset is an inertial difference of states, resolved on the chief's RTN axes. */
static void deputy_of(const double chief_eci[6], const double offset[6], double deputy_eci[6]) {
    const hf_rtn_frame frame = hf_rtn_frame_of(chief_eci);
    rtn_compose(&frame, offset, deputy_eci);
    rtn_compose(&frame, &offset[3], &deputy_eci[3]);
    vec_add(6, chief_eci, deputy_eci, deputy_eci);
}

/* Solve for the first count speeds of the offset, which start at zero. */
static hf_status match_rates(const hf_earth *earth, const double chief_eci[6], int count,
                             uint32_t passes, double offset[6]) {
    const double natural_m_s =
        hf_rtn_frame_of(chief_eci).rate_rad_s * vec3_norm(offset) + fabs(offset[5]);
    double slopes[RATE_COUNT][6];
    double chief_rates[RATE_COUNT];
    double miss[RATE_COUNT];
    hf_drift_slopes(earth, chief_eci, slopes);
    hf_drift_rates(earth, chief_eci, chief_rates);
    hf_linear_system system = {.count = count};
    for (int row = 0; row < RATE_COUNT; ++row) {
        vec_copy(3, &slopes[row][3], system.row[row]);
        miss[row] = vec_dot(6, slopes[row], offset);
    }
    for (uint32_t pass = 0; pass <= passes; ++pass) {
        const double determinant = hf_solve_linear(&system, miss);
        vec_subtract(count, &offset[3], miss, &offset[3]);
        if (determinant < LEAST_DETERMINANT ||
            !(vec3_norm(&offset[3]) <= GREATEST_SPEED_RATIO * natural_m_s)) {
            return HF_ERROR_SINGULAR;
        }
        double deputy_eci[6];
        deputy_of(chief_eci, offset, deputy_eci);
        hf_drift_rates(earth, deputy_eci, miss);
        vec_subtract(RATE_COUNT, miss, chief_rates, miss);
    }
    return HF_OK;
}

static bool is_equatorial(const hf_earth *earth, const double chief_eci[6]) {
    hf_elements chief;
    return hf_elements_of(earth, chief_eci, false, &chief) == HF_OK &&
           hf_reference_for(&chief) == REFERENCE_X_AXIS;
}

hf_status hf_design_j2_invariant(const hf_earth *earth, const double chief_eci[6], uint32_t rule,
                                 const double position_rtn_m[3], double normal_speed_m_s,
                                 uint32_t passes, double deputy_eci[6]) {
    hf_status status = position_rtn_m == NULL || deputy_eci == NULL
                           ? HF_ERROR_NULL
                           : hf_orbit_check(earth, chief_eci);
    if (status != HF_OK) {
        return status;
    }
    if (rule < 1 || rule > 2 || passes > HF_DESIGN_MAX_PASSES) {
        return HF_ERROR_RANGE;
    }
    double offset[6] = {[5] = rule == 1 ? normal_speed_m_s : 0.0};
    vec_copy(3, position_rtn_m, offset);
    status = vec_is_finite(6, offset) ? match_rates(earth, chief_eci, (int)rule + 1, passes, offset)
                                      : HF_ERROR_NOT_FINITE;
    if (status == HF_ERROR_SINGULAR && rule == 2 && is_equatorial(earth, chief_eci)) {
        /* There the rate of perigee is twice the node's, so that matching one matches both. */
        vec3_scale(0.0, position_rtn_m, &offset[3]);
        status = match_rates(earth, chief_eci, 2, passes, offset);
    }
    double state_eci[6];
    if (status == HF_OK) {
        deputy_of(chief_eci, offset, state_eci);
        status = hf_orbit_check(earth, state_eci);
    }
    if (status == HF_OK) {
        vec_copy(6, state_eci, deputy_eci);
    }
    return status;
}
