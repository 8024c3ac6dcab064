#include "hillframe/roe.h"

#include <stddef.h>

#include "math/vector.h"
#include "orbit/conic.h"
#include "orbit/formation.h"

/* Nearer to the equator than this, rounding in the node passes a millimetre of dlambda. */
static const double MIN_SIN_I = 1e-6;

static hf_status elements_of(const hf_earth *earth, const double osculating_eci[6], bool mean,
                             hf_elements *elements) {
    if (!mean) {
        return hf_state_to_elements(earth, osculating_eci, elements);
    }
    double mean_eci[6];
    const hf_status status = hf_osculating_to_mean(earth, osculating_eci, mean_eci);
    return status == HF_OK ? hf_state_to_elements(earth, mean_eci, elements) : status;
}

static hf_status chief_elements_of(const hf_earth *earth, const double osculating_eci[6], bool mean,
                                   hf_elements *elements) {
    const hf_status status = elements_of(earth, osculating_eci, mean, elements);
    return status == HF_OK && sin(elements->i_rad) < MIN_SIN_I ? HF_ERROR_EQUATORIAL : status;
}

static hf_formation formation_between(const hf_elements *chief, const hf_elements *deputy) {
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
        status = elements_of(earth, deputy_eci, mean, &deputy);
    }
    if (status == HF_OK) {
        *formation = formation_between(&chief, &deputy);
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

hf_secular_rates hf_secular_rates_of(const hf_earth *earth, const hf_elements *mean) {
    const double n = mean_motion_rad_s(earth->mu_m3_s2, mean->a_m);
    const double eta_squared = 1.0 - square(mean->ex) - square(mean->ey);
    const double scale = 0.75 * n * earth->j2 * square(earth->radius_m / (mean->a_m * eta_squared));
    const double cos_i = cos(mean->i_rad);
    hf_secular_rates rates;
    rates.raan_rad_s = -2.0 * scale * cos_i;
    rates.perigee_rad_s = scale * (5.0 * square(cos_i) - 1.0);
    rates.latitude_rad_s =
        n + rates.perigee_rad_s + scale * sqrt(eta_squared) * (3.0 * square(cos_i) - 1.0);
    return rates;
}

static hf_elements drift(const hf_earth *earth, const hf_elements *mean, double interval_s) {
    const hf_secular_rates rates = hf_secular_rates_of(earth, mean);
    const double cos_turn = cos(rates.perigee_rad_s * interval_s);
    const double sin_turn = sin(rates.perigee_rad_s * interval_s);
    hf_elements later = *mean;
    later.mean_latitude_rad += rates.latitude_rad_s * interval_s;
    later.raan_rad += rates.raan_rad_s * interval_s;
    later.ex = cos_turn * mean->ex - sin_turn * mean->ey;
    later.ey = sin_turn * mean->ex + cos_turn * mean->ey;
    return later;
}

hf_formation hf_formation_drift(const hf_earth *earth, const hf_formation *mean,
                                double interval_s) {
    const hf_elements deputy = hf_formation_deputy(mean);
    const hf_elements later_chief = drift(earth, &mean->chief, interval_s);
    const hf_elements later_deputy = drift(earth, &deputy, interval_s);
    return formation_between(&later_chief, &later_deputy);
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
    if (!mean) {
        return hf_elements_to_state(earth, &deputy, deputy_eci);
    }
    double mean_eci[6];
    status = hf_elements_to_state(earth, &deputy, mean_eci);
    return status == HF_OK ? hf_mean_to_osculating(earth, mean_eci, deputy_eci) : status;
}
