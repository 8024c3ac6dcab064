/* A small burn that fails has no reading rejected, nor has any with a bearing alone, where it looks
 * like a longer range. So each recent burn has a state for its own scale error, with a prior too
 * small to change the estimate. That state gathers the evidence of the generalised likelihood ratio
 * test (Willsky and Jones, IEEE Trans. Automatic Control 21(1), 1976). Once the evidence is strong,
 * the prior is widened, which gives the estimate that a filter with that prior would have had all
 * along.
 *
 * The states are those of a position's bias, which such a filter has no use for. */
#include "estimation/extended.h"

#if IS_EXTENDED

enum { N = HF_RELATIVE_STATES, PROBES = 3 };

static const double PROBE_VARIANCE = 1e-6;
static const double FAILED_VARIANCE = 1.0;
static const double SURE_SIGMAS = 3.5;
/* A scale error under this is no failure. */
static const double LEAST_FAILURE = 0.15;
/* Burns within this share one state, so that three last until a camera has seen their effect. */
static const double SHARED_S = 1200.0;

/* A mistrusted thruster has one state for all its burns, wide open, so that a dead one is learnt.
 */
void hf_probe_burn(hf_navigation *navigation, const double dv_eci_m_s[3]) {
    hf_relative_filter *filter = &navigation->relative;
    hf_burn_probes *probes = &navigation->probes;
    const hf_bias *last = &filter->biases[probes->newest % PROBES];
    const bool is_open = last->d > 2.0 * PROBE_VARIANCE;
    const bool is_shared = is_mistrusted(navigation)
                               ? is_open
                               : !is_open && fabs(navigation->time_s - probes->since_s) < SHARED_S;
    if (!(filter->has_biases && last->is_estimated && is_shared)) {
        *probes = (hf_burn_probes){true, (probes->newest + 1U) % PROBES, navigation->time_s};
        hf_reset_bias(filter, probes->newest,
                      is_mistrusted(navigation) ? FAILED_VARIANCE : PROBE_VARIANCE);
    }
    hf_bias *probe = &filter->biases[probes->newest % PROBES];
    double *velocity_m_s = &filter->state[STATE_VELOCITY];
    vec_add(3, &probe->u[STATE_VELOCITY], dv_eci_m_s, &probe->u[STATE_VELOCITY]);
    vec3_combine(1.0, velocity_m_s, probe->value, dv_eci_m_s, velocity_m_s);
}

bool hf_test_probes(hf_ud_filter all) {
    size_t worst = 0;
    double worst_ratio = square(SURE_SIGMAS);
    for (size_t index = N; index < N + PROBES && index < all.size; ++index) {
        const double information = 1.0 / all.d[index] - 1.0 / PROBE_VARIANCE;
        const double ratio = square(all.state[index] / all.d[index]) / information;
        if (all.d[index] > 0.5 * PROBE_VARIANCE && information > 1e-3 && ratio > worst_ratio &&
            ratio > square(LEAST_FAILURE) * information) {
            worst = index;
            worst_ratio = ratio;
        }
    }
    if (worst == 0) {
        return false;
    }
    const double variance =
        1.0 / (1.0 / all.d[worst] - 1.0 / PROBE_VARIANCE + 1.0 / FAILED_VARIANCE);
    const double change = all.state[worst] * (variance / all.d[worst] - 1.0);
    const double *column = &all.u[worst * (worst - 1) / 2];
    for (size_t index = 0; index < worst; ++index) {
        all.state[index] += column[index] * change;
    }
    all.state[worst] += change;
    all.d[worst] = variance;
    return true;
}

#endif
