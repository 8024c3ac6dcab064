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

/* With fuel for this many such burns, the drift that one starts can always be stopped. */
static const double AMPLE = 10.0;

enum { HALVINGS = 2 };

static bool can_be_flown(const hf_thruster_parameters *thruster, const hf_burn *burn) {
    const double size_m_s = vec3_norm(burn->dv_rtn_m_s);
    return size_m_s > 0.0 && size_m_s >= thruster->min_impulse_m_s &&
           isfinite(size_m_s + burn->time_s);
}

static void command(hf_flight *flight, const hf_situation *now, const hf_burn *burn,
                    hf_output *output) {
    hf_guidance *guidance = &flight->guidance;
    guidance->spent_m_s += vec3_norm(burn->dv_rtn_m_s);
    guidance->survey_time_s = fmin(guidance->survey_time_s, burn->time_s + SURVEY_AFTER_BURN_S);
    const hf_formation then = hf_formation_at(now, burn->time_s);
    double change_m[6];
    hf_gauss_effect(&now->parameters->earth, &then.chief, hf_true_latitude_rad(&then.chief),
                    burn->dv_rtn_m_s, change_m);
    hf_decay_note_burn(&guidance->decay, now, burn->time_s, change_m);
    output->has_burn = true;
    output->burn = *burn;
    flight->navigation.burn = *burn;
    flight->navigation.burn_pending = true;
    ++flight->burn_count;
    raise_event(output, HF_EVENT_BURN_COMMANDED, flight->burn_count);
}

/* The delta-v that would stop the along-track drift, once a share of a burn is flown. */
static double stopping_m_s(const hf_situation *now, const hf_burn *burn, double share) {
    const hf_formation then = hf_formation_at(now, burn->time_s);
    const hf_roe_rates rates = hf_roe_rates_of(&now->parameters->earth, &then.chief);
    double roe_m[6];
    hf_gauss_effect(&now->parameters->earth, &then.chief, hf_true_latitude_rad(&then.chief),
                    burn->dv_rtn_m_s, roe_m);
    for (int i = 0; i < 6; ++i) {
        roe_m[i] = then.roe_m[i] + share * roe_m[i];
    }
    return fabs(vec_dot(6, rates.row[HF_ROE_DLAMBDA], roe_m)) / (2.0 * HF_SHEAR);
}

/* The share of a burn that the budget allows. The last fuel goes to stop a drift, never to start
 * one; but a manoeuvre has had its whole cost judged, and an escape is worth any drift. */
static double affordable_share(const hf_guidance *guidance, const hf_situation *now,
                               const hf_burn *burn, bool is_escape) {
    const double left_m_s = now->parameters->thruster.budget_m_s - guidance->spent_m_s;
    const double size_m_s = vec3_norm(burn->dv_rtn_m_s);
    const double share = fmax(fmin(left_m_s / size_m_s, 1.0), 0.0);
    if (is_escape || guidance->activity != ACTIVITY_LAW || left_m_s > AMPLE * size_m_s) {
        return share;
    }
    const double after_m_s = stopping_m_s(now, burn, share);
    if (after_m_s <= left_m_s - size_m_s) {
        return share;
    }
    /* The drift is linear in the share, so it is least where it crosses zero, or at an end. */
    const double before_m_s = stopping_m_s(now, burn, 0.0);
    const double crossing = share * before_m_s / (before_m_s + after_m_s);
    if (stopping_m_s(now, burn, crossing) < 0.5 * fmin(before_m_s, after_m_s)) {
        return crossing;
    }
    return after_m_s <= before_m_s ? share : 0.0;
}

static void round_down(const hf_thruster_parameters *thruster, double dv_m_s[3]) {
    /* A thruster with one size of impulse needs it exactly. */
    const bool has_room =
        thruster->max_impulse_m_s - thruster->min_impulse_m_s > 4.0 * RESOLUTION_M_S;
    for (int axis = 0; axis < 3 && has_room; ++axis) {
        dv_m_s[axis] = RESOLUTION_M_S * trunc(dv_m_s[axis] / RESOLUTION_M_S);
    }
}

hf_shortfall hf_dispatch(hf_flight *flight, const hf_situation *now, hf_proposal proposal,
                         bool is_escape, hf_output *output) {
    const hf_thruster_parameters *thruster = &now->parameters->thruster;
    hf_shortfall shortfall = {.unflown = proposal.burn};
    double *dv_m_s = proposal.burn.dv_rtn_m_s;
    if (!proposal.present || !can_be_flown(thruster, &proposal.burn)) {
        return shortfall;
    }
    const double excess = vec3_norm(dv_m_s) / thruster->max_impulse_m_s;
    if (excess > 1.0 + 1e-9) {
        raise_event(output, HF_EVENT_BURN_LIMITED, 0);
        shortfall.reason = HF_REASON_TOO_LITTLE_THRUST;
    }
    vec3_scale(1.0 / fmax(excess, 1.0), dv_m_s, dv_m_s);
    const double share = affordable_share(&flight->guidance, now, &proposal.burn, is_escape);
    if (share < 1.0) {
        raise_event(output, HF_EVENT_BUDGET_SPENT, 0);
        shortfall.reason = HF_REASON_BEYOND_BUDGET;
        vec3_scale(share, dv_m_s, dv_m_s);
    }
    /* A manoeuvre sizes its own pieces. */
    const int halvings = flight->guidance.activity == ACTIVITY_LAW ? HALVINGS : 0;
    const uint32_t percent =
        is_escape || share == 0.0 ? 100 : hf_guard_share(now, &proposal, halvings);
    vec3_scale(percent / 100.0, dv_m_s, dv_m_s);
    if (percent < 100) {
        raise_event(output, HF_EVENT_BURN_VETOED, percent);
        shortfall.reason = HF_REASON_UNSAFE_PATH;
    }
    round_down(thruster, dv_m_s);
    if (percent > 0 && can_be_flown(thruster, &proposal.burn)) {
        command(flight, now, &proposal.burn, output);
        vec_subtract(3, shortfall.unflown.dv_rtn_m_s, dv_m_s, shortfall.unflown.dv_rtn_m_s);
    }
    return shortfall;
}
