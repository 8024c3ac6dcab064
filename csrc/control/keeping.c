/* Keeping by pairs of along-track burns half an orbit apart, and single normal burns.
 *
 * On a near-circular orbit a burn at mean latitude u changes the relative elements by
 *     da = 2 dv_T / n,   de = 2 dv_T / n (cos u, sin u),   di = dv_N / n (cos u, sin u).
 * The difference of a pair moves the eccentricity vector at the least cost there is. Its sum sets
 * da, which steers dlambda at no further cost while the two burns keep opposite signs. */
#include "control/keeping.h"

#include "common/events.h"
#include "hillframe/roe.h"
#include "math/vector.h"

enum { STAGE_PLAN = 0, STAGE_FIRST_BURN = 1, STAGE_SECOND_BURN = 2 };

/* dlambda drifts at this many times n da, backwards. */
static const double SHEAR = 1.5;

typedef struct {
    const hf_parameters *parameters;
    const hf_control_input *input;
    double n_rad_s;
    double orbit_s;
    double cycle_s;
} planner;

/* A change of the eccentricity or inclination vector, and the next chance to make it. */
typedef struct {
    double time_s;
    double size_m;  /* negative where the chance lies opposite the change */
    double drift_m; /* the share of it that one cycle's drift explains, with the same sign */
} vector_correction;

static double notice_s(const hf_parameters *parameters) {
    return parameters->control.lead_time_s + 2.0 * parameters->step_s;
}

static void predict_error(const planner *plan, double time_s, double error_m[6]) {
    const hf_formation later = hf_formation_drift(&plan->parameters->earth, &plan->input->mean,
                                                  (hf_decay){0}, time_s - plan->input->time_s);
    vec_subtract(6, later.roe_m, plan->parameters->control.target_roe_m, error_m);
}

/* Cancel the error as it will be aim_delay_s after the burn: at the middle of the coast that
 * follows, so that the error swings evenly about zero. */
static vector_correction correct_vector(const planner *plan, int x_index, double aim_delay_s) {
    const hf_control_input *input = plan->input;
    const double earliest_s = input->time_s + notice_s(plan->parameters);
    const double earliest_rad =
        input->mean.chief.mean_latitude_rad + plan->n_rad_s * (earliest_s - input->time_s);
    const double aim_time_s = earliest_s + 0.25 * plan->orbit_s + aim_delay_s;
    double error_m[6];
    double next_error_m[6];
    predict_error(plan, aim_time_s, error_m);
    predict_error(plan, aim_time_s + plan->cycle_s, next_error_m);

    const double *now = &error_m[x_index];
    const double *next = &next_error_m[x_index];
    double wait_rad = remainder(atan2(now[1], now[0]) - earliest_rad, HF_PI);
    if (wait_rad < 0.0) {
        wait_rad += HF_PI;
    }
    const double cos_u = cos(earliest_rad + wait_rad);
    const double sin_u = sin(earliest_rad + wait_rad);
    return (vector_correction){
        .time_s = earliest_s + wait_rad / plan->n_rad_s,
        .size_m = -(now[0] * cos_u + now[1] * sin_u),
        .drift_m = (now[0] - next[0]) * cos_u + (now[1] - next[1]) * sin_u,
    };
}

/* The change of da, made at once, that brings dlambda to its aim after coast_s. It leaves no more
 * drift than one burn can stop. */
static double steering_da_m(const planner *plan, double miss_m, double coast_s) {
    const double greatest_m = 2.0 * plan->parameters->thruster.max_impulse_m_s / plan->n_rad_s;
    double now_m[6];
    double later_m[6];
    predict_error(plan, plan->input->time_s, now_m);
    predict_error(plan, plan->input->time_s + plan->orbit_s, later_m);
    const double drifting_da_m =
        (now_m[HF_ROE_DLAMBDA] - later_m[HF_ROE_DLAMBDA]) / (SHEAR * HF_TWO_PI);
    const double wanted_m = miss_m / (SHEAR * plan->n_rad_s * coast_s);
    return clamp_magnitude(drifting_da_m + wanted_m, greatest_m) - drifting_da_m;
}

