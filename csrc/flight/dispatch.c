/* Every burn passes the thruster's limits, the guard and the budget. */
#include "common/events.h"
#include "control/laws.h"
#include "flight/guidance.h"
#include "orbit/gauss.h"
#include "safety/guard.h"

/* Far below any thruster's, and far above rounding, so that every processor commands the same burn.
 */
static const double RESOLUTION_M_S = 0x1p-26;

/* Lets the filter see a burn's error before the guard looks again. */
static const double SURVEY_AFTER_BURN_S = 60.0;

enum { HALVINGS = 2 };

/* Returns the percentage of the burn that is safe. Part of a transfer's burn would lead nowhere. */
static uint32_t veto(const hf_situation *now, bool can_shrink, hf_proposal *proposal) {
    uint32_t percent = 100;
    for (int tries = can_shrink ? HALVINGS : 0; !hf_guard_allows_burn(now, proposal); --tries) {
        if (tries == 0) {
            return 0;
        }
        percent /= 2;
        vec3_scale(0.5, proposal->burn.dv_rtn_m_s, proposal->burn.dv_rtn_m_s);
    }
    return percent;
}

static bool can_be_flown(const hf_thruster_parameters *thruster, const hf_burn *burn) {
    const double size_m_s = vec3_norm(burn->dv_rtn_m_s);
    return size_m_s > 0.0 && size_m_s >= thruster->min_impulse_m_s &&
           isfinite(size_m_s + burn->time_s);
}

static void command(hf_flight *flight, const hf_situation *now, const hf_burn *burn,
                    hf_output *output) {
    hf_guidance *guidance = &flight->guidance;
    const double size_m_s = vec3_norm(burn->dv_rtn_m_s);
    if (guidance->spent_m_s + size_m_s > now->parameters->thruster.budget_m_s) {
        raise_event(output, HF_EVENT_BUDGET_SPENT, 0);
        return;
    }
    guidance->spent_m_s += size_m_s;
    guidance->survey_time_s = fmin(guidance->survey_time_s, burn->time_s + SURVEY_AFTER_BURN_S);
    const hf_formation then = hf_formation_at(now, burn->time_s);
    double change_m[6];
    hf_gauss_effect(&now->parameters->earth, &then.chief, hf_true_latitude_rad(&then.chief),
                    burn->dv_rtn_m_s, change_m);
    hf_decay_note_burn(&guidance->decay, &now->parameters->thruster, change_m);
    output->has_burn = true;
    output->burn = *burn;
    flight->navigation.burn = *burn;
    flight->navigation.burn_pending = true;
    flight->navigation.burn_doubted = false;
    ++flight->burn_count;
    raise_event(output, HF_EVENT_BURN_COMMANDED, flight->burn_count);
}

bool hf_dispatch(hf_flight *flight, const hf_situation *now, hf_proposal proposal, bool is_escape,
                 hf_output *output) {
    const hf_thruster_parameters *thruster = &now->parameters->thruster;
    double *dv_m_s = proposal.burn.dv_rtn_m_s;
    if (!proposal.present || !can_be_flown(thruster, &proposal.burn)) {
        return false;
    }
    const double excess = vec3_norm(dv_m_s) / thruster->max_impulse_m_s;
    if (excess > 1.0 + 1e-9) {
        raise_event(output, HF_EVENT_BURN_LIMITED, 0);
    }
    vec3_scale(1.0 / fmax(excess, 1.0), dv_m_s, dv_m_s);
    const bool can_shrink = flight->guidance.activity != ACTIVITY_TRANSFER;
    const uint32_t percent = is_escape ? 100 : veto(now, can_shrink, &proposal);
    if (percent < 100) {
        raise_event(output, HF_EVENT_BURN_VETOED, percent);
    }
    /* A thruster with one size of impulse needs it exactly. */
    const bool has_room =
        thruster->max_impulse_m_s - thruster->min_impulse_m_s > 4.0 * RESOLUTION_M_S;
    for (int axis = 0; axis < 3 && has_room; ++axis) {
        dv_m_s[axis] = RESOLUTION_M_S * trunc(dv_m_s[axis] / RESOLUTION_M_S);
    }
    if (percent > 0 && can_be_flown(thruster, &proposal.burn)) {
        command(flight, now, &proposal.burn, output);
    }
    return percent < 100;
}
