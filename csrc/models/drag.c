/* Gauss's equations for a drag against the velocity, averaged over the eccentric anomaly. */
#include "models/dynamics.h"
#include "orbit/conic.h"

enum { POINTS = 24 };

/* Air this many scale heights above perigee adds nothing. */
static const double TOP_SCALE_HEIGHTS = 30.0;

hf_decay hf_decay_of(const hf_earth *earth, const hf_elements *mean, const hf_drag *drag) {
    const double e = norm_of(mean->ex, mean->ey);
    const double n = mean_motion_rad_s(earth->mu_m3_s2, mean->a_m);
    const double heights = mean->a_m * e / drag->scale_height_m;
    const double last_rad =
        2.0 * heights > TOP_SCALE_HEIGHTS ? acos(1.0 - TOP_SCALE_HEIGHTS / heights) : HF_PI;
    hf_decay decay = {0};
    for (int point = 0; point < POINTS; ++point) {
        const double cosine = cos(last_rad * (point + 0.5) / POINTS);
        const double speed = sqrt((1.0 + e * cosine) / (1.0 - e * cosine)); /* over n a */
        const double braking_m_s2 = drag->perigee_m_s2 * square(speed) * (1.0 - e) / (1.0 + e) *
                                    exp(heights * (cosine - 1.0));
        const double share_m_s = 2.0 * braking_m_s2 * last_rad / (HF_PI * POINTS * n);
        decay.a_m_s -= share_m_s * speed * (1.0 - e * cosine);
        decay.e_1_s -= share_m_s * (1.0 - e * e) * cosine / (speed * mean->a_m);
    }
    return decay;
}
