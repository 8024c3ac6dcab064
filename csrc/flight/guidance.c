/* Guidance does one piece of work in a step, which bounds the step's cost. In order of priority,
 * that is an escape, taking up the target, a command, or the activity in hand. A periodic survey of
 * the formation feeds the guard and the slow averages. */
#include "flight/guidance.h"

#include "common/events.h"
#include "control/laws.h"
#include "control/manoeuvres.h"
#include "navigation/navigation.h"
#include "safety/guard.h"

static const double SURVEYS_AN_ORBIT = 32.0;
/* How long guidance waits after the estimate gave no mean elements. */
static const double RETRY_S = 600.0;

void hf_guidance_init(hf_guidance *guidance, const hf_parameters *parameters) {
    *guidance = (hf_guidance){
        .has_target = true,
        .least_range_m = (double)NAN,
        .survey_time_s = -HUGE_VAL,
        .resume_time_s = -HUGE_VAL,
    };
    vec_copy(6, parameters->control.target_roe_m, guidance->target_roe_m);
}

static bool law_is_due(const hf_guidance *guidance, const hf_parameters *parameters,
                       double time_s) {
    switch (parameters->control.law) {
    case HF_LAW_IMPULSIVE:
        return either_is_due(&guidance->keeping.in_plane, &guidance->keeping.out_of_plane,
                             parameters, time_s);
    case HF_LAW_DRIFT:
        return either_is_due(&guidance->drift.normal, &guidance->drift.radial, parameters, time_s);
    case HF_LAW_LOOSE:
        return time_s >= guidance->loose.due_time_s;
    case HF_LAW_SLIDING_MASS:
    case HF_LAW_CONTINUOUS_THRUST:
        return time_s >= guidance->holding.due_time_s;
    default:
        return false;
    }
}

static bool activity_is_due(const hf_guidance *guidance, const hf_parameters *parameters,
                            double time_s) {
    if (guidance->activity == ACTIVITY_TRANSFER) {
        return time_s >= guidance->transfer.due_time_s;
    }
    return guidance->has_target &&
           (guidance->activity == ACTIVITY_LAW ? law_is_due(guidance, parameters, time_s)
                                               : time_s >= guidance->reconfiguration.due_time_s);
}

static hf_proposal step_law(hf_guidance *guidance, const hf_situation *now, hf_output *output) {
    switch (now->parameters->control.law) {
    case HF_LAW_IMPULSIVE:
        return guidance->activity == ACTIVITY_LAW
                   ? hf_keeping_step(&guidance->keeping, now)
                   : hf_eccentric_step(&guidance->reconfiguration, now);
    case HF_LAW_DRIFT:
        return hf_drift_step(&guidance->drift, now);
    case HF_LAW_LOOSE:
        return hf_loose_step(&guidance->loose, now);
    case HF_LAW_CONTINUOUS_THRUST:
        return hf_hold_by_thrust(&guidance->holding, now);
    case HF_LAW_SLIDING_MASS:
        hf_hold_by_sliding(&guidance->holding, now, output);
        return (hf_proposal){0};
    default:
        return (hf_proposal){0};
    }
}

static void step_activity(hf_flight *flight, const hf_situation *now, hf_output *output) {
    hf_guidance *guidance = &flight->guidance;
    hf_progress progress = {0};
    if (guidance->activity == ACTIVITY_TRANSFER) {
        progress = hf_transfer_step(&guidance->transfer, now);
    } else if (guidance->activity == ACTIVITY_RECONFIGURATION) {
        progress = hf_reconfiguration_step(&guidance->reconfiguration, now);
    } else {
        progress.proposal = step_law(guidance, now, output);
    }
    const bool vetoed = hf_dispatch(flight, now, progress.proposal, false, output);
    if (vetoed && guidance->activity == ACTIVITY_TRANSFER) {
        progress = (hf_progress){.ended = true, .reason = HF_REASON_UNSAFE_PATH};
    } else if (vetoed) {
        /* Let the place of that burn pass, or it would be planned again. */
        guidance->reconfiguration.due_time_s = progress.proposal.burn.time_s + now->orbit_s / 24.0;
        ++guidance->reconfiguration.vetoes;
    }
    if (progress.ended) {
        hf_end_manoeuvre(guidance, now, progress.reason, output);
    }
}