static double cycle_end_miss_m(const planner *plan, const hf_keeping *keeping) {
    double error_m[6];
    predict_error(plan, keeping->cycle_end_time_s, error_m);
    return error_m[HF_ROE_DLAMBDA] - keeping->cycle_end_dlambda_m;
}

static void plan_again(hf_keeping_channel *channel, double time_s) {
    *channel = (hf_keeping_channel){.stage = STAGE_PLAN, .due_time_s = time_s};
}

static void plan_pair(const planner *plan, hf_keeping *keeping) {
    const hf_parameters *parameters = plan->parameters;
    const double da_per_dv_s = 2.0 / plan->n_rad_s;
    const double quarter_s = 0.25 * plan->orbit_s;
    const double noise_m = 3.0 * plan->input->da_sigma_m;
    const double deadband_m = parameters->control.deadband_m;
    const double least_pair_m = 2.0 * da_per_dv_s * parameters->thruster.min_impulse_m_s;
    const double greatest_pair_m = 2.0 * da_per_dv_s * parameters->thruster.max_impulse_m_s;

    vector_correction de = correct_vector(plan, HF_ROE_DEX, quarter_s + 0.5 * plan->cycle_s);
    const bool correct_de = fabs(de.size_m) > fmax(fmax(deadband_m, least_pair_m), noise_m);
    /* Steering moves up to a third of a pair from one burn to the other; leave room for it. */
    de.size_m = correct_de ? clamp_magnitude(de.size_m, 0.75 * greatest_pair_m) : 0.0;

    /* Between its two burns the next pair will move dlambda: meet it half of that to one side. */
    const double next_pair_m = correct_de ? de.drift_m : 0.0;
    keeping->cycle_end_time_s = de.time_s + plan->cycle_s;
    keeping->cycle_end_dlambda_m =
        0.25 * SHEAR * HF_PI * next_pair_m * (1.0 - 0.5 * plan->orbit_s / plan->cycle_s);
    const double miss_m = cycle_end_miss_m(plan, keeping);
    const double shear_per_da = SHEAR * plan->n_rad_s * plan->cycle_s;
    if (!correct_de && fabs(miss_m) <= fmax(deadband_m, shear_per_da * noise_m)) {
        plan_again(&keeping->in_plane, plan->input->time_s + 2.0 * quarter_s);
        return;
    }
    const double pair_shift_m = SHEAR * plan->n_rad_s * quarter_s * de.size_m;
    const double da_m = steering_da_m(plan, miss_m - pair_shift_m, plan->cycle_s - quarter_s);
    keeping->in_plane = (hf_keeping_channel){
        .stage = STAGE_FIRST_BURN,
        .due_time_s = de.time_s,
        .dv_m_s = 0.5 * (da_m + de.size_m) / da_per_dv_s,
    };
}

static void plan_normal_burn(const planner *plan, hf_keeping_channel *channel) {
    const hf_parameters *parameters = plan->parameters;
    const vector_correction di = correct_vector(plan, HF_ROE_DIX, 0.5 * plan->cycle_s);
    const double dv_m_s = plan->n_rad_s * di.size_m;
    if (fabs(di.size_m) <= fmax(parameters->control.deadband_m, 3.0 * plan->input->da_sigma_m) ||
        fabs(dv_m_s) < parameters->thruster.min_impulse_m_s) {
        plan_again(channel, plan->input->time_s + 0.5 * plan->orbit_s);
        return;
    }
    *channel =
        (hf_keeping_channel){.stage = STAGE_FIRST_BURN, .due_time_s = di.time_s, .dv_m_s = dv_m_s};
}

