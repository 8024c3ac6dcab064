/* Loose control (Hou, Zhao and Liu, 2012). The differences of node, mean latitude and perigee are
 * averaged at the start and at the end of a cycle, (34). Their rates follow, (35), and one burn
 * cancels all three, (33). Its size depends strongly on where it falls, so one orbit is spent on
 * finding where the equations are best conditioned, and the burn is flown there in the next.
 *
 * Each difference is weighed by the distance that it makes: sin i for the node and e for perigee.
 * So weighed they are regular elements, and one that has no meaning carries no weight. */
#include "design/drift_rates.h"
#include "guidance/laws.h"
#include "math/solve.h"

enum { STAGE_AVERAGING = 0, STAGE_SCOUTING = 1, STAGE_WAITING = 2 };
enum { SUM_OF_TIME = RATE_COUNT };

static const double LOOKS_AN_ORBIT = 360.0;
static const double CLOSE_ENOUGH = 0.03;

static void begin_cycle(hf_loose *loose, double time_s) {
    *loose = (hf_loose){.cycle_start_s = time_s, .due_time_s = HUGE_VAL, .is_weighed = true};
}

/* The one along the track is kept continuous, since it may pass half a turn. */
static void follow_differences(hf_loose *loose, const hf_formation *mean) {
    const hf_elements *chief = &mean->chief;
    const double *roe_m = mean->roe_m;
    const double perigee_rad = atan2(chief->ey, chief->ex);
    double *latest_rad = loose->latest_rad;
    latest_rad[RATE_NODE] = roe_m[HF_ROE_DIY] / chief->a_m;
    latest_rad[RATE_LATITUDE] +=
        hf_wrap_angle(roe_m[HF_ROE_DLAMBDA] / chief->a_m - latest_rad[RATE_LATITUDE]);
    latest_rad[RATE_PERIGEE] =
        (roe_m[HF_ROE_DEY] * cos(perigee_rad) - roe_m[HF_ROE_DEX] * sin(perigee_rad)) / chief->a_m;
}

static double change(const hf_loose *loose, int index) {
    return loose->last.sum[index] / loose->last.count -
           loose->first.sum[index] / loose->first.count;
}

static void begin_scouting(hf_loose *loose, const hf_situation *now) {
    for (int i = 0; i < RATE_COUNT; ++i) {
        loose->rates_rad_s[i] = change(loose, i) / change(loose, SUM_OF_TIME);
    }
    loose->stage = STAGE_SCOUTING;
    loose->due_time_s = now->time_s;
    loose->scout_end_s = now->time_s + now->orbit_s;
    loose->least_burn_m_s = HUGE_VAL;
}

static void observe(hf_guidance *guidance, const hf_situation *now) {
    hf_loose *loose = &guidance->loose;
    const hf_control_parameters *control = &now->parameters->control;
    const double elapsed_s = now->time_s - loose->cycle_start_s;
    const double orbits = elapsed_s / now->orbit_s;
    if (loose->stage != STAGE_AVERAGING || orbits < 0.0) {
        return;
    }
    if (orbits >= control->cycle_orbits && loose->last.count > 0.0) {
        begin_scouting(loose, now);
        return;
    }
    follow_differences(loose, &now->mean);
    const bool is_first = orbits < control->averaging_orbits || loose->first.count == 0.0;
    if (is_first || orbits >= control->cycle_orbits - control->averaging_orbits) {
        hf_loose_average *average = is_first ? &loose->first : &loose->last;
        average->count += 1.0;
        average->sum[SUM_OF_TIME] += elapsed_s;
        vec_add(RATE_COUNT, average->sum, loose->latest_rad, average->sum);
    }
}

/* The change of each weighed rate, for a burn of 1 m/s on each axis. */
static hf_linear_system weighed_slopes(const hf_situation *now, double time_s) {
    const hf_elements *chief = &now->mean.chief;
    double chief_eci[6];
    double deputy_eci[6];
    double slopes[RATE_COUNT][6];
    hf_states_at(now, time_s, chief_eci, deputy_eci);
    vec_add(6, chief_eci, deputy_eci, deputy_eci);
    hf_drift_slopes(&now->parameters->earth, deputy_eci, slopes);
    const double *node = &slopes[RATE_NODE][3];
    const double cos_i = cos(chief->i_rad);
    const double e = norm_of(chief->ex, chief->ey);
    hf_linear_system weighed = {.count = RATE_COUNT};
    vec3_scale(sin(chief->i_rad), node, weighed.row[RATE_NODE]);
    vec3_combine(1.0, &slopes[RATE_LATITUDE][3], cos_i, node, weighed.row[RATE_LATITUDE]);
    vec3_combine(e, &slopes[RATE_PERIGEE][3], e * cos_i, node, weighed.row[RATE_PERIGEE]);
    return weighed;
}

