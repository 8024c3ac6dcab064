/* Guidance does one piece of work in a step, which bounds the step's cost. In order of priority,
 * that is an escape, a burn from outside, a survey, taking up the target, answering a command, the
 * activity in hand, or the search for a coming command. A survey feeds the guard, the monitor and
 * the slow averages. */
#include "flight/guidance.h"

#include "common/events.h"
#include "control/laws.h"
#include "navigation/navigation.h"
#include "safety/guard.h"

static const double SURVEYS_AN_ORBIT = 32.0;
/* How long a survey gives way to the pieces of a burn. */
static const double OVERDUE_STEPS = 48.0;
/* How long guidance waits after the estimate gave no mean elements. */
static const double RETRY_S = 600.0;

void hf_guidance_init(hf_guidance *guidance, const hf_parameters *parameters) {
    *guidance = (hf_guidance){
        .has_target = true,
        .least_range_m = (double)NAN,
        .survey_time_s = -HUGE_VAL,
        .resume_time_s = -HUGE_VAL,
        .retry_time_s = -HUGE_VAL,
        .monitor.time_s = -HUGE_VAL,
        .lookout.due_time_s = -HUGE_VAL,
        .drag.due_time_s = -HUGE_VAL,
    };
    vec_copy(6, parameters->control.target_roe_m, guidance->target_roe_m);
}

static bool law_is_at_work(const hf_guidance *guidance) {
    return guidance->has_target && !guidance->monitor.has_stopped;
}

static bool has_piece_due(const hf_flight *flight) {
    return flight->guidance.activity != ACTIVITY_LAW &&
           piece_is_due(&flight->guidance.manoeuvre.hand, flight->navigation.time_s,
                        flight->navigation.burn_pending);
}

static bool activity_is_due(const hf_flight *flight) {
    const hf_guidance *guidance = &flight->guidance;
    const hf_navigation *navigation = &flight->navigation;
    if (guidance->activity != ACTIVITY_LAW) {
        return has_piece_due(flight) ||
               stage_is_due(&guidance->manoeuvre, navigation->time_s, navigation->burn_pending);
    }
    const hf_law_model *law = hf_law_of(&flight->parameters);
    return law->is_due != NULL && law->is_due(guidance, &flight->parameters, navigation->time_s) &&
           law_is_at_work(guidance) && !guidance->is_kept_by_planner &&
           (law->needs_no_burn ? !navigation->burn_pending
                               : hf_thruster_is_ready(&flight->parameters, navigation));
}

static void step_law(hf_flight *flight, const hf_situation *now, hf_output *output) {
    const hf_law_model *law = hf_law_of(now->parameters);
    const hf_proposal proposal = law->step(&flight->guidance, now, output);
    const hf_shortfall shortfall = hf_dispatch(flight, now, proposal, false, output);
    if (shortfall.reason != HF_REASON_NONE && law->note_shortfall != NULL) {
        law->note_shortfall(&flight->guidance, now, &shortfall.unflown);
    }
}

static void survey(hf_flight *flight, const hf_situation *now, hf_output *output) {
    hf_guidance *guidance = &flight->guidance;
    const hf_law_model *law = hf_law_of(now->parameters);
    guidance->survey_time_s = now->time_s + now->orbit_s / SURVEYS_AN_ORBIT;
    hf_decay_observe(&guidance->decay, now);
    if (now->parameters->safety.keep_out_m > 0.0) {
        guidance->least_range_m = hf_guard_predict_m(now);
        guidance->is_escaping =
            law->aim != AIM_ALONG_TRACK && hf_guard_is_alarmed(now, guidance->least_range_m);
    }
    if (guidance->is_escaping) {
        raise_event(output, HF_EVENT_ESCAPE, (uint32_t)guidance->least_range_m);
        guidance->escape = (hf_escape){.level = 1};
    } else if (guidance->taken_up && guidance->activity == ACTIVITY_LAW) {
        if (law->observe != NULL) {
            law->observe(guidance, now);
        }
        hf_monitor_law(flight, now, output);
        if (law->aim == AIM_ALONG_TRACK) {
            hf_watch_phasing(guidance, now, output);
        }
        if (!law->holds_da) {
            hf_watch_target(guidance, now);
        }
    }
}

