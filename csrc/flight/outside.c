/* Burns that come from outside the core: a user's law's, the ground's, and those only reported. */
#include "common/events.h"
#include "control/thruster.h"
#include "filters/filters.h"
#include "flight/guidance.h"
#include "flight/integrity.h"
#include "hillframe/flight.h"
#include "navigation/navigation.h"

/* In orbits. A burn that is later than this would turn a vector the wrong way. */
static const double LATEST = 1.0 / 24.0;

hf_status hf_flight_view(const hf_flight *flight, hf_view *view, double memory[HF_LAW_MEMORY]) {
    if (flight == NULL || view == NULL || memory == NULL) {
        return HF_ERROR_NULL;
    }
    if (!hf_is_intact(flight)) {
        return HF_ERROR_CORRUPT;
    }
    hf_situation now;
    if (flight->parameters.control.law != HF_LAW_USER || !is_trusted((hf_mode)flight->mode) ||
        flight->guidance.activity != ACTIVITY_LAW || hf_assess(flight, &now) != HF_OK) {
        return HF_ERROR_NOT_READY;
    }
    hf_estimate estimate;
    hf_navigation_estimate(&flight->navigation, &flight->parameters, &estimate);
    view->time_s = now.time_s;
    vec_copy(6, estimate.relative_rtn, view->relative_rtn);
    for (int row = 0; row < 6; ++row) {
        for (int column = row; column < 6; ++column) {
            view->covariance_rtn[row][column] = estimate.covariance_rtn[row][column];
            view->covariance_rtn[column][row] = estimate.covariance_rtn[row][column];
        }
    }
    vec_copy(6, estimate.chief_eci, view->chief_eci);
    const hf_elements deputy = hf_formation_deputy(&now.mean);
    hf_state_roe(&now.mean.chief, &deputy, now.reference, view->roe_m);
    vec_copy(6, flight->guidance.target_roe_m, view->target_roe_m);
    view->mean_latitude_rad =
        now.mean.chief.mean_latitude_rad -
        (now.reference == REFERENCE_X_AXIS ? hf_x_axis_rad(&now.mean.chief) : 0.0);
    view->n_rad_s = now.n_rad_s;
    view->is_burning = now.has_pending || flight->guidance.user.has_burn;
    vec_copy(HF_LAW_MEMORY, flight->guidance.user.memory, memory);
    return HF_OK;
}

hf_status hf_flight_propose(hf_flight *flight, const hf_burn *burn,
                            const double memory[HF_LAW_MEMORY]) {
    const hf_status status = flight == NULL ? HF_ERROR_NULL : hf_mend(flight);
    if (status != HF_OK || flight->parameters.control.law != HF_LAW_USER) {
        return status == HF_OK ? HF_ERROR_NOT_READY : status;
    }
    hf_user_state *user = &flight->guidance.user;
    if (burn != NULL) {
        user->has_burn = true;
        user->burn.time_s =
            fmax(isfinite(burn->time_s) ? burn->time_s : -HUGE_VAL, flight->navigation.time_s);
        vec3_scale(isfinite(burn->time_s) ? 1.0 : (double)NAN, burn->dv_rtn_m_s,
                   user->burn.dv_rtn_m_s);
    }
    if (memory != NULL) {
        user->has_memory = true;
        vec_copy(HF_LAW_MEMORY, memory, user->memory);
    }
    hf_seal_part(flight, HF_MEMORY_GUIDANCE);
    return HF_OK;
}

static bool is_within_notice(const hf_flight *flight, double time_s) {
    return flight->navigation.time_s + notice_s(&flight->parameters) >= time_s;
}

static bool ground_is_due(const hf_flight *flight) {
    const hf_command *command = &flight->guidance.commands[0];
    return flight->guidance.command_count > 0 && command->kind == HF_COMMAND_BURN &&
           is_within_notice(flight, command->time_s);
}

bool hf_given_burn_is_due(const hf_flight *flight) {
    const hf_user_state *user = &flight->guidance.user;
    return ground_is_due(flight) || (user->has_burn && is_within_notice(flight, user->burn.time_s));
}

/* Whatever guidance had planned knew nothing of it. */
static void plan_again(hf_guidance *guidance, double time_s) {
    if (guidance->activity == ACTIVITY_LAW) {
        guidance->taken_up = false;
    } else {
        hf_manoeuvre_set_back(&guidance->manoeuvre, time_s);
    }
}

