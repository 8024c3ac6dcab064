/* Zhang and Dai's (2002) keeping. In each cycle a normal burn at u = 90 degrees undoes the drift of
 * the node, (16), and a radial burn at apogee that of the along-track centre, (17). A target with
 * their offset has no such drift, so that no radial burn is flown.
 *
 * A real thruster also disturbs da. A small along-track part of the normal burn, which costs next
 * to nothing there, holds da and steers out what it has done to the centre.
 *
 * Near the equator a target is not tied to the node, and the normal burn goes wherever the
 * inclination vector's error lies.
 *
 * Their formulas are for a circular orbit. Here Gauss's equations place and size the burns. */
#include "control/laws.h"
#include "orbit/gauss.h"

enum { STAGE_PLAN = 0, STAGE_BURN = 1 };

static const double STEERING_CYCLES = 2.0;

static double nominal_drift_m_s(const hf_situation *now) {
    const hf_roe_rates rates = hf_roe_rates_of(&now->parameters->earth, &now->mean.chief);
    return vec_dot(6, rates.row[HF_ROE_DLAMBDA], now->target_roe_m);
}

/* What a unit burn on one axis does to the elements, at a true latitude. */
static void unit_effect_s(const hf_situation *now, double latitude_rad, int axis,
                          double effect_s[6]) {
    double unit[3] = {0.0};
    unit[axis] = 1.0;
    hf_gauss_effect(&now->parameters->earth, &now->mean.chief, latitude_rad, unit, effect_s);
}

/* This latitude and the next are true ones. */
static double normal_latitude_rad(const hf_situation *now, double cycle_s) {
    if (now->reference == REFERENCE_NODE) {
        return 0.5 * HF_PI;
    }
    double error_m[6];
    hf_error_at(now, now->time_s + 0.5 * (now->orbit_s + cycle_s), error_m);
    return atan2(error_m[HF_ROE_DIY], error_m[HF_ROE_DIX]);
}

/* At the deputy's apogee, a radial burn turns its eccentricity vector without lengthening it. */
static double radial_latitude_rad(const hf_formation *mean) {
    const hf_elements *chief = &mean->chief;
    return atan2(-chief->ey - mean->roe_m[HF_ROE_DEY] / chief->a_m,
                 -chief->ex - mean->roe_m[HF_ROE_DEX] / chief->a_m);
}

/* The radial thrust that would hold the centre, if it all came at that latitude. */
static double radial_need_m_s2(const hf_situation *now) {
    double effect_s[6];
    unit_effect_s(now, radial_latitude_rad(&now->mean), 0, effect_s);
    return -nominal_drift_m_s(now) / effect_s[HF_ROE_DLAMBDA];
}

static void size_normal_burn(const hf_drift_keeping *drift, const hf_situation *now, double cycle_s,
                             double dv_rtn_m_s[3]) {
    double later_m[6];
    double error_m[6];
    hf_error_at(now, now->time_s + 0.5 * cycle_s, later_m);
    vec_subtract(6, now->mean.roe_m, now->target_roe_m, error_m);
    const double stray_m =
        error_m[HF_ROE_DLAMBDA] - nominal_drift_m_s(now) * (now->time_s - drift->centred_time_s);
    const double wanted_da_m = stray_m / (HF_SHEAR * now->n_rad_s * STEERING_CYCLES * cycle_s);
    hf_elements then = now->mean.chief;
    then.mean_latitude_rad += now->n_rad_s * (drift->normal.due_time_s - now->time_s);
    const double latitude_rad = hf_true_latitude_rad(&then);
    double effect_s[6];
    unit_effect_s(now, latitude_rad, 1, effect_s);
    dv_rtn_m_s[1] = (wanted_da_m - later_m[HF_ROE_DA]) / effect_s[HF_ROE_DA];
    unit_effect_s(now, latitude_rad, 2, effect_s);
    const double *di_s = &effect_s[HF_ROE_DIX];
    dv_rtn_m_s[2] = -vec_dot(2, &later_m[HF_ROE_DIX], di_s) / vec_dot(2, di_s, di_s);
}