/* Command a burn along one axis, on the step grid and within the thruster's limits. */
static void command(const planner *plan, double time_s, int axis, double dv_m_s,
                    hf_output *output) {
    const hf_parameters *parameters = plan->parameters;
    if (fabs(dv_m_s) < parameters->thruster.min_impulse_m_s || dv_m_s == 0.0) {
        return;
    }
    if (fabs(dv_m_s) > parameters->thruster.max_impulse_m_s) {
        raise_event(output, HF_EVENT_BURN_LIMITED, 0);
    }
    const double steps = fmax(round((time_s - plan->input->time_s) / parameters->step_s),
                              ceil(parameters->control.lead_time_s / parameters->step_s));
    output->has_burn = true;
    output->burn = (hf_burn){.time_s = plan->input->time_s + steps * parameters->step_s};
    output->burn.dv_rtn_m_s[axis] = clamp_magnitude(dv_m_s, parameters->thruster.max_impulse_m_s);
}

/* A burn that is this late would turn a vector the wrong way. */
static bool is_missed(const planner *plan, const hf_keeping_channel *channel) {
    return plan->input->time_s - channel->due_time_s > plan->orbit_s / 12.0;
}

static void step_in_plane(const planner *plan, hf_keeping *keeping, hf_output *output) {
    hf_keeping_channel *channel = &keeping->in_plane;
    if (channel->stage == STAGE_PLAN || is_missed(plan, channel)) {
        plan_pair(plan, keeping);
    } else if (channel->stage == STAGE_FIRST_BURN) {
        command(plan, channel->due_time_s, 1, channel->dv_m_s, output);
        channel->stage = STAGE_SECOND_BURN;
        channel->due_time_s += 0.5 * plan->orbit_s;
    } else {
        /* Sized now, so that it also takes out the first burn's error. */
        const double da_m = steering_da_m(plan, cycle_end_miss_m(plan, keeping),
                                          keeping->cycle_end_time_s - channel->due_time_s);
        command(plan, channel->due_time_s, 1, 0.5 * plan->n_rad_s * da_m, output);
        /* A quarter of an orbit early, so that the next pair starts where this one did. */
        plan_again(channel, keeping->cycle_end_time_s - 0.25 * plan->orbit_s);
    }
}

static void step_out_of_plane(const planner *plan, hf_keeping_channel *channel, hf_output *output) {
    if (channel->stage == STAGE_PLAN || is_missed(plan, channel)) {
        plan_normal_burn(plan, channel);
        return;
    }
    command(plan, channel->due_time_s, 2, channel->dv_m_s, output);
    const bool unfinished = fabs(channel->dv_m_s) > plan->parameters->thruster.max_impulse_m_s;
    const double wait_s = unfinished ? 0.5 * plan->orbit_s : plan->cycle_s;
    plan_again(channel, channel->due_time_s + wait_s - 0.25 * plan->orbit_s);
}

static bool channel_is_due(const hf_keeping_channel *channel, const hf_parameters *parameters,
                           double time_s) {
    return time_s + notice_s(parameters) >= channel->due_time_s;
}

void hf_keeping_reset(hf_keeping *keeping, double time_s) {
    *keeping = (hf_keeping){0};
    plan_again(&keeping->in_plane, time_s);
    plan_again(&keeping->out_of_plane, time_s);
}

bool hf_keeping_is_due(const hf_keeping *keeping, const hf_parameters *parameters, double time_s) {
    return channel_is_due(&keeping->in_plane, parameters, time_s) ||
           channel_is_due(&keeping->out_of_plane, parameters, time_s);
}

void hf_keeping_step(hf_keeping *keeping, const hf_parameters *parameters,
                     const hf_control_input *input, hf_output *output) {
    planner plan = {.parameters = parameters, .input = input};
    plan.n_rad_s = hf_secular_rates_of(&parameters->earth, &input->mean.chief).latitude_rad_s;
    plan.orbit_s = HF_TWO_PI / plan.n_rad_s;
    plan.cycle_s = parameters->control.cycle_orbits * plan.orbit_s;
    if (keeping->in_plane.due_time_s <= keeping->out_of_plane.due_time_s) {
        step_in_plane(&plan, keeping, output);
    } else {
        step_out_of_plane(&plan, &keeping->out_of_plane, output);
    }
}
