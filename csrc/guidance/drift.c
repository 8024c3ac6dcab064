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
 * A burn over the greatest impulse is flown in pieces, centred on its place. Each is sized anew.
 *
 * Their formulas are for a circular orbit. Here Gauss's equations place and size the burns. */
#include "guidance/guidance.h"
#include "guidance/laws.h"
#include "orbit/gauss.h"

enum { STAGE_PLAN = 0, STAGE_BURN = 1 };

static const double STEERING_CYCLES = 2.0;
/* The pieces of one burn fill no more of the orbit than this. */
static const double LONGEST_ARC_ORBITS = 0.4;
/* Pieces away from the place do less, and the thruster may be weak. */
static const double SPARE_PIECES = 1.25;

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
static double error_latitude_rad(const hf_situation *now) {
    double error_m[6];
    hf_error_at(now, now->time_s + 0.5 * (now->orbit_s + cycle_s(now)), error_m);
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

/* The whole burn, if it is flown at time_s to undo the error of a cycle that starts at start_s. */
static void size_normal_burn(const hf_drift_keeping *drift, const hf_situation *now, double start_s,
                             double time_s, double dv_rtn_m_s[3]) {
    double later_m[6];
    double error_m[6];
    hf_error_at(now, start_s + 0.5 * cycle_s(now), later_m);
    vec_subtract(6, now->mean.roe_m, now->target_roe_m, error_m);
    const double stray_m =
        error_m[HF_ROE_DLAMBDA] - nominal_drift_m_s(now) * (now->time_s - drift->centred_time_s);
    const double wanted_da_m = stray_m / (HF_SHEAR * now->n_rad_s * STEERING_CYCLES * cycle_s(now));
    hf_elements then = now->mean.chief;
    then.mean_latitude_rad += now->n_rad_s * (time_s - now->time_s);
    const double latitude_rad = hf_true_latitude_rad(&then);
    double effect_s[6];
    unit_effect_s(now, latitude_rad, 1, effect_s);
    dv_rtn_m_s[1] = (wanted_da_m - later_m[HF_ROE_DA]) / effect_s[HF_ROE_DA];
    unit_effect_s(now, latitude_rad, 2, effect_s);
    const double *di_s = &effect_s[HF_ROE_DIX];
    dv_rtn_m_s[2] = -vec_dot(2, &later_m[HF_ROE_DIX], di_s) / vec_dot(2, di_s, di_s);
}

/* Each burn leaves the centre half a cycle's drift to the other side of its target. */
static double owed_m_s(const hf_drift_keeping *drift, const hf_situation *now, double start_s) {
    return radial_need_m_s2(now) * (start_s + 0.5 * cycle_s(now) - drift->centred_time_s);
}

static double next_time_s(const hf_situation *now, double true_latitude_rad) {
    return hf_time_of_latitude_s(now, hf_mean_latitude_rad(&now->mean.chief, true_latitude_rad),
                                 now->time_s + notice_s(now->parameters));
}

static double normal_size_m_s(const hf_drift_keeping *drift, const hf_situation *now,
                              double time_s) {
    double dv_rtn_m_s[3] = {0.0};
    size_normal_burn(drift, now, time_s, time_s, dv_rtn_m_s);
    return vec3_norm(dv_rtn_m_s);
}

/* The count of pieces is limited now, so that a faulty thruster cannot feed its own error. */
static void schedule(const hf_situation *now, double place_s, double size_m_s,
                     hf_keeping_channel *channel, hf_pieces *pieces) {
    const double gap_s = spacing_s(now);
    const double needed = size_m_s / now->parameters->thruster.max_impulse_m_s;
    const int most = bounded_count(LONGEST_ARC_ORBITS * now->orbit_s / gap_s, 1, INT16_MAX);
    const double start_s = fmax(place_s - 0.5 * gap_s * (bounded_count(needed, 1, most) - 1),
                                now->time_s + notice_s(now->parameters));
    *channel = (hf_keeping_channel){.stage = STAGE_BURN, .due_time_s = start_s};
    *pieces = (hf_pieces){(uint32_t)bounded_count(SPARE_PIECES * needed, 1, most) - 1U,
                          place_s - start_s};
}

/* Pieces to either side of u = 90 degrees also move dix, so they too go where the error lies. */
static void plan_normal_burn(hf_drift_keeping *drift, const hf_situation *now) {
    double place_s = next_time_s(now, 0.5 * HF_PI);
    if (now->reference != REFERENCE_NODE ||
        normal_size_m_s(drift, now, place_s) > now->parameters->thruster.max_impulse_m_s) {
        place_s = next_time_s(now, error_latitude_rad(now));
    }
    schedule(now, place_s, normal_size_m_s(drift, now, place_s), &drift->normal,
             &drift->normal_pieces);
}

static void plan_radial_burn(hf_drift_keeping *drift, const hf_situation *now) {
    const double place_s = next_time_s(now, radial_latitude_rad(&now->mean));
    schedule(now, place_s, fabs(owed_m_s(drift, now, place_s)), &drift->radial,
             &drift->radial_pieces);
}

static void rest(const hf_situation *now, hf_keeping_channel *channel, const hf_pieces *pieces) {
    const double place_s = channel->due_time_s + pieces->to_place_s;
    *channel = (hf_keeping_channel){.due_time_s = place_s + cycle_s(now) - 0.5 * now->orbit_s};
}

/* As much of the burn as the thruster gives at once. */
static hf_proposal next_piece(const hf_situation *now, double dv_rtn_m_s[3],
                              hf_keeping_channel *channel, hf_pieces *pieces) {
    /* A thruster with one size of impulse must not find it short by rounding. */
    const double greatest_m_s = (1.0 + 1e-10) * now->parameters->thruster.max_impulse_m_s;
    const double excess = vec3_norm(dv_rtn_m_s) / greatest_m_s;
    vec3_scale(1.0 / fmax(excess, 1.0), dv_rtn_m_s, dv_rtn_m_s);
    const hf_proposal proposal = hf_propose(now, channel->due_time_s, dv_rtn_m_s, now->orbit_s);
    if (excess > 1.0 && pieces->left > 0) {
        const double due_time_s = proposal.burn.time_s + spacing_s(now);
        --pieces->left;
        pieces->to_place_s -= due_time_s - channel->due_time_s;
        channel->due_time_s = due_time_s;
    } else {
        rest(now, channel, pieces);
    }
    return proposal;
}

static hf_proposal fly_normal_burn(hf_drift_keeping *drift, const hf_situation *now) {
    double dv_rtn_m_s[3] = {0.0};
    size_normal_burn(drift, now, now->time_s + drift->normal_pieces.to_place_s,
                     drift->normal.due_time_s, dv_rtn_m_s);
    return next_piece(now, dv_rtn_m_s, &drift->normal, &drift->normal_pieces);
}

static hf_proposal fly_radial_burn(hf_drift_keeping *drift, const hf_situation *now) {
    const double size_m_s = owed_m_s(drift, now, now->time_s + drift->radial_pieces.to_place_s);
    const bool is_flown = fabs(size_m_s) > now->parameters->thruster.min_impulse_m_s;
    double dv_rtn_m_s[3] = {is_flown ? size_m_s : 0.0};
    const hf_proposal proposal = next_piece(now, dv_rtn_m_s, &drift->radial, &drift->radial_pieces);
    if (is_flown) {
        drift->centred_time_s += proposal.burn.dv_rtn_m_s[0] / radial_need_m_s2(now);
    }
    return proposal;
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
    const bool is_normal = drift->normal.due_time_s <= drift->radial.due_time_s;
    const hf_keeping_channel *channel = is_normal ? &drift->normal : &drift->radial;
    if (channel->stage != STAGE_PLAN && !is_missed(now, channel->due_time_s)) {
        return is_normal ? fly_normal_burn(drift, now) : fly_radial_burn(drift, now);
    }
    if (is_normal) {
        plan_normal_burn(drift, now);
    } else {
        plan_radial_burn(drift, now);
    }
    return (hf_proposal){0};
}

/* What a radial burn did not give is owed again. The guard or the budget would refuse the rest of
 * a burn's pieces too. */
static void note_shortfall(hf_guidance *guidance, const hf_situation *now,
                           const hf_shortfall *shortfall) {
    const hf_burn *unflown = &shortfall->unflown;
    hf_drift_keeping *drift = &guidance->drift;
    const bool is_radial = unflown->dv_rtn_m_s[0] != 0.0;
    hf_keeping_channel *channel = is_radial ? &drift->radial : &drift->normal;
    if (is_radial) {
        drift->centred_time_s -= unflown->dv_rtn_m_s[0] / radial_need_m_s2(now);
    }
    if (channel->stage == STAGE_BURN) {
        rest(now, channel, is_radial ? &drift->radial_pieces : &drift->normal_pieces);
    }
    /* The same burn would be vetoed in the next orbit, and drag does not wait. */
    if (shortfall->reason == HF_REASON_UNSAFE_PATH) {
        hf_return_to_target(guidance, now);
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
