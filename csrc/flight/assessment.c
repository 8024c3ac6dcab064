/* From the estimate to the situation that guidance is told. */
#include "control/laws.h"
#include "flight/guidance.h"

/* With the mean elements in hand, and without. */
enum { LIGHT_EFFORT = 5000, FULL_EFFORT = 12000 };

/* Finding mean elements takes half of a short step, so they serve for so long. */
static const double OLDEST_S = 4.5;
static const double OLDEST_FIRING_S = 2.5;

/* A law that holds a position works from the states. A short step has no room for more than its
 * proposal, so whatever needs the deputy's elements waits for the next. */
static bool needs_only_chief(const hf_parameters *parameters) {
    return hf_law_of(parameters)->aim == AIM_BASELINE && steps_a_stage(parameters) > 1;
}

static hf_status find_mean(const hf_flight *flight, bool is_of_chief, hf_assessment *found) {
    const hf_navigation *navigation = &flight->navigation;
    double deputy_eci[6];
    hf_formation mean = {0};
    vec_add(6, navigation->chief.state_eci, navigation->relative.state, deputy_eci);
    const hf_status status = is_of_chief
                                 ? hf_elements_of(&flight->parameters.earth,
                                                  navigation->chief.state_eci, true, &mean.chief)
                                 : hf_formation_of(&flight->parameters.earth,
                                                   navigation->chief.state_eci, deputy_eci, &mean);
    found->is_known = status == HF_OK && !is_of_chief;
    found->has_pending = navigation->burn_pending;
    found->burn_count = flight->burn_count;
    found->time_s = navigation->time_s;
    found->chief = mean.chief;
    found->pending = hf_burn_to_come(navigation);
    vec_copy(6, mean.roe_m, found->roe_m);
    return status;
}

static void describe(const hf_flight *flight, const hf_assessment *found, hf_situation *now) {
    const hf_navigation *navigation = &flight->navigation;
    const hf_parameters *parameters = &flight->parameters;
    *now = (hf_situation){
        .parameters = parameters,
        .chief_eci = navigation->chief.state_eci,
        .offset_eci = navigation->relative.state,
        .stated_roe_m = flight->guidance.target_roe_m,
        .reference = (hf_reference)flight->guidance.reference,
        .time_s = navigation->time_s,
        .has_pending = navigation->burn_pending,
        .pending = found->pending,
        .mean.chief = found->chief,
        .thrust_m_s2 =
            has_finite_burns(parameters)
                ? portable(hf_rated_m_s2(&parameters->thruster, flight->guidance.spent_m_s)) *
                      thrust_scale(navigation)
                : HUGE_VAL,
        .rested_s = rested_s(parameters, navigation),
        .planner = &flight->planner,
        .intent = has_crosslink(parameters) ? hf_intent_of(flight) : HF_INTENT_KEEPING,
        .lookout = &flight->guidance.lookout,
        .drag_is_met =
            hf_law_of(parameters)->aim == AIM_ELEMENTS && law_is_at_work(&flight->guidance),
        .decay.a_m_s = parameters->control.drag_feedforward ? flight->guidance.decay.rate_m_s : 0.0,
        .sigma = hf_navigation_sigmas(navigation, parameters),
    };
    vec_copy(6, found->roe_m, now->mean.roe_m);
    if (found->time_s != now->time_s) {
        now->mean = hf_formation_drift(&parameters->earth, &now->mean, now->decay,
                                       now->time_s - found->time_s);
    }
    now->n_rad_s = hf_secular_rates_of(&parameters->earth, &now->mean.chief).latitude_rad_s;
    now->orbit_s = HF_TWO_PI / now->n_rad_s;
    if (now->reference == REFERENCE_UNCHOSEN) {
        now->reference = hf_reference_for(&now->mean.chief);
    }
    if (found->is_known) {
        hf_target_about(now, &now->mean.chief, now->target_roe_m);
    }
}

hf_status hf_assess(const hf_flight *flight, hf_situation *now) {
    hf_assessment found;
    const hf_status status = find_mean(flight, false, &found);
    if (status == HF_OK) {
        describe(flight, &found, now);
    }
    return status;
}

hf_status hf_assess_lightly(hf_flight *flight, bool is_for_law, hf_effort *effort,
                            hf_situation *now) {
    const hf_navigation *navigation = &flight->navigation;
    hf_assessment *last = &flight->scratch.assessment;
    const double age_s = navigation->time_s - last->time_s;
    const bool serves = last->is_known && last->has_pending == navigation->burn_pending &&
                        last->burn_count == flight->burn_count &&
                        age_s <= (is_firing(navigation) ? OLDEST_FIRING_S : OLDEST_S);
    const hf_status status =
        serves ? HF_OK
               : find_mean(flight, is_for_law && needs_only_chief(&flight->parameters), last);
    effort->left -= serves ? LIGHT_EFFORT : FULL_EFFORT;
    if (status == HF_OK) {
        describe(flight, last, now);
        now->effort = effort;
        now->look = &flight->scratch.look;
        now->workspace = &flight->workspace;
    }
    return status;
}
