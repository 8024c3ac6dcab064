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

void hf_guidance_forget(hf_guidance *guidance) {
    guidance->taken_up = false;
    guidance->escape.level = 0;
    guidance->least_range_m = (double)NAN;
}

void hf_guidance_turn_back(hf_guidance *guidance, double time_s, hf_output *output) {
    guidance->survey_time_s = -HUGE_VAL;
    guidance->resume_time_s = -HUGE_VAL;
    guidance->decay.started = false;
    if (guidance->activity == ACTIVITY_TRANSFER && time_s >= guidance->transfer.start_time_s) {
        return; /* it was planned by this same clock */
    }
    if (guidance->activity == ACTIVITY_TRANSFER) {
        raise_event(output, HF_EVENT_COMMAND_ABANDONED, HF_REASON_TOO_LITTLE_TIME);
        guidance->commanded = false;
        guidance->has_target = false;
        guidance->activity = ACTIVITY_LAW;
    }
    guidance->reconfiguration =
        (hf_reconfiguration){.due_time_s = time_s, .deadline_s = time_s, .round_start_m = HUGE_VAL};
}

static bool activity_is_due(const hf_guidance *guidance, const hf_parameters *parameters,
                            double time_s) {
    if (guidance->activity == ACTIVITY_TRANSFER) {
        return time_s >= guidance->transfer.due_time_s;
    }
    if (guidance->activity == ACTIVITY_RECONFIGURATION) {
        return time_s >= guidance->reconfiguration.due_time_s;
    }
    const hf_law_model *law = hf_law_of(parameters);
    return guidance->has_target && law->is_due != NULL && law->is_due(guidance, parameters, time_s);
}

static void step_law(hf_flight *flight, const hf_situation *now, hf_output *output) {
    const hf_law_model *law = hf_law_of(now->parameters);
    const hf_proposal proposal = law->step(&flight->guidance, now, output);
    const hf_shortfall shortfall = hf_dispatch(flight, now, proposal, false, output);
    if (shortfall.reason != HF_REASON_NONE && law->note_shortfall != NULL) {
        law->note_shortfall(&flight->guidance, now, &shortfall.unflown);
    }
}

/* A manoeuvre is not taken at its word either. */
static hf_reason judge_end(const hf_guidance *guidance, const hf_situation *now,
                           hf_reason claimed) {
    const hf_control_parameters *control = &now->parameters->control;
    const double tolerance_m = control->arrival_m + control->arrival_share * guidance->distance_m;
    const bool has_arrived = guidance->activity == ACTIVITY_TRANSFER
                                 ? hf_transfer_has_arrived(&guidance->transfer, now, tolerance_m)
                                 : hf_reconfiguration_miss_m(now) <= tolerance_m;
    if (claimed == HF_REASON_NONE && has_arrived) {
        return HF_REASON_NONE;
    }
    if (guidance->shortfall != HF_REASON_NONE) {
        return (hf_reason)guidance->shortfall;
    }
    return claimed == HF_REASON_NONE ? HF_REASON_MISSED : claimed;
}

static void step_manoeuvre(hf_flight *flight, const hf_situation *now, hf_output *output) {
    hf_guidance *guidance = &flight->guidance;
    const bool is_transfer = guidance->activity == ACTIVITY_TRANSFER;
    const hf_progress progress = is_transfer
                                     ? hf_transfer_step(&guidance->transfer, now)
                                     : hf_reconfiguration_step(&guidance->reconfiguration, now);
    const hf_shortfall shortfall = hf_dispatch(flight, now, progress.proposal, false, output);
    if (shortfall.reason != HF_REASON_NONE) {
        guidance->shortfall = shortfall.reason;
        hf_reconfiguration_pass_over(&guidance->reconfiguration, now, shortfall.unflown.time_s);
    }
    if (is_transfer && shortfall.reason == HF_REASON_UNSAFE_PATH) {
        hf_end_manoeuvre(guidance, now, shortfall.reason, output);
    } else if (is_transfer && shortfall.reason == HF_REASON_BEYOND_BUDGET) {
        hf_transfer_coast(&guidance->transfer);
    } else if (progress.ended) {
        hf_end_manoeuvre(guidance, now, judge_end(guidance, now, progress.reason), output);
    }
}

static void survey(hf_guidance *guidance, const hf_situation *now, hf_output *output) {
    const hf_parameters *parameters = now->parameters;
    guidance->survey_time_s = now->time_s + now->orbit_s / SURVEYS_AN_ORBIT;
    hf_decay_observe(&guidance->decay, now);
    const hf_law_model *law = hf_law_of(parameters);
    if (law->observe != NULL && guidance->taken_up && guidance->activity == ACTIVITY_LAW) {
        law->observe(guidance, now);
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
        .stated_roe_m = flight->guidance.target_roe_m,
        .reference = (hf_reference)flight->guidance.reference,
        .time_s = navigation->time_s,
        .decay.a_m_s = parameters->control.drag_feedforward ? flight->guidance.decay.rate_m_s : 0.0,
        .sigma = {hf_navigation_position_sigma_m(navigation),
                  hf_navigation_velocity_sigma_m_s(navigation),
                  hf_navigation_da_sigma_m(navigation, &parameters->earth)},
    };
    double deputy_eci[6];
    vec_add(6, now->chief_eci, now->offset_eci, deputy_eci);
    const hf_status status =
        hf_formation_of(&parameters->earth, now->chief_eci, deputy_eci, &now->mean);
    if (status == HF_OK) {
        now->n_rad_s = hf_secular_rates_of(&parameters->earth, &now->mean.chief).latitude_rad_s;
        now->orbit_s = HF_TWO_PI / now->n_rad_s;
        if (now->reference == REFERENCE_UNCHOSEN) {
            now->reference = hf_reference_for(&now->mean.chief);
        }
        hf_target_about(now, &now->mean.chief, now->target_roe_m);
    }
    return status;
}

static void work(hf_flight *flight, const hf_situation *now, bool survey_is_due,
                 bool command_is_due, hf_output *output) {
    hf_guidance *guidance = &flight->guidance;
    if (guidance->escape.level > 0) {
        step_escape(flight, now, output);
        return;
    }
    if (survey_is_due) {
        survey(guidance, now, output);
    }
    if (guidance->escape.level > 0) {
        return;
    }
    if (!guidance->taken_up) {
        hf_take_up_target(guidance, now, output);
    } else if (command_is_due) {
        hf_obey_next_command(guidance, now, output);
    } else if (activity_is_due(guidance, now->parameters, now->time_s)) {
        if (guidance->activity >= ACTIVITY_RECONFIGURATION) {
            step_manoeuvre(flight, now, output);
        } else {
            step_law(flight, now, output);
        }
    }
}

bool hf_guidance_step(hf_flight *flight, hf_output *output) {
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
        return false;
    }
    hf_situation now;
    const hf_status status = hf_assess(flight, &now);
    if (status == HF_OK) {
        guidance->reference = now.reference;
        work(flight, &now, survey_is_due, command_is_due, output);
    } else {
        raise_event(output, HF_EVENT_PLANNING_FAILED, status);
        guidance->resume_time_s = time_s + RETRY_S;
    }
    return true;
}
