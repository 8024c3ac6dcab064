/* Keeping by pairs of along-track burns half an orbit apart, and single normal burns.
 *
 * On a near-circular orbit a burn at mean latitude u changes the relative elements by
 *     da = 2 dv_T / n,   de = 2 dv_T / n (cos u, sin u),   di = dv_N / n (cos u, sin u).
 * The difference of a pair moves the eccentricity vector at the least cost there is. Its sum sets
 * da, which steers dlambda at no further cost while the two burns keep opposite signs. */
#include "control/laws.h"

enum { STAGE_PLAN = 0, STAGE_FIRST_BURN = 1, STAGE_SECOND_BURN = 2, LONGEST_WAIT_ORBITS = 12 };

/* A change of the eccentricity or inclination vector, and the next chance to make it. */
typedef struct {
    double time_s;
    double size_m;  /* negative where the chance lies opposite the change */
    double drift_m; /* the share of it that one cycle's drift explains, with the same sign */
} vector_correction;

static double cycle_s(const hf_situation *now) {
    return now->parameters->control.cycle_orbits * now->orbit_s;
}

double hf_keeping_band_m(const hf_situation *now) {
    const double *target_m = now->target_roe_m;
    const double least_da_m = 2.0 * now->parameters->thruster.min_impulse_m_s / now->n_rad_s;
    const double drag_m = fabs(now->decay.a_m_s) * cycle_s(now) / 8.0;
    return now->parameters->control.deadband_m + 2e-3 * sqrt(vec_dot(6, target_m, target_m)) +
           HF_SHEAR * now->n_rad_s * cycle_s(now) * (least_da_m + drag_m + 3.0 * now->sigma.da_m);
}

/* Long enough for J2 to turn the eccentricity vector through the deadband. Steering dlambda between
 * two such pairs would cost fuel that is free within them. */
static double pair_cycle_s(const hf_situation *now) {
    const double *target_m = now->target_roe_m;
    const double turn_rad_s =
        hf_secular_rates_of(&now->parameters->earth, &now->mean.chief).perigee_rad_s;
    const double drift_m =
        hypot(target_m[HF_ROE_DEX], target_m[HF_ROE_DEY]) * fabs(turn_rad_s) * now->orbit_s;
    const double orbits = ceil(1.2 * now->parameters->control.deadband_m / drift_m);
    return orbits <= LONGEST_WAIT_ORBITS ? fmax(cycle_s(now), orbits * now->orbit_s) : cycle_s(now);
}

/* Cancel the error as it will be at the middle of the coast that follows, so that it swings evenly
 * about zero. The correction itself is centred delay_s after its first burn. */
static vector_correction correct_vector(const hf_situation *now, int x_index, double delay_s,
                                        double coast_s) {
    const double earliest_s = now->time_s + notice_s(now->parameters);
    const double earliest_rad =
        now->mean.chief.mean_latitude_rad + now->n_rad_s * (earliest_s - now->time_s);
    const double aim_time_s = earliest_s + 0.25 * now->orbit_s + delay_s + 0.5 * coast_s;
    double error_m[6];
    double next_error_m[6];
    hf_error_at(now, aim_time_s, error_m);
    hf_error_at(now, aim_time_s + coast_s, next_error_m);

    const double *error = &error_m[x_index];
    const double *next = &next_error_m[x_index];
    double wait_rad = remainder(atan2(error[1], error[0]) - earliest_rad, HF_PI);
    if (wait_rad < 0.0) {
        wait_rad += HF_PI;
    }
    const double cos_u = cos(earliest_rad + wait_rad);
    const double sin_u = sin(earliest_rad + wait_rad);
    return (vector_correction){
        .time_s = earliest_s + wait_rad / now->n_rad_s,
        .size_m = -(error[0] * cos_u + error[1] * sin_u),
        .drift_m = (error[0] - next[0]) * cos_u + (error[1] - next[1]) * sin_u,
    };
}

/* The change of da, made at once, that brings dlambda to its aim after coast_s. It leaves no more
 * drift than one burn can stop. */
static double steering_da_m(const hf_situation *now, double miss_m, double coast_s) {
    const double greatest_m = 2.0 * now->parameters->thruster.max_impulse_m_s / now->n_rad_s;
    double now_m[6];
    double later_m[6];
    hf_error_at(now, now->time_s, now_m);
    hf_error_at(now, now->time_s + now->orbit_s, later_m);
    const double drifting_da_m =
        (now_m[HF_ROE_DLAMBDA] - later_m[HF_ROE_DLAMBDA]) / (HF_SHEAR * HF_TWO_PI);
    const double wanted_m = miss_m / (HF_SHEAR * now->n_rad_s * coast_s);
    return clamp_magnitude(drifting_da_m + wanted_m, greatest_m) - drifting_da_m;
}

static double cycle_end_miss_m(const hf_situation *now, const hf_keeping *keeping) {
    double error_m[6];
    hf_error_at(now, keeping->cycle_end_time_s, error_m);
    return error_m[HF_ROE_DLAMBDA] - keeping->cycle_end_dlambda_m;
}

static void plan_again(hf_keeping_channel *channel, double time_s) {
    *channel = (hf_keeping_channel){.stage = STAGE_PLAN, .due_time_s = time_s};
}