/* The planner then takes the deputy on to its goal, or back to its formation. */
static void step_escape(hf_flight *flight, const hf_situation *now, hf_output *output) {
    hf_guidance *guidance = &flight->guidance;
    (void)hf_dispatch(flight, now, hf_guard_escape(now, &guidance->escape), true, output);
    if (!output->has_burn) {
        return;
    }
    guidance->survey_time_s = now->time_s; /* one burn may not have been enough */
    guidance->lookout.due_time_s = now->time_s;
    flight->planner.search.stage = SEARCH_IDLE;
    if (!guidance->commanded) {
        guidance->taken_up = false;
    } else if (guidance->manoeuvre.stage == STAGE_HOLD) {
        hf_drop_manoeuvre(guidance, HF_REASON_UNSAFE_PATH, output);
        hf_park(guidance, now);
    } else {
        guidance->manoeuvre.shortfall = HF_REASON_UNSAFE_PATH;
        hf_manoeuvre_set_back(&guidance->manoeuvre, now->time_s);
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
        .has_pending = navigation->burn_pending,
        .pending = hf_burn_to_come(navigation),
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

typedef enum {
    TASK_NONE,
    TASK_ESCAPE,
    TASK_GIVEN_BURN,
    TASK_SURVEY,
    TASK_WATCH,
    TASK_LOOK_OUT,
    TASK_TAKE_UP,
    TASK_ANSWER,
    TASK_ACTIVITY,
    TASK_JUDGE
} task;

static bool has_job(const hf_flight *flight) {
    return flight->parameters.control.law != HF_LAW_NONE ||
           flight->parameters.safety.keep_out_m > 0.0 ||
           flight->guidance.activity != ACTIVITY_LAW || flight->guidance.command_count > 0;
}

/* The estimate does not hold a pending burn, so until that is flown the guard only watches it. */
static task most_urgent(const hf_flight *flight) {
    const hf_guidance *guidance = &flight->guidance;
    const hf_navigation *navigation = &flight->navigation;
    const bool looks_out = has_crosslink(&flight->parameters) &&
                           flight->parameters.safety.keep_out_m > 0.0 &&
                           navigation->time_s >= guidance->lookout.due_time_s && guidance->taken_up;
    if (is_firing(navigation) && navigation->time_s >= guidance->watch_time_s) {
        return TASK_WATCH;
    }
    if (navigation->burn_pending) {
        return looks_out && is_firing(navigation) ? TASK_LOOK_OUT : TASK_NONE;
    }
    if (guidance->escape.level > 0) {
        return hf_thruster_is_ready(&flight->parameters, navigation) ? TASK_ESCAPE : TASK_NONE;
    }
    /* A stream of given burns must not keep the guard from its survey. */
    const double overdue_s = guidance->survey_time_s + OVERDUE_STEPS * flight->parameters.step_s;
    if (hf_given_burn_is_due(flight) && navigation->time_s < overdue_s) {
        return TASK_GIVEN_BURN;
    }
    if (navigation->time_s >= guidance->survey_time_s) {
        return TASK_SURVEY;
    }
    if (!guidance->taken_up) {
        return TASK_TAKE_UP;
    }
    return looks_out ? TASK_LOOK_OUT : TASK_NONE;
}

bool hf_guidance_is_due(const hf_flight *flight) {
    return has_job(flight) && flight->navigation.time_s >= flight->guidance.resume_time_s &&
           (most_urgent(flight) != TASK_NONE || activity_is_due(flight) ||
            hf_command_is_near(flight));
}

static task next_task(const hf_flight *flight) {
    const hf_guidance *guidance = &flight->guidance;
    const task urgent = most_urgent(flight);
    const bool is_due = activity_is_due(flight);
    /* A planned burn has its step, and the guard sees it anyway. So has the way to one. */
    const double overdue_s = flight->navigation.time_s - OVERDUE_STEPS * flight->parameters.step_s;
    const hf_manoeuvre_stage stage = (hf_manoeuvre_stage)guidance->manoeuvre.stage;
    const bool checks_on =
        stage == STAGE_CHECK &&
        flight->navigation.time_s + 2.0 * flight->parameters.step_s < guidance->manoeuvre.cut_off_s;
    const bool plans_now =
        is_due && guidance->activity != ACTIVITY_LAW && stage != STAGE_ROUTE && !checks_on;
    const bool can_wait = urgent == TASK_SURVEY
                              ? has_piece_due(flight) && guidance->survey_time_s > overdue_s
                              : urgent == TASK_LOOK_OUT && (has_piece_due(flight) || plans_now) &&
                                    guidance->lookout.due_time_s > overdue_s;
    if (urgent != TASK_NONE && !can_wait) {
        return urgent;
    }
    const bool is_near = hf_command_is_near(flight) && guidance->escape.level == 0;
    const bool is_judged = is_near && hf_command_is_judged(flight);
    const bool has_come = is_near && flight->navigation.time_s >= guidance->commands[0].time_s;
    if (is_judged && has_come) {
        return TASK_ANSWER;
    }
    /* There is one search, and a command whose time has come has it first. */
    const bool is_routing =
        guidance->activity != ACTIVITY_LAW && guidance->manoeuvre.stage == STAGE_ROUTE;
    if (is_due &&
        !(has_come && (is_routing || hf_law_of(&flight->parameters)->aim == AIM_BASELINE))) {
        return TASK_ACTIVITY;
    }
    return is_near && !is_judged ? TASK_JUDGE : TASK_NONE;
}

/* Solving needs no mean elements, which leaves it the whole step. */
static bool solve(hf_flight *flight, task next) {
    hf_manoeuvre *manoeuvre = &flight->guidance.manoeuvre;
    hf_search *search = &flight->planner.search;
    const bool is_flying = next == TASK_ACTIVITY && flight->guidance.activity != ACTIVITY_LAW;
    if (is_flying && manoeuvre->stage == STAGE_SOLVE && !has_piece_due(flight)) {
        hf_manoeuvre_solve(manoeuvre, &flight->planner, &flight->workspace,
                           flight->navigation.time_s);
        return true;
    }
    const bool is_searching =
        search->is_for_command ? next == TASK_JUDGE : is_flying && manoeuvre->stage == STAGE_ROUTE;
    if (is_searching && search->stage == SEARCH_SOLVE) {
        hf_search_step(search, NULL, &flight->workspace, NULL);
        return true;
    }
    return false;
}

/* Returns whether the planner's work may have changed. */
static bool carry_out(hf_flight *flight, task next, const hf_situation *now, hf_output *output) {
    hf_guidance *guidance = &flight->guidance;
    if (next == TASK_SURVEY) {
        survey(flight, now, output);
        /* A law's step is light, and may have its time too. */
        const bool goes_on = guidance->activity == ACTIVITY_LAW &&
                             most_urgent(flight) == TASK_NONE && activity_is_due(flight);
        next = goes_on ? TASK_ACTIVITY : TASK_NONE;
    }
    if (next == TASK_WATCH) {
        hf_watch_burn(flight, now, output);
    } else if (next == TASK_LOOK_OUT && has_crosslink(now->parameters)) {
        hf_look_out(flight, now, output);
    } else if (next == TASK_GIVEN_BURN) {
        hf_fly_given_burn(flight, now, output);
    } else if (next == TASK_TAKE_UP) {
        hf_take_up_target(guidance, now, output);
    } else if (next == TASK_ACTIVITY && guidance->activity == ACTIVITY_LAW) {
        step_law(flight, now, output);
    } else if (next == TASK_ACTIVITY) {
        hf_fly_manoeuvre(flight, now, output);
        return true;
    } else if (next == TASK_ESCAPE) {
        step_escape(flight, now, output);
    } else if (next == TASK_ANSWER) {
        hf_answer_command(flight, now, output);
    } else if (next == TASK_JUDGE) {
        hf_judge_command(flight, now);
    }
    return next == TASK_ESCAPE || next == TASK_LOOK_OUT || next == TASK_ANSWER ||
           next == TASK_JUDGE;
}

static bool do_one_piece(hf_flight *flight, hf_output *output) {
    const task next = next_task(flight);
    if (next == TASK_NONE || solve(flight, next)) {
        return next != TASK_NONE;
    }
    hf_situation now;
    const hf_status status = hf_assess(flight, &now);
    if (status != HF_OK) {
        raise_event(output, HF_EVENT_PLANNING_FAILED, status);
        flight->guidance.resume_time_s = now.time_s + RETRY_S;
        return false;
    }
    now.workspace = &flight->workspace;
    flight->guidance.reference = now.reference;
    return carry_out(flight, next, &now, output);
}

bool hf_guidance_step(hf_flight *flight, hf_output *output) {
    const bool has_planned = do_one_piece(flight, output);
    bool goes_on = has_planned;
    for (int piece = 1; piece < pieces_a_step(&flight->parameters) && goes_on; ++piece) {
        goes_on = !output->has_burn && do_one_piece(flight, output);
    }
    return has_planned;
}