/* Returns why none of it is flown. */
static hf_reason fly(hf_flight *flight, const hf_situation *now, hf_burn burn, bool is_whole,
                     hf_output *output) {
    const hf_thruster_parameters *thruster = &now->parameters->thruster;
    const double size_m_s = vec3_norm(burn.dv_rtn_m_s);
    bool is_barred = false;
    for (int axis = 0; axis < 3; ++axis) {
        is_barred = is_barred || (!has_axis(now, axis) && burn.dv_rtn_m_s[axis] != 0.0);
    }
    if (!isfinite(size_m_s)) {
        return HF_REASON_NOT_FINITE;
    }
    if (now->time_s > burn.time_s + LATEST * now->orbit_s) {
        return HF_REASON_TOO_LITTLE_TIME;
    }
    if (is_whole && (is_barred || size_m_s > (1.0 + 1e-9) * thruster->max_impulse_m_s)) {
        return is_barred ? HF_REASON_THRUSTER_AXES : HF_REASON_IMPULSE_LIMITS;
    }
    hf_proposal proposal = hf_propose(now, burn.time_s, burn.dv_rtn_m_s, 0.0);
    proposal.is_given = true;
    proposal.is_whole = is_whole;
    const hf_reason reason = hf_dispatch(flight, now, proposal, false, output).reason;
    if (output->has_burn || reason != HF_REASON_NONE) {
        return output->has_burn ? HF_REASON_NONE : reason;
    }
    return is_barred && size_m_s >= thruster->min_impulse_m_s ? HF_REASON_THRUSTER_AXES
                                                              : HF_REASON_IMPULSE_LIMITS;
}

static hf_burn burn_of(const hf_command *command) {
    hf_burn burn = {.time_s = command->time_s};
    vec_copy(3, command->dv_rtn_m_s, burn.dv_rtn_m_s);
    return burn;
}

void hf_fly_given_burn(hf_flight *flight, const hf_situation *now, hf_output *output) {
    hf_guidance *guidance = &flight->guidance;
    const bool is_ground = ground_is_due(flight);
    const hf_reason reason =
        fly(flight, now, is_ground ? burn_of(&guidance->commands[0]) : guidance->user.burn,
            is_ground, output);
    if (is_ground) {
        raise_event(output,
                    output->has_burn ? HF_EVENT_COMMAND_ACCEPTED : HF_EVENT_COMMAND_REJECTED,
                    output->has_burn ? (uint32_t)HF_COMMAND_BURN : (uint32_t)reason);
        hf_remove_command(guidance, 0);
    } else {
        guidance->user.has_burn = false;
    }
    if (!is_ground && !output->has_burn) {
        raise_event(output, HF_EVENT_BURN_DROPPED, reason);
    } else if (output->has_burn && (is_ground || guidance->activity != ACTIVITY_LAW)) {
        plan_again(guidance, now->time_s);
    }
}

/* The measurements since a late one may have drawn the filter some of the way already. */
static void take_in(hf_navigation *navigation, const hf_parameters *parameters, hf_burn burn) {
    hf_relative_filter *filter = &navigation->relative;
    const double late_s = navigation->time_s - burn.time_s;
    hf_settle(navigation, parameters);
    double dv_eci_m_s[3];
    vec_copy(3, &filter->state[STATE_VELOCITY], dv_eci_m_s);
    hf_relative_apply_burn(filter, &parameters->thruster, navigation->chief.state_eci, &burn);
    vec_subtract(3, &filter->state[STATE_VELOCITY], dv_eci_m_s, dv_eci_m_s);
    if (late_s > 0.0) {
        const double share = fmin(late_s / HF_MAX_AGE_S, 1.0);
        hf_relative_add_error(filter, STATE_VELOCITY, dv_eci_m_s, share, 0.1 * share);
        vec3_scale(late_s, dv_eci_m_s, dv_eci_m_s);
        vec_add(3, filter->state, dv_eci_m_s, filter->state);
        hf_relative_add_error(filter, 0, dv_eci_m_s, share, 0.1 * share);
    }
    navigation->burn_doubted = false;
}

void hf_take_reported_burns(hf_flight *flight, double time_s, hf_output *output) {
    hf_guidance *guidance = &flight->guidance;
    hf_navigation *navigation = &flight->navigation;
    uint32_t place = 0;
    for (uint32_t left = guidance->command_count; left > 0; --left) {
        const hf_command *command = &guidance->commands[place];
        if (command->kind != HF_COMMAND_REPORTED_BURN || !(command->time_s < time_s)) {
            ++place;
            continue;
        }
        if (navigation->relative.started && command->time_s > navigation->time_s) {
            hf_navigation_predict(navigation, &flight->parameters, command->time_s, output);
        }
        if (navigation->relative.started && vec3_norm(command->dv_rtn_m_s) > 1e-12) {
            take_in(navigation, &flight->parameters, burn_of(command));
            raise_event(output, HF_EVENT_BURN_REPORTED, 0);
            guidance->decay.started = false;
            guidance->survey_time_s = time_s;
            plan_again(guidance, time_s);
        }
        hf_remove_command(guidance, place);
        hf_seal_part(flight, HF_MEMORY_GUIDANCE);
    }
}
