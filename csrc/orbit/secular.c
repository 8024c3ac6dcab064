#include "orbit/secular.h"

#include "hillframe/roe.h"
#include "orbit/conic.h"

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

double hf_along_track_rate_rad_s(const hf_earth *earth, const hf_elements *chief,
                                 const hf_elements *deputy) {
    const hf_secular_rates ours = hf_secular_rates_of(earth, chief);
    const hf_secular_rates theirs = hf_secular_rates_of(earth, deputy);
    return theirs.latitude_rad_s - ours.latitude_rad_s +
           (theirs.raan_rad_s - ours.raan_rad_s) * cos(chief->i_rad);
}

static hf_elements decayed(const hf_elements *mean, hf_decay decay, double interval_s) {
    hf_elements later = *mean;
    later.a_m += decay.a_m_s * interval_s;
    const double e = sqrt(square(mean->ex) + square(mean->ey));
    if (e > 0.0) {
        later.ex += decay.e_1_s * interval_s * mean->ex / e;
        later.ey += decay.e_1_s * interval_s * mean->ey / e;
    }
    return later;
}

hf_elements hf_elements_drift(const hf_earth *earth, const hf_elements *mean, hf_decay decay,
                              double interval_s) {
    /* The rates change linearly with the decay, so those of mid-interval are their mean. */
    const hf_elements middle = decayed(mean, decay, 0.5 * interval_s);
    const hf_secular_rates rates = hf_secular_rates_of(earth, &middle);
    const double cos_turn = cos(rates.perigee_rad_s * interval_s);
    const double sin_turn = sin(rates.perigee_rad_s * interval_s);
    hf_elements later = decayed(mean, decay, interval_s);
    const double ex = later.ex;
    later.mean_latitude_rad += rates.latitude_rad_s * interval_s;
    later.raan_rad += rates.raan_rad_s * interval_s;
    later.ex = cos_turn * ex - sin_turn * later.ey;
    later.ey = sin_turn * ex + cos_turn * later.ey;
    return later;
}

hf_formation hf_formation_drift(const hf_earth *earth, const hf_formation *mean, hf_decay decay,
                                double interval_s) {
    const hf_elements deputy = hf_formation_deputy(mean);
    const hf_elements later_chief =
        hf_elements_drift(earth, &mean->chief, (hf_decay){0}, interval_s);
    const hf_elements later_deputy = hf_elements_drift(earth, &deputy, decay, interval_s);
    return hf_formation_between(&later_chief, &later_deputy);
}

/* The slopes of hf_secular_rates_of in a, ex, ey and i. The eccentricity vector's rows hold only
 * what the deputy's different rate of perigee adds to the turn that both orbits share.
 * Regular elements measure perigee in the chief's plane, so that the node's motion counts too.
 * In: the inclination's cosine and sine. */
static hf_roe_rates differential_rates(const hf_earth *earth, const hf_elements *chief, double c,
                                       double s, bool regular) {
    const double n = mean_motion_rad_s(earth->mu_m3_s2, chief->a_m);
    const double eta2 = 1.0 - square(chief->ex) - square(chief->ey);
    const double k = 0.75 * n * earth->j2 * square(earth->radius_m / (chief->a_m * eta2));
    const double anomaly = k * sqrt(eta2) * (3.0 * c * c - 1.0);
    const double perigee = k * (5.0 * c * c - 1.0);
    const double node = -2.0 * k * c;
    const double ex = chief->ex / eta2;
    const double ey = chief->ey / eta2;
    const double d_anomaly[6] = {
        -1.5 * n - 3.5 * anomaly,      0.0, 3.0 * anomaly * ex, 3.0 * anomaly * ey,
        -6.0 * k * sqrt(eta2) * c * s, 0.0};
    const double d_perigee[6] = {-3.5 * perigee,    0.0, 4.0 * perigee * ex, 4.0 * perigee * ey,
                                 -10.0 * k * c * s, 0.0};
    const double d_node[6] = {-3.5 * node, 0.0, 4.0 * node * ex, 4.0 * node * ey, 2.0 * k * s, 0.0};
    hf_roe_rates rates = {0};
    for (int j = 0; j < 6; ++j) {
        rates.row[HF_ROE_DLAMBDA][j] = d_anomaly[j] + d_perigee[j] + c * d_node[j];
        const double d_turn = d_perigee[j] + (regular ? c * d_node[j] : 0.0);
        rates.row[HF_ROE_DEX][j] = -chief->ey * d_turn;
        rates.row[HF_ROE_DEY][j] = chief->ex * d_turn;
        rates.row[HF_ROE_DIY][j] = s * d_node[j];
    }
    return rates;
}

hf_roe_rates hf_roe_rates_of(const hf_earth *earth, const hf_elements *chief) {
    const double turn_rad_s = hf_secular_rates_of(earth, chief).perigee_rad_s;
    hf_roe_rates rates =
        differential_rates(earth, chief, cos(chief->i_rad), sin(chief->i_rad), true);
    rates.row[HF_ROE_DEX][HF_ROE_DEY] -= turn_rad_s;
    rates.row[HF_ROE_DEY][HF_ROE_DEX] += turn_rad_s;
    return rates;
}

/* The differential rates are constant on axes that turn with the chief's perigee. */
void hf_roe_transition(const hf_earth *earth, const hf_elements *chief, double interval_s,
                       double transition[6][6]) {
    const hf_roe_rates rates =
        differential_rates(earth, chief, cos(chief->i_rad), sin(chief->i_rad), false);
    const double turn_rad = hf_secular_rates_of(earth, chief).perigee_rad_s * interval_s;
    for (int j = 0; j < 6; ++j) {
        for (int i = 0; i < 6; ++i) {
            transition[i][j] = (i == j ? 1.0 : 0.0) + rates.row[i][j] * interval_s;
        }
        const double x = transition[HF_ROE_DEX][j];
        const double y = transition[HF_ROE_DEY][j];
        transition[HF_ROE_DEX][j] = cos(turn_rad) * x - sin(turn_rad) * y;
        transition[HF_ROE_DEY][j] = sin(turn_rad) * x + cos(turn_rad) * y;
    }
}
