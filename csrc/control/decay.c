/* Drag shows as a steady change of mean da. The navigation filter's empirical accelerations forget
 * it within an orbit, so it is measured here, over many. */
#include "control/laws.h"

/* What the mean-element map leaves in da, for each metre of the formation's size. */
static const double MAP_ERROR = 2e-4;
/* Successive estimates share their errors. */
static const double CORRELATION_MARGIN = 3.0;
static const double MEMORY_ORBITS = 100.0;
/* A jump of this many sigmas is a bad burn or a restart, and not drag. */
static const double GATE_SIGMAS = 5.0;

enum { DA = 0, CROSS = 1, RATE = 2 };

void hf_decay_observe(hf_decay_filter *filter, const hf_situation *now) {
    const double *roe_m = now->mean.roe_m;
    const double noise_m2 = square(CORRELATION_MARGIN * now->sigma.da_m) +
                            square(MAP_ERROR) * vec_dot(5, &roe_m[1], &roe_m[1]);
    const double usual_m_s = 2.0 * now->parameters->navigation.empirical_floor_m_s2 / now->n_rad_s;
    double *p = filter->covariance;
    if (!filter->started) {
        *filter = (hf_decay_filter){
            true, now->time_s, roe_m[HF_ROE_DA], 0.0, {noise_m2, 0.0, square(3.0 * usual_m_s)}};
        return;
    }
    const double interval_s = now->time_s - filter->time_s;
    filter->time_s = now->time_s;
    filter->da_m += filter->rate_m_s * interval_s;
    p[DA] += interval_s * (2.0 * p[CROSS] + interval_s * p[RATE]);
    p[CROSS] += interval_s * p[RATE];
    p[RATE] += (square(usual_m_s) + square(filter->rate_m_s)) * interval_s /
               (MEMORY_ORBITS * now->orbit_s);

    const double innovation_m = roe_m[HF_ROE_DA] - filter->da_m;
    if (square(innovation_m) > square(GATE_SIGMAS) * (p[DA] + noise_m2)) {
        p[DA] += square(GATE_SIGMAS * innovation_m);
    }
    const double variance_m2 = p[DA] + noise_m2;
    filter->da_m += p[DA] / variance_m2 * innovation_m;
    filter->rate_m_s += p[CROSS] / variance_m2 * innovation_m;
    p[RATE] -= square(p[CROSS]) / variance_m2;
    p[CROSS] *= noise_m2 / variance_m2;
    p[DA] *= noise_m2 / variance_m2;
}

void hf_decay_note_burn(hf_decay_filter *filter, const hf_thruster_parameters *thruster,
                        const double change_m[6]) {
    /* The map from a burn to mean elements is itself good only to a few J2. */
    const double share = 0.005 + thruster->magnitude_sigma + 2.0 * thruster->pointing_sigma_rad;
    filter->da_m += change_m[HF_ROE_DA];
    filter->covariance[DA] += square(share) * vec_dot(6, change_m, change_m);
}