static void survey(hf_guidance *guidance, const hf_situation *now, hf_output *output) {
    const hf_parameters *parameters = now->parameters;
    guidance->survey_time_s = now->time_s + now->orbit_s / SURVEYS_AN_ORBIT;
    hf_decay_observe(&guidance->decay, now);
    if (parameters->control.law == HF_LAW_LOOSE && guidance->taken_up &&
        guidance->activity == ACTIVITY_LAW) {
        hf_loose_observe(&guidance->loose, now);
    }
    if (parameters->safety.keep_out_m == 0.0) {
        return;
    }
    guidance->least_range_m = hf_guard_predict_m(now);
    if (guidance->least_range_m < parameters->safety.keep_out_m) {
        raise_event(output, HF_EVENT_ESCAPE, (uint32_t)guidance->least_range_m);
        guidance->escape = (hf_escape){.level = 1};
        if (guidance->activity >= ACTIVITY_RECONFIGURATION) {
            hf_end_manoeuvre(guidance, now, HF_REASON_UNSAFE_PATH, output);
        }
        guidance->taken_up = false;
    }
}

static void step_escape(hf_flight *flight, const hf_situation *now, hf_output *output) {
    hf_guidance *guidance = &flight->guidance;
    (void)hf_dispatch(flight, now, hf_guard_escape(now, &guidance->escape), true, output);
    if (output->has_burn) {
        /* One burn may not have been enough. */
        guidance->survey_time_s = now->time_s;
    }
}

hf_status hf_assess(const hf_flight *flight, hf_situation *now) {
    const hf_navigation *navigation = &flight->navigation;
    const hf_parameters *parameters = &flight->parameters;
    *now = (hf_situation){
        .parameters = parameters,
        .chief_eci = navigation->chief.state_eci,
        .offset_eci = navigation->relative.state,
        .target_roe_m = flight->guidance.target_roe_m,
        .time_s = navigation->time_s,
        .decay.a_m_s = parameters->control.drag_feedforward ? flight->guidance.decay.rate_m_s : 0.0,
        .sigma = {hf_navigation_position_sigma_m(navigation),
                  hf_navigation_velocity_sigma_m_s(navigation),
                  hf_navigation_da_sigma_m(navigation, &parameters->earth)},
    };
    double deputy_eci[6];
    vec_add(6, now->chief_eci, now->offset_eci, deputy_eci);
    const hf_status status =
        hf_formation_of(&parameters->earth, now->chief_eci, deputy_eci, true, &now->mean);
    if (status == HF_OK) {
        now->n_rad_s = hf_secular_rates_of(&parameters->earth, &now->mean.chief).latitude_rad_s;
        now->orbit_s = HF_TWO_PI / now->n_rad_s;
    }
    return status;
}

void hf_guidance_step(hf_flight *flight, hf_output *output) {
    hf_guidance *guidance = &flight->guidance;
    const hf_parameters *parameters = &flight->parameters;
    const double time_s = flight->navigation.time_s;
    const bool has_job = parameters->control.law != HF_LAW_NONE ||
                         parameters->safety.keep_out_m > 0.0 || guidance->commanded;
    const bool survey_is_due = has_job && time_s >= guidance->survey_time_s;
    const bool command_is_due =
        guidance->command_count > 0 && time_s >= guidance->commands[0].time_s;
    const bool is_due =
        guidance->escape.level > 0 || survey_is_due || command_is_due ||
        (has_job && (!guidance->taken_up || activity_is_due(guidance, parameters, time_s)));
    if (!is_due || flight->navigation.burn_pending || time_s < guidance->resume_time_s) {
        return;
    }
    hf_situation now;
    const hf_status status = hf_assess(flight, &now);
    if (status != HF_OK) {
        raise_event(output, HF_EVENT_PLANNING_FAILED, status);
        guidance->resume_time_s = time_s + RETRY_S;
        return;
    }
    if (guidance->escape.level > 0) {
        step_escape(flight, &now, output);
        return;
    }
    if (survey_is_due) {
        survey(guidance, &now, output);
    }
    if (guidance->escape.level > 0) {
        return;
    }
    if (!guidance->taken_up) {
        hf_take_up_target(guidance, &now, output);
    } else if (command_is_due) {
        hf_obey_next_command(guidance, &now, output);
    } else if (activity_is_due(guidance, parameters, time_s)) {
        step_activity(flight, &now, output);
    }
}