/* The least burn that cancels the rates in a set of bits, by Gram and Schmidt. */
static void least_burn(const hf_linear_system *slopes, const double rates_rad_s[RATE_COUNT],
                       unsigned set, double dv_m_s[3]) {
    double axes[RATE_COUNT][3] = {{0.0}};
    vec_copy(3, axes[0], dv_m_s);
    for (int row = 0; row < RATE_COUNT; ++row) {
        if ((set >> (unsigned)row & 1U) != 0) {
            const double *slope = slopes->row[row];
            vec_copy(3, slope, axes[row]);
            for (int done = 0; done < row; ++done) {
                vec3_combine(1.0, axes[row], -vec3_dot(axes[row], axes[done]), axes[done],
                             axes[row]);
            }
            const double length = vec3_norm(axes[row]);
            vec3_scale(1.0 / length, axes[row], axes[row]);
            vec3_combine(1.0, dv_m_s, -(rates_rad_s[row] + vec3_dot(slope, dv_m_s)) / length,
                         axes[row], dv_m_s);
        }
    }
}

/* A burn moves the formation by about its size over n. A condition is kept only if that is less
 * than the drift that it saves in a cycle. Returns the cost of the burn and of the drift left. */
static double cancelling_burn(const hf_loose *loose, const hf_situation *now, double time_s,
                              double dv_rtn_m_s[3]) {
    const hf_linear_system slopes = weighed_slopes(now, time_s);
    const double price_m = HF_TWO_PI * now->parameters->control.cycle_orbits * now->mean.chief.a_m;
    double least_m_s = HUGE_VAL;
    for (unsigned set = 0; set < 1U << (unsigned)RATE_COUNT; ++set) {
        double dv_m_s[3];
        least_burn(&slopes, loose->rates_rad_s, set, dv_m_s);
        double cost_m_s = vec3_norm(dv_m_s);
        for (int row = 0; row < RATE_COUNT; ++row) {
            cost_m_s += price_m * fabs(loose->rates_rad_s[row] + vec3_dot(slopes.row[row], dv_m_s));
        }
        /* Singular equations give NaN or a vast burn. */
        if (cost_m_s < least_m_s) {
            least_m_s = cost_m_s;
            vec_copy(3, dv_m_s, dv_rtn_m_s);
        }
    }
    return least_m_s;
}

static hf_proposal step(hf_guidance *guidance, const hf_situation *now, hf_output *output) {
    (void)output;
    hf_loose *loose = &guidance->loose;
    const double burn_time_s = hf_burn_time_s(now, now->time_s);
    const double greatest_m_s = now->parameters->thruster.max_impulse_m_s;
    if (!loose->is_weighed) {
        begin_cycle(loose, now->time_s);
        return (hf_proposal){0};
    }
    double dv_rtn_m_s[3] = {0.0};
    const double cost_m_s = cancelling_burn(loose, now, burn_time_s, dv_rtn_m_s);
    const double size_m_s = vec3_norm(dv_rtn_m_s);
    loose->due_time_s = now->time_s + now->orbit_s / LOOKS_AN_ORBIT;
    if (loose->stage == STAGE_SCOUTING) {
        loose->least_burn_m_s = fmin(loose->least_burn_m_s, cost_m_s);
        loose->stage = now->time_s < loose->scout_end_s ? STAGE_SCOUTING : STAGE_WAITING;
        return (hf_proposal){0};
    }
    /* A narrow best place can fall between steps, so each orbit of waiting asks for less. */
    const double waited_orbits = floor((now->time_s - loose->scout_end_s) / now->orbit_s);
    if (!(cost_m_s - CLOSE_ENOUGH * size_m_s <=
          loose->least_burn_m_s * (1.0 + 1e-9 + 0.1 * waited_orbits))) {
        return (hf_proposal){0};
    }
    if (size_m_s > greatest_m_s) {
        const double left = 1.0 - greatest_m_s / size_m_s;
        vec3_scale(left, loose->rates_rad_s, loose->rates_rad_s);
        loose->least_burn_m_s *= left;
        vec3_scale(1.0 - left, dv_rtn_m_s, dv_rtn_m_s);
    } else {
        /* The next average waits for the filter to learn the burn's error. */
        begin_cycle(loose, burn_time_s + 0.25 * now->orbit_s);
    }
    return hf_propose(now, burn_time_s, dv_rtn_m_s, 0.0);
}

static void reset(hf_guidance *guidance, const hf_situation *now) {
    begin_cycle(&guidance->loose, now->time_s);
}

static bool is_due(const hf_guidance *guidance, const hf_parameters *parameters, double time_s) {
    (void)parameters;
    return time_s >= guidance->loose.due_time_s;
}

/* The rates that are left are no longer known, so they are measured again. */
static void note_shortfall(hf_guidance *guidance, const hf_situation *now,
                           const hf_shortfall *shortfall) {
    begin_cycle(&guidance->loose, shortfall->unflown.time_s + 0.25 * now->orbit_s);
}

static const hf_law_model MODEL = {
    .aim = AIM_NONE,
    .reset = reset,
    .is_due = is_due,
    .step = step,
    .observe = observe,
    .note_shortfall = note_shortfall,
};

const hf_law_model *hf_loose_law(void) { return &MODEL; }
