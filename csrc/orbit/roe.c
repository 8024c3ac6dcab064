#include "hillframe/roe.h"

#include <stddef.h>

#include "math/vector.h"
#include "orbit/formation.h"

hf_status hf_elements_of(const hf_earth *earth, const double osculating_eci[6], bool mean,
                         hf_elements *elements) {
    if (!mean) {
        return hf_state_to_elements(earth, osculating_eci, elements);
    }
    double mean_eci[6];
    const hf_status status = hf_osculating_to_mean(earth, osculating_eci, mean_eci);
    return status == HF_OK ? hf_state_to_elements(earth, mean_eci, elements) : status;
}

hf_status hf_state_of(const hf_earth *earth, const hf_elements *elements, bool mean,
                      double osculating_eci[6]) {
    if (!mean) {
        return hf_elements_to_state(earth, elements, osculating_eci);
    }
    double mean_eci[6];
    const hf_status status = hf_elements_to_state(earth, elements, mean_eci);
    return status == HF_OK ? hf_mean_to_osculating(earth, mean_eci, osculating_eci) : status;
}

static hf_status chief_elements_of(const hf_earth *earth, const double osculating_eci[6], bool mean,
                                   hf_elements *elements) {
    const hf_status status = hf_elements_of(earth, osculating_eci, mean, elements);
    return status == HF_OK && !has_node(elements) ? HF_ERROR_EQUATORIAL : status;
}

hf_formation hf_formation_between(const hf_elements *chief, const hf_elements *deputy) {
    const double node_rad = hf_wrap_angle(deputy->raan_rad - chief->raan_rad);
    const double latitude_rad = deputy->mean_latitude_rad - chief->mean_latitude_rad;
    const double a_m = chief->a_m;
    hf_formation formation = {.chief = *chief};
    formation.roe_m[HF_ROE_DA] = deputy->a_m - a_m;
    formation.roe_m[HF_ROE_DLAMBDA] =
        a_m * hf_wrap_angle(latitude_rad + node_rad * cos(chief->i_rad));
    formation.roe_m[HF_ROE_DEX] = a_m * (deputy->ex - chief->ex);
    formation.roe_m[HF_ROE_DEY] = a_m * (deputy->ey - chief->ey);
    formation.roe_m[HF_ROE_DIX] = a_m * (deputy->i_rad - chief->i_rad);
    formation.roe_m[HF_ROE_DIY] = a_m * node_rad * sin(chief->i_rad);
    return formation;
}

hf_status hf_formation_of(const hf_earth *earth, const double chief_eci[6],
                          const double deputy_eci[6], bool mean, hf_formation *formation) {
    hf_elements chief;
    hf_elements deputy;
    hf_status status = chief_elements_of(earth, chief_eci, mean, &chief);
    if (status == HF_OK) {
        status = hf_elements_of(earth, deputy_eci, mean, &deputy);
    }
    if (status == HF_OK) {
        *formation = hf_formation_between(&chief, &deputy);
    }
    return status;
}

hf_elements hf_formation_deputy(const hf_formation *formation) {
    const hf_elements *chief = &formation->chief;
    const double *roe_m = formation->roe_m;
    const double node_rad = roe_m[HF_ROE_DIY] / (chief->a_m * sin(chief->i_rad));
    return (hf_elements){
        .a_m = chief->a_m + roe_m[HF_ROE_DA],
        .mean_latitude_rad = chief->mean_latitude_rad + roe_m[HF_ROE_DLAMBDA] / chief->a_m -
                             node_rad * cos(chief->i_rad),
        .ex = chief->ex + roe_m[HF_ROE_DEX] / chief->a_m,
        .ey = chief->ey + roe_m[HF_ROE_DEY] / chief->a_m,
        .i_rad = chief->i_rad + roe_m[HF_ROE_DIX] / chief->a_m,
        .raan_rad = chief->raan_rad + node_rad,
    };
}

hf_status hf_to_roe(const hf_earth *earth, const double chief_eci[6], const double deputy_eci[6],
                    bool mean, double roe_m[6]) {
    if (roe_m == NULL) {
        return HF_ERROR_NULL;
    }
    hf_formation formation;
    const hf_status status = hf_formation_of(earth, chief_eci, deputy_eci, mean, &formation);
    if (status == HF_OK) {
        vec_copy(6, formation.roe_m, roe_m);
    }
    return status;
}

hf_status hf_from_roe(const hf_earth *earth, const double chief_eci[6], const double roe_m[6],
                      bool mean, double deputy_eci[6]) {
    if (roe_m == NULL || deputy_eci == NULL) {
        return HF_ERROR_NULL;
    }
    hf_formation formation;
    hf_status status = chief_elements_of(earth, chief_eci, mean, &formation.chief);
    if (status != HF_OK) {
        return status;
    }
    const double half_turn_m = HF_PI * formation.chief.a_m;
    if (fabs(roe_m[HF_ROE_DLAMBDA]) > half_turn_m ||
        fabs(roe_m[HF_ROE_DIY]) > half_turn_m * sin(formation.chief.i_rad)) {
        return HF_ERROR_RANGE;
    }
    vec_copy(6, roe_m, formation.roe_m);
    const hf_elements deputy = hf_formation_deputy(&formation);
    return hf_state_of(earth, &deputy, mean, deputy_eci);
}
