/* A command or a target is judged in full before anything changes, so that a rejection leaves the
 * formation as it was. */
#include <stddef.h>

#include "common/events.h"
#include "control/laws.h"
#include "control/manoeuvres.h"
#include "flight/guidance.h"
#include "safety/guard.h"

static const double MAX_DURATION_S = 1e8;

hf_status hf_queue_command(hf_guidance *guidance, const hf_command *command) {
    if (!isfinite(command->time_s + command->duration_s) ||
        !vec_is_finite(6, command->target_roe_m) || !vec_is_finite(3, command->position_rtn_m)) {
        return HF_ERROR_NOT_FINITE;
    }
    if (command->kind > HF_COMMAND_STAND_OFF || command->duration_s < 0.0 ||
        command->duration_s > MAX_DURATION_S ||
        (command->duration_s == 0.0 && command->kind != HF_COMMAND_RECONFIGURE)) {
        return HF_ERROR_RANGE;
    }
    if (guidance->command_count >= HF_MAX_COMMANDS) {
        return HF_ERROR_FULL;
    }
    uint32_t place = guidance->command_count++;
    for (; place > 0 && guidance->commands[place - 1].time_s > command->time_s; --place) {
        guidance->commands[place] = guidance->commands[place - 1];
    }
    guidance->commands[place] = *command;
    return HF_OK;
}

static void resume_law(hf_guidance *guidance, const hf_situation *now) {
    const hf_law_model *law = hf_law_of(now->parameters);
    guidance->activity = ACTIVITY_LAW;
    guidance->commanded = false;
    if (law->reset != NULL) {
        law->reset(guidance, now);
    }
}

/* Where the present formation is itself unsafe, the deputy is left to drift, under the guard. */
static void hold_here(hf_guidance *guidance, const hf_situation *now) {
    const hf_elements deputy = hf_formation_deputy(&now->mean);
    hf_state_roe(&now->mean.chief, &deputy, now->reference, guidance->target_roe_m);
    guidance->has_target = hf_guard_allows_target(now, now->mean.roe_m);
}

void hf_end_manoeuvre(hf_guidance *guidance, const hf_situation *now, hf_reason reason,
                      hf_output *output) {
    if (guidance->commanded) {
        raise_event(output,
                    reason == HF_REASON_NONE ? HF_EVENT_COMMAND_COMPLETED
                                             : HF_EVENT_COMMAND_ABANDONED,
                    reason);
    }
    /* A target that was not commanded, or only missed, stays, and the law goes on towards it. */
    if (guidance->commanded && ((reason != HF_REASON_NONE && reason != HF_REASON_MISSED) ||
                                guidance->activity == ACTIVITY_TRANSFER)) {
        hold_here(guidance, now);
    }
    resume_law(guidance, now);
}

static hf_reason judge_target(const hf_situation *now, const double target_roe_m[6]) {
    double deputy_eci[6];
    if (hf_from_stated(&now->parameters->earth, now->chief_eci, target_roe_m, true, now->reference,
                       deputy_eci) != HF_OK) {
        return HF_REASON_NO_SUCH_ORBIT;
    }
    return hf_guard_allows_target(now, target_roe_m) ? HF_REASON_NONE : HF_REASON_INSIDE_KEEP_OUT;
}

static hf_reason within_budget(const hf_guidance *guidance, const hf_situation *now,
                               hf_verdict verdict) {
    const bool can_pay =
        guidance->spent_m_s + verdict.cost_m_s <= now->parameters->thruster.budget_m_s;
    return verdict.reason == HF_REASON_NONE && !can_pay ? HF_REASON_BEYOND_BUDGET : verdict.reason;
}

static void set_out(hf_guidance *guidance, hf_activity activity, hf_verdict verdict) {
    guidance->activity = activity;
    guidance->shortfall = HF_REASON_NONE;
    guidance->distance_m = verdict.distance_m;
}

static hf_reason begin_reconfiguration(hf_guidance *guidance, const hf_situation *now,
                                       const double target_roe_m[6], double deadline_s) {
    hf_situation aimed = *now;
    aimed.stated_roe_m = target_roe_m;
    hf_target_about(&aimed, &now->mean.chief, aimed.target_roe_m);
    hf_reconfiguration state;
    const hf_verdict verdict = hf_reconfiguration_begin(&state, &aimed, deadline_s);
    const hf_reason reason = within_budget(guidance, now, verdict);
    if (reason == HF_REASON_NONE) {
        set_out(guidance, ACTIVITY_RECONFIGURATION, verdict);
        guidance->reconfiguration = state;
        guidance->has_target = true;
        vec_copy(6, target_roe_m, guidance->target_roe_m);
    }
    return reason;
}