static void plan_pair(const hf_situation *now, hf_keeping *keeping) {
    const hf_parameters *parameters = now->parameters;
    const double da_per_dv_s = 2.0 / now->n_rad_s;
    const double quarter_s = 0.25 * now->orbit_s;
    const double coast_s = pair_cycle_s(now);
    const double noise_m = 3.0 * now->sigma.da_m;
    const double deadband_m = parameters->control.deadband_m;
    const double least_pair_m = 2.0 * da_per_dv_s * parameters->thruster.min_impulse_m_s;
    const double greatest_pair_m = 2.0 * da_per_dv_s * parameters->thruster.max_impulse_m_s;

    vector_correction de = correct_vector(now, HF_ROE_DEX, quarter_s, coast_s);
    const bool correct_de = fabs(de.size_m) > fmax(fmax(deadband_m, least_pair_m), noise_m);
    /* Steering moves up to a third of a pair from one burn to the other; leave room for it. */
    de.size_m = correct_de ? clamp_magnitude(de.size_m, 0.75 * greatest_pair_m) : 0.0;

    /* Between its two burns the next pair will move dlambda: meet it half of that to one side. */
    const double next_pair_m = correct_de ? de.drift_m : 0.0;
    keeping->cycle_end_time_s = de.time_s + coast_s;
    keeping->cycle_end_dlambda_m =
        0.25 * HF_SHEAR * HF_PI * next_pair_m * (1.0 - 0.5 * now->orbit_s / coast_s);
    const double miss_m = cycle_end_miss_m(now, keeping);
    const double shear_per_da = HF_SHEAR * now->n_rad_s * coast_s;
    if (!correct_de && fabs(miss_m) <= fmax(deadband_m, shear_per_da * noise_m)) {
        plan_again(&keeping->in_plane, now->time_s + 2.0 * quarter_s);
        return;
    }
    const double pair_shift_m = HF_SHEAR * now->n_rad_s * quarter_s * de.size_m;
    const double da_m = steering_da_m(now, miss_m - pair_shift_m, coast_s - quarter_s);
    keeping->in_plane = (hf_keeping_channel){
        .stage = STAGE_FIRST_BURN,
        .due_time_s = de.time_s,
        .dv_m_s = 0.5 * (da_m + de.size_m) / da_per_dv_s,
    };
}

static void plan_normal_burn(const hf_situation *now, hf_keeping_channel *channel) {
    const hf_parameters *parameters = now->parameters;
    const vector_correction di = correct_vector(now, HF_ROE_DIX, 0.0, cycle_s(now));
    const double dv_m_s = now->n_rad_s * di.size_m;
    if (fabs(di.size_m) <= fmax(parameters->control.deadband_m, 3.0 * now->sigma.da_m) ||
        fabs(dv_m_s) < parameters->thruster.min_impulse_m_s) {
        plan_again(channel, now->time_s + 0.5 * now->orbit_s);
        return;
    }
    *channel =
        (hf_keeping_channel){.stage = STAGE_FIRST_BURN, .due_time_s = di.time_s, .dv_m_s = dv_m_s};
}

static hf_proposal along_axis(const hf_situation *now, double time_s, int axis, double dv_m_s) {
    double dv_rtn_m_s[3] = {0.0};
    dv_rtn_m_s[axis] = dv_m_s;
    return hf_propose(now, time_s, dv_rtn_m_s, 0.5 * now->orbit_s);
}

static hf_proposal step_in_plane(const hf_situation *now, hf_keeping *keeping) {
    hf_keeping_channel *channel = &keeping->in_plane;
    const double burn_time_s = channel->due_time_s;
    if (channel->stage == STAGE_PLAN || is_missed(now, burn_time_s)) {
        plan_pair(now, keeping);
        return (hf_proposal){0};
    }
    if (channel->stage == STAGE_FIRST_BURN) {
        channel->stage = STAGE_SECOND_BURN;
        channel->due_time_s += 0.5 * now->orbit_s;
        return along_axis(now, burn_time_s, 1, channel->dv_m_s);
    }
    /* Sized now, so that it also takes out the first burn's error. */
    const double da_m =
        steering_da_m(now, cycle_end_miss_m(now, keeping), keeping->cycle_end_time_s - burn_time_s);
    /* A quarter of an orbit early, so that the next pair starts where this one did. */
    plan_again(channel, keeping->cycle_end_time_s - 0.25 * now->orbit_s);
    return along_axis(now, burn_time_s, 1, 0.5 * now->n_rad_s * da_m);
}

static hf_proposal step_out_of_plane(const hf_situation *now, hf_keeping_channel *channel) {
    if (channel->stage == STAGE_PLAN || is_missed(now, channel->due_time_s)) {
        plan_normal_burn(now, channel);
        return (hf_proposal){0};
    }
    const hf_proposal proposal = along_axis(now, channel->due_time_s, 2, channel->dv_m_s);
    const bool unfinished = fabs(channel->dv_m_s) > now->parameters->thruster.max_impulse_m_s;
    const double wait_s = unfinished ? 0.5 * now->orbit_s : cycle_s(now);
    plan_again(channel, channel->due_time_s + wait_s - 0.25 * now->orbit_s);
    return proposal;
}

static void reset(hf_guidance *guidance, const hf_situation *now) {
    guidance->keeping = (hf_keeping){0};
    plan_again(&guidance->keeping.in_plane, now->time_s);
    plan_again(&guidance->keeping.out_of_plane, now->time_s);
}

static bool is_due(const hf_guidance *guidance, const hf_parameters *parameters, double time_s) {
    return either_is_due(&guidance->keeping.in_plane, &guidance->keeping.out_of_plane, parameters,
                         time_s);
}

static hf_proposal step(hf_guidance *guidance, const hf_situation *now, hf_output *output) {
    (void)output;
    hf_keeping *keeping = &guidance->keeping;
    return keeping->in_plane.due_time_s <= keeping->out_of_plane.due_time_s
               ? step_in_plane(now, keeping)
               : step_out_of_plane(now, &keeping->out_of_plane);
}

const hf_law_model hf_impulsive_law = {
    .aim = AIM_ELEMENTS,
    .reset = reset,
    .is_due = is_due,
    .step = step,
};
