#include "hillframe/frames.h"

#include <stddef.h>

#include "math/vector.h"
#include "orbit/rtn.h"

hf_rtn_frame hf_rtn_frame_of(const double state_eci[6]) {
    double momentum[3];
    vec3_cross(state_eci, &state_eci[3], momentum);
    const double momentum_m2_s = vec3_norm(momentum);
    const double radius_m = vec3_norm(state_eci);
    const double per_radius = 1.0 / radius_m;
    const double per_momentum = 1.0 / momentum_m2_s;
    /* By components, which stay in registers. A struct that is filled in parts is then copied. */
    const double r[3] = {per_radius * state_eci[0], per_radius * state_eci[1],
                         per_radius * state_eci[2]};
    const double n[3] = {per_momentum * momentum[0], per_momentum * momentum[1],
                         per_momentum * momentum[2]};
    double t[3];
    vec3_cross(n, r, t);
    return (hf_rtn_frame){
        .axis_eci = {{r[0], r[1], r[2]}, {t[0], t[1], t[2]}, {n[0], n[1], n[2]}},
        .radius_m = radius_m,
        .radial_speed_m_s = vec3_dot(r, &state_eci[3]),
        .rate_rad_s = momentum_m2_s * square(per_radius),
    };
}

void hf_rtn_to_offset(const hf_rtn_frame *frame, const double relative_rtn[6],
                      double offset_eci[6]) {
    const double velocity_rtn[3] = {
        relative_rtn[3] - frame->rate_rad_s * relative_rtn[1],
        relative_rtn[4] + frame->rate_rad_s * relative_rtn[0],
        relative_rtn[5],
    };
    rtn_compose(frame, relative_rtn, offset_eci);
    rtn_compose(frame, velocity_rtn, &offset_eci[3]);
}

static hf_status check_arguments(const double *chief_eci, const double *other,
                                 const double *output) {
    if (chief_eci == NULL || other == NULL || output == NULL) {
        return HF_ERROR_NULL;
    }
    if (!vec_is_finite(6, chief_eci) || !vec_is_finite(6, other)) {
        return HF_ERROR_NOT_FINITE;
    }
    double momentum[3];
    vec3_cross(chief_eci, &chief_eci[3], momentum);
    const double greatest = vec3_norm(chief_eci) * vec3_norm(&chief_eci[3]);
    return vec3_norm(momentum) > 1e-12 * greatest ? HF_OK : HF_ERROR_NO_PLANE;
}

hf_status hf_eci_to_rtn(const double chief_eci[6], const double deputy_eci[6],
                        double relative_rtn[6]) {
    const hf_status status = check_arguments(chief_eci, deputy_eci, relative_rtn);
    if (status == HF_OK) {
        const hf_rtn_frame frame = hf_rtn_frame_of(chief_eci);
        double offset_eci[6];
        vec_subtract(6, deputy_eci, chief_eci, offset_eci);
        hf_rtn_from_offset(&frame, offset_eci, relative_rtn);
    }
    return status;
}

hf_status hf_rtn_to_eci(const double chief_eci[6], const double relative_rtn[6],
                        double deputy_eci[6]) {
    const hf_status status = check_arguments(chief_eci, relative_rtn, deputy_eci);
    if (status == HF_OK) {
        const hf_rtn_frame frame = hf_rtn_frame_of(chief_eci);
        double offset_eci[6];
        hf_rtn_to_offset(&frame, relative_rtn, offset_eci);
        vec_add(6, chief_eci, offset_eci, deputy_eci);
    }
    return status;
}