static hf_reason begin_transfer(hf_guidance *guidance, const hf_situation *now,
                                const hf_command *command) {
    hf_transfer state;
    hf_proposal departure;
    const hf_verdict verdict = hf_transfer_begin(&state, now, command, &departure);
    const hf_reason reason = within_budget(guidance, now, verdict);
    if (vec3_norm(state.aim_rtn_m) < now->parameters->safety.keep_out_m &&
        (reason == HF_REASON_NONE || command->kind != HF_COMMAND_ORBITAL_TRANSFER)) {
        return HF_REASON_INSIDE_KEEP_OUT;
    }
    if (reason != HF_REASON_NONE) {
        return reason;
    }
    if (!hf_guard_allows_burn(now, &departure)) {
        return HF_REASON_UNSAFE_PATH;
    }
    set_out(guidance, ACTIVITY_TRANSFER, verdict);
    guidance->transfer = state;
    return HF_REASON_NONE;
}

static hf_reason begin_command(hf_guidance *guidance, const hf_situation *now,
                               const hf_command *command) {
    if (hf_law_of(now->parameters)->aim == AIM_BASELINE) {
        return HF_REASON_HOLDING_A_BASELINE;
    }
    if (command->kind != HF_COMMAND_RECONFIGURE) {
        return begin_transfer(guidance, now, command);
    }
    const double deadline_s = command->time_s + command->duration_s;
    if (command->duration_s > 0.0 && deadline_s <= now->time_s) {
        return HF_REASON_TOO_LITTLE_TIME;
    }
    const hf_reason reason = judge_target(now, command->target_roe_m);
    return reason == HF_REASON_NONE
               ? begin_reconfiguration(guidance, now, command->target_roe_m, deadline_s)
               : reason;
}

void hf_obey_next_command(hf_guidance *guidance, const hf_situation *now, hf_output *output) {
    const hf_reason reason = begin_command(guidance, now, &guidance->commands[0]);
    if (reason != HF_REASON_NONE) {
        raise_event(output, HF_EVENT_COMMAND_REJECTED, reason);
    } else {
        if (guidance->commanded) {
            raise_event(output, HF_EVENT_COMMAND_ABANDONED, HF_REASON_SUPERSEDED);
        }
        guidance->commanded = true;
        raise_event(output, HF_EVENT_COMMAND_ACCEPTED, guidance->commands[0].kind);
    }
    --guidance->command_count;
    for (uint32_t place = 0; place < guidance->command_count; ++place) {
        guidance->commands[place] = guidance->commands[place + 1];
    }
}

void hf_take_up_target(hf_guidance *guidance, const hf_situation *now, hf_output *output) {
    const hf_aim aim = hf_law_of(now->parameters)->aim;
    guidance->taken_up = true;
    if (guidance->commanded) {
        return;
    }
    resume_law(guidance, now);
    if (aim == AIM_NONE || !guidance->has_target) {
        return;
    }
    hf_reason reason = judge_target(now, guidance->target_roe_m);
    if (reason == HF_REASON_NONE && aim == AIM_ELEMENTS && hf_is_far_from_target(now)) {
        reason = begin_reconfiguration(guidance, now, guidance->target_roe_m, now->time_s);
    }
    if (reason != HF_REASON_NONE) {
        raise_event(output, HF_EVENT_TARGET_REJECTED, reason);
        hold_here(guidance, now);
        guidance->has_target = guidance->has_target && aim == AIM_ELEMENTS;
    }
}

void hf_take_new_table(hf_guidance *guidance, const hf_parameters *old, const hf_parameters *next) {
    bool moves = false;
    for (int i = 0; i < 6; ++i) {
        moves = moves || next->control.target_roe_m[i] != old->control.target_roe_m[i];
    }
    if (moves) {
        vec_copy(6, next->control.target_roe_m, guidance->target_roe_m);
        guidance->has_target = true;
    }
    if (moves || next->control.law != old->control.law) {
        guidance->taken_up = false;
    }
    if (next->safety.keep_out_m != old->safety.keep_out_m) {
        guidance->least_range_m = (double)NAN;
        guidance->escape.level = 0;
        guidance->survey_time_s = -HUGE_VAL;
    }
}
