/* The time update of both filters: substeps, burns and gaps. */
#include "common/events.h"
#include "estimation/filters.h"
#include "hillframe/flight.h"
#include "models/dynamics.h"
#include "navigation/navigation.h"

static void stop_filters(hf_navigation *navigation, hf_event_id cause, hf_output *output) {
    navigation->chief.started = false;
    navigation->relative.started = false;
    raise_event(output, cause, 0);
}

/* High up, gravity's time scale grows as r^1.5, and a substep that grows with it is as accurate.
 * The height is known only at the start, so a long interval gets no such gain. */
static int substep_count(const hf_navigation *navigation, const hf_parameters *parameters,
                         double interval_s) {
    enum { SHORT_INTERVAL_S = 60, SUBSTEPS_PER_CORRELATION = 15, LOW_ORBIT_HEIGHT_M = 1000000 };
    if (interval_s <= MAX_SUBSTEP_S) {
        return 1;
    }
    double longest_s = MAX_SUBSTEP_S;
    if (interval_s <= SHORT_INTERVAL_S) {
        const double ratio = vec3_norm(navigation->chief.state_eci) /
                             (parameters->earth.radius_m + LOW_ORBIT_HEIGHT_M);
        const double noise_s = parameters->navigation.empirical_time_s / SUBSTEPS_PER_CORRELATION;
        longest_s = fmax(longest_s, fmin(longest_s * ratio * sqrt(ratio), noise_s));
    }
    return bounded_count(interval_s / longest_s, 1, HF_MAX_GAP_S / MAX_SUBSTEP_S);
}

static void coast_to(hf_navigation *navigation, const hf_parameters *parameters, double time_s) {
    const double interval_s = time_s - navigation->time_s;
    navigation->time_s = time_s;
    if (!navigation->chief.started || interval_s <= 0.0) {
        return;
    }
    const int substeps = substep_count(navigation, parameters, interval_s);
    const double step_s = interval_s / substeps;
    double *chief_eci = navigation->chief.state_eci;
    for (int substep = 0; substep < substeps; ++substep) {
        if (!navigation->relative.started) {
            hf_j2_chief_step(&parameters->earth, step_s, chief_eci);
        } else if (!hf_coast_gathering(navigation, parameters, step_s)) {
            hf_relative_predict(&navigation->relative, parameters, step_s,
                                navigation->thrust.is_learning, chief_eci);
        }
        hf_chief_elapse(&navigation->chief, &parameters->earth, step_s);
    }
}

/* In short intervals, over which the burn's axes turn little. */
static void follow_thrust(hf_navigation *navigation, const hf_parameters *parameters,
                          double time_s) {
    if (navigation->time_s <= navigation->burn.time_s) {
        coast_to(navigation, parameters, navigation->burn.time_s);
        hf_thrust_begin(navigation, parameters);
    }
    const double until_s = fmax(fmin(time_s, burn_end_s(navigation)), navigation->time_s);
    const int count = bounded_count((until_s - navigation->time_s) / MAX_SUBSTEP_S, 1,
                                    HF_MAX_GAP_S / MAX_SUBSTEP_S);
    for (int left = count; left > 0; --left) {
        const double from_s = navigation->time_s;
        coast_to(navigation, parameters, left == 1 ? until_s : from_s + (until_s - from_s) / left);
        hf_thrust_apply(navigation, parameters, from_s);
    }
    if (time_s >= burn_end_s(navigation)) {
        hf_thrust_end(navigation, parameters);
        navigation->burn_pending = false;
    }
}

static bool filters_are_sound(const hf_navigation *navigation) {
    const hf_chief_filter *chief = &navigation->chief;
    const hf_relative_filter *relative = &navigation->relative;
    return (!chief->started || ud_is_sound(HF_CHIEF_STATES, chief->d, chief->state_eci)) &&
           (!relative->started || ud_is_sound(HF_RELATIVE_STATES, relative->d, relative->state));
}

void hf_navigation_predict(hf_navigation *navigation, const hf_parameters *parameters,
                           double time_s, hf_output *output) {
    if (navigation->chief.started && time_s - navigation->time_s > HF_MAX_GAP_S) {
        stop_filters(navigation, HF_EVENT_GAP_RESTART, output);
    }
    const bool burns = navigation->burn_pending && navigation->burn.time_s < time_s;
    if (burns) {
        hf_settle(navigation, parameters);
    }
    if (burns && navigation->thrust.duration_s > 0.0) {
        follow_thrust(navigation, parameters, time_s);
    } else if (burns) {
        /* The clock never goes back, whatever a checkpoint held. */
        coast_to(navigation, parameters, fmax(navigation->burn.time_s, navigation->time_s));
        if (navigation->relative.started) {
            hf_relative_apply_burn(navigation, parameters, &navigation->burn);
        }
        navigation->burn_pending = false;
        navigation->burn_doubted = false;
    }
    coast_to(navigation, parameters, time_s);
    if (!filters_are_sound(navigation)) {
        stop_filters(navigation, HF_EVENT_NUMERIC_RESTART, output);
    }
}

/* If the report is late, the measurements since the burn may have absorbed part of it already. */
void hf_navigation_report_burn(hf_navigation *navigation, const hf_parameters *parameters,
                               hf_burn burn) {
    hf_relative_filter *filter = &navigation->relative;
    const double late_s = navigation->time_s - burn.time_s;
    hf_settle(navigation, parameters);
    double dv_eci_m_s[3];
    vec_copy(3, &filter->state[STATE_VELOCITY], dv_eci_m_s);
    hf_relative_apply_burn(navigation, parameters, &burn);
    vec_subtract(3, &filter->state[STATE_VELOCITY], dv_eci_m_s, dv_eci_m_s);
    if (late_s > 0.0) {
        const double fraction = fmin(late_s / HF_MAX_AGE_S, 1.0);
        hf_relative_add_error(filter, STATE_VELOCITY, dv_eci_m_s, fraction, 0.1 * fraction);
        vec3_scale(late_s, dv_eci_m_s, dv_eci_m_s);
        vec_add(3, filter->state, dv_eci_m_s, filter->state);
        hf_relative_add_error(filter, 0, dv_eci_m_s, fraction, 0.1 * fraction);
    }
    navigation->burn_doubted = false;
}
