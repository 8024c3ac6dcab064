#include "navigation/doubts.h"

#include "common/events.h"
#include "estimation/thrust_filter.h"

/* How long a burn's error takes to show, if it is a small one. */
static const double SHOWS_WITHIN_S = 1500.0;
/* Two doubted burns within this are no accident. */
static const double RELAPSE_S = 24000.0;

void hf_doubt_burn(hf_navigation *navigation, hf_output *output) {
    hf_thrust *thrust = &navigation->thrust;
    if (!navigation->burn_doubted) {
        raise_event(output, HF_EVENT_BURN_DOUBTED, 0);
        thrust->is_unreliable =
            is_mistrusted(navigation) || navigation->time_s - thrust->doubted_s < RELAPSE_S;
        thrust->doubted_s = navigation->time_s;
    }
    navigation->burn_doubted = true;
}

bool hf_follows_burn(const hf_navigation *navigation, double sigma_m) {
    const hf_flown_burn *last = &navigation->relative.burns[0];
    const double age_s = navigation->time_s - last->last_s;
    const double sigmas = last->size_m_s * (navigation->time_s - last->first_s) / sigma_m;
    return !is_mistrusted(navigation) && age_s < 0.4 * SHOWS_WITHIN_S && sigmas > 1.5 &&
           last->size_m_s * age_s < 20.0 * sigma_m;
}

bool hf_burns_could_explain(const hf_navigation *navigation, const hf_parameters *parameters,
                            double acceleration_m_s2) {
    const hf_thruster_parameters *thruster = &parameters->thruster;
    double size_m_s = 0.0;
    for (size_t index = 0; index < HF_RECENT_BURNS; ++index) {
        const hf_flown_burn *burn = &navigation->relative.burns[index];
        size_m_s += navigation->time_s - burn->last_s < SHOWS_WITHIN_S ? burn->size_m_s : 0.0;
    }
    const bool has_failed = navigation->time_s - navigation->thrust.doubted_s < RELAPSE_S;
    return size_m_s * (has_failed
                           ? 1.0
                           : norm_of(thruster->magnitude_sigma, thruster->pointing_sigma_rad)) >
           acceleration_m_s2 * parameters->navigation.empirical_time_s;
}

/* A miss that a burn made has grown ever since, at worst with the cube of the time. An impulse may
 * be off by twice its size, and a valve that sticks open by any amount. */
double hf_burns_could_move_m(const hf_navigation *navigation, double miss_m, double interval_s) {
    double rate_m_s = 0.0;
    for (size_t index = 0; index < HF_RECENT_BURNS; ++index) {
        const hf_flown_burn *burn = &navigation->relative.burns[index];
        const double age_s = fmax(navigation->time_s - burn->last_s, interval_s);
        const double most_m_s =
            navigation->thrust.duration_s > 0.0 ? HUGE_VAL : 2.0 * burn->size_m_s;
        const double failed_m = burn->size_m_s * age_s;
        if (failed_m > 0.7 * miss_m && failed_m < 2.0 * miss_m && age_s < SHOWS_WITHIN_S) {
            return miss_m; /* just what its failure would have left by now */
        }
        if (burn->size_m_s > 0.0 && age_s < SHOWS_WITHIN_S) {
            rate_m_s = fmax(rate_m_s, fmin(most_m_s, 3.0 * miss_m / age_s));
        }
    }
    return rate_m_s * interval_s;
}

/* A thruster that is stuck on stays suspect for as long as measurements are rejected. */
void hf_blame_burns(hf_navigation *navigation, hf_output *output) {
    const hf_flown_burn *last = &navigation->relative.burns[0];
    const bool is_finite = navigation->thrust.duration_s > 0.0;
    const double since_s =
        navigation->time_s -
        (is_finite ? fmax(last->last_s, navigation->thrust.doubted_s) : last->last_s);
    if ((navigation->burn_doubted && !is_finite) ||
        !(last->size_m_s > 0.0 && since_s < SHOWS_WITHIN_S)) {
        return;
    }
    hf_doubt_burn(navigation, output);
    hf_relative_inflate_for_burns(&navigation->relative, navigation->time_s);
    if (is_finite) {
        hf_thrust_inflate(navigation);
    }
}