/* Each burn leaves the centre half a cycle's drift to the other side of its target. */
static void size_radial_burn(hf_drift_keeping *drift, const hf_situation *now, double cycle_s,
                             double dv_rtn_m_s[3]) {
    const hf_thruster_parameters *thruster = &now->parameters->thruster;
    const double need_m_s2 = radial_need_m_s2(now);
    const double owed_m_s = need_m_s2 * (now->time_s + 0.5 * cycle_s - drift->centred_time_s);
    if (fabs(owed_m_s) > thruster->min_impulse_m_s) {
        dv_rtn_m_s[0] = clamp_magnitude(owed_m_s, thruster->max_impulse_m_s);
        drift->centred_time_s += dv_rtn_m_s[0] / need_m_s2;
    }
}

static void reset(hf_guidance *guidance, const hf_situation *now) {
    guidance->drift =
        (hf_drift_keeping){.normal.due_time_s = now->time_s, .radial.due_time_s = now->time_s};
}

static bool is_due(const hf_guidance *guidance, const hf_parameters *parameters, double time_s) {
    return either_is_due(&guidance->drift.normal, &guidance->drift.radial, parameters, time_s);
}

static hf_proposal step(hf_guidance *guidance, const hf_situation *now, hf_output *output) {
    (void)output;
    hf_drift_keeping *drift = &guidance->drift;
    if (!drift->started) {
        /* Take over up to an orbit of the drift that has built up. */
        const double drifted_m =
            now->mean.roe_m[HF_ROE_DLAMBDA] - now->target_roe_m[HF_ROE_DLAMBDA];
        drift->centred_time_s =
            now->time_s - fmin(fmax(drifted_m / nominal_drift_m_s(now), 0.0), now->orbit_s);
        drift->started = true;
    }
    const double cycle_s = now->parameters->control.cycle_orbits * now->orbit_s;
    const bool is_normal = drift->normal.due_time_s <= drift->radial.due_time_s;
    hf_keeping_channel *channel = is_normal ? &drift->normal : &drift->radial;
    if (channel->stage == STAGE_PLAN || is_missed(now, channel->due_time_s)) {
        const double latitude_rad =
            is_normal ? normal_latitude_rad(now, cycle_s) : radial_latitude_rad(&now->mean);
        channel->stage = STAGE_BURN;
        channel->due_time_s =
            hf_time_of_latitude_s(now, hf_mean_latitude_rad(&now->mean.chief, latitude_rad),
                                  now->time_s + notice_s(now->parameters));
        return (hf_proposal){0};
    }
    const double burn_time_s = channel->due_time_s;
    double dv_rtn_m_s[3] = {0.0};
    if (is_normal) {
        size_normal_burn(drift, now, cycle_s, dv_rtn_m_s);
    } else {
        size_radial_burn(drift, now, cycle_s, dv_rtn_m_s);
    }
    *channel = (hf_keeping_channel){.due_time_s = burn_time_s + cycle_s - 0.5 * now->orbit_s};
    return hf_propose(now, burn_time_s, dv_rtn_m_s, now->orbit_s);
}

/* What a radial burn did not give is owed again. */
static void note_shortfall(hf_guidance *guidance, const hf_situation *now, const hf_burn *unflown) {
    if (unflown->dv_rtn_m_s[0] != 0.0) {
        guidance->drift.centred_time_s -= unflown->dv_rtn_m_s[0] / radial_need_m_s2(now);
    }
}

static const hf_law_model MODEL = {
    .aim = AIM_ELEMENTS,
    .holds_da = true,
    .reset = reset,
    .is_due = is_due,
    .step = step,
    .note_shortfall = note_shortfall,
};

const hf_law_model *hf_drift_law(void) { return &MODEL; }
