#include "orbit/gauss.h"

#include "hillframe/roe.h"
#include "orbit/conic.h"

static hf_conic conic_at(const hf_elements *orbit, double cos_u, double sin_u) {
    return (hf_conic){
        .e_cos_f = orbit->ex * cos_u + orbit->ey * sin_u,
        .e_sin_f = orbit->ex * sin_u - orbit->ey * cos_u,
        .eta = sqrt(1.0 - square(orbit->ex) - square(orbit->ey)),
    };
}

void hf_gauss_effect(const hf_earth *earth, const hf_elements *orbit, double latitude_rad,
                     const double dv_rtn_m_s[3], double change_m[6]) {
    const double c = cos(latitude_rad);
    const double s = sin(latitude_rad);
    const hf_conic conic = conic_at(orbit, c, s);
    const double eta = conic.eta;
    const double rho = 1.0 + conic.e_cos_f;
    const double scale_s = eta / mean_motion_rad_s(earth->mu_m3_s2, orbit->a_m);
    const double radial_m = scale_s * dv_rtn_m_s[0];
    const double along_m = scale_s * dv_rtn_m_s[1] / rho;
    const double normal_m = scale_s * dv_rtn_m_s[2] / rho;
    change_m[HF_ROE_DA] = 2.0 * (conic.e_sin_f * radial_m + rho * rho * along_m) / (eta * eta);
    change_m[HF_ROE_DLAMBDA] =
        ((1.0 + rho) * conic.e_sin_f * along_m - conic.e_cos_f * radial_m) / (1.0 + eta) -
        2.0 * eta / rho * radial_m;
    change_m[HF_ROE_DEX] = s * radial_m + ((1.0 + rho) * c + orbit->ex) * along_m;
    change_m[HF_ROE_DEY] = -c * radial_m + ((1.0 + rho) * s + orbit->ey) * along_m;
    change_m[HF_ROE_DIX] = c * normal_m;
    change_m[HF_ROE_DIY] = s * normal_m;
}

double hf_true_latitude_rad(const hf_elements *orbit) {
    const double e = norm_of(orbit->ex, orbit->ey);
    const double perigee_rad = atan2(orbit->ey, orbit->ex);
    double anomaly = 0.0;
    if (hf_solve_kepler(orbit->mean_latitude_rad - perigee_rad, e, &anomaly) != HF_OK) {
        return (double)NAN;
    }
    return perigee_rad + atan2(sqrt(1.0 - e * e) * sin(anomaly), cos(anomaly) - e);
}

double hf_mean_latitude_rad(const hf_elements *orbit, double latitude_rad) {
    const hf_conic conic = conic_at(orbit, cos(latitude_rad), sin(latitude_rad));
    return latitude_rad - conic_equation_of_centre(&conic);
}
