#include "planning/reserve.h"

#include "planning/grid.h"
#include "planning/transfer.h"
#include "safety/guard.h"

enum { MOST_ROUNDS = 12, MOST_HALVINGS = 16, MOST_OPENINGS = 8 };

/* A burn that takes time, or waits for a gap, is flown up to this share of that time from its
 * plan. The orbit turns meanwhile, which adds to its error. */
static const double MISTIMING = 0.125;
/* In sigmas: of the last burn's error, which must be within the tolerance; and of an earlier
 * one's, which a round must take out. */
static const double ARRIVAL_SIGMAS = 4.0;
static const double ROUND_SIGMAS = 2.0;
static const double ROUND_BURNS = 2.0;
/* The filter needs so long to see an error, and there must be time for so many plans. */
static const double LEAST_SETTLING_S = 90.0;
static const double SETTLING_PLANS = 5.0;
/* Of the filter's time constant, in which it sees most of a new error. */
static const double SEEING = 0.4;
/* In orbits. With one axis in the plane, an error on the other takes burns far apart. */
static const double ONE_AXIS_SETTLING = 0.4;

/* In orbits. With angles only, a burn reveals the range. That takes half an orbit, and a drift then
 * mends its error cheaply in a whole one. A move keeps this time if it has four times as much. */
static const double RANGING_ORBITS = 1.5;
static const double RANGING_TIMES = 4.0;

/* A burn lands on the goal's coast whole if one so many times larger could. The guard cuts a larger
 * one into parts, and a round is counted on to leave this share of it. */
static const double LANDING_MARGIN = 3.0;
static const double LANDING_SHARE = 0.5;

double hf_settling_s(const hf_situation *now, const hf_goal *goal) {
    const double least_s = fmax(LEAST_SETTLING_S, notice_s(now->parameters) +
                                                      SETTLING_PLANS * latency_s(now->parameters));
    return is_formation(goal) ? fmax(least_s, now->orbit_s / 40.0) : least_s;
}

/* One sigma of the error of a burn of size v is linear v + quadratic v^2. */
typedef struct {
    double linear;
    double quadratic_s_m;
} error_law;

static error_law error_law_of(const hf_situation *now) {
    const double turn_1_s = MISTIMING * now->n_rad_s;
    return (error_law){burn_error(now) + turn_1_s * min_gap_s(now),
                       turn_1_s / hf_sustained_m_s2(now)};
}

static double error_of_m_s(const hf_situation *now, double size_m_s) {
    const error_law law = error_law_of(now);
    return size_m_s * (law.linear + law.quadratic_s_m * size_m_s);
}

/* Its inverse. */
static double burn_with_error_m_s(const hf_situation *now, double error_m_s) {
    const error_law law = error_law_of(now);
    return portable(2.0 * error_m_s /
                    (law.linear + sqrt(square(law.linear) + 4.0 * law.quadratic_s_m * error_m_s)));
}

/* The most that is flown with one error. */
static double greatest_burn_m_s(const hf_situation *now) {
    return fmin(now->parameters->thruster.max_impulse_m_s, now->thrust_m_s2 * hf_arc_s(now));
}

/* An error of speed dv drifts at 3 dv, and moves a formation by 4 dv / n. */
static double tolerated_m_s(const hf_problem *problem) {
    const hf_situation *now = &problem->now;
    const double speed_m_s = now->parameters->control.arrival_m_s;
    const double e = norm_of(now->mean.chief.ex, now->mean.chief.ey);
    return is_formation(&problem->goal)
               ? (1.0 - e) * fmin(speed_m_s / 3.0,
                                  now->n_rad_s * tolerance_m(now, problem->distance_m) / 4.0)
               : fmin(speed_m_s, tolerance_m(now, problem->distance_m) / (2.0 * spacing_s(now)));
}

/* The errors of a burn's pieces add in quadrature, and the model's in full. So this is the one
 * piece that would err as much as the largest burn of a transfer. */
static double largest_m_s(const hf_situation *now, double cost_m_s) {
    const double burn_m_s = fmin(cost_m_s, hf_sustained_m_s2(now) * hf_arc_s(now));
    return fmax(sqrt(burn_m_s * fmin(burn_m_s, greatest_burn_m_s(now))),
                burn_m_s * LEAST_BURN_ERROR / burn_error(now));
}

bool hf_can_land(const hf_situation *now, const hf_pair *goal, double size_m_s) {
    const double wanted_m = GUARDED_RADII * now->parameters->safety.keep_out_m;
    hf_coast coast = present_coast(now);
    coast.mean = hf_formation_between(&goal->chief, &goal->deputy);
    hf_add_burn_error(now, burn_error(now) * size_m_s, &coast);
    return hf_closest_approach_m(now, &coast, HF_TWO_PI * hf_guarded_orbits(now),
                                 band_at(wanted_m)) >= wanted_m;
}

static double seeing_s(const hf_situation *now) {
    const double step_s = now->parameters->step_s;
    const double constant_s = now->sigma.position_m / now->sigma.velocity_m_s;
    return step_s * ceil(fmin(SEEING * constant_s, now->orbit_s / 12.0) / step_s);
}

hf_reserve hf_reserve_of(const hf_problem *problem) {
    const hf_situation *now = &problem->now;
    const hf_pair end = hf_pair_at(now, &problem->start, problem->goal.end_time_s);
    hf_pair goal = end;
    const bool must_land = has_zone(now->parameters) && has_fixed_end(&problem->goal) &&
                           hf_goal_orbit(now, &problem->goal, &end, &goal.deputy) == HF_OK;
    hf_reserve reserve = {.landing_m_s = HUGE_VAL, .seeing_s = seeing_s(now)};
    reserve.learns_range =
        scale_sigma_m(now) > hf_slight_miss_m(problem, HF_ROE_DLAMBDA) &&
        problem->goal.end_time_s - now->time_s > RANGING_TIMES * RANGING_ORBITS * now->orbit_s;
    double size_m_s = portable(greatest_burn_m_s(now));
    for (int halving = 0; halving < MOST_HALVINGS && must_land &&
                          !hf_can_land(now, &goal, LANDING_MARGIN * size_m_s);
         ++halving) {
        size_m_s *= 0.5;
        reserve.landing_m_s = size_m_s;
    }
    reserve.harmless_m_s = fmin(burn_with_error_m_s(now, tolerated_m_s(problem) / ARRIVAL_SIGMAS),
                                reserve.landing_m_s);
    reserve.rounds = hf_rounds_for(problem, &reserve, HUGE_VAL);
    return reserve;
}

/* The largest burn that a round can follow, if the later ones can follow one of this size. */
static double one_round_up_m_s(const hf_situation *now, const hf_reserve *reserve,
                               double size_m_s) {
    return fmin(fmax(2.0 * size_m_s, burn_with_error_m_s(now, size_m_s / ROUND_SIGMAS)),
                fmax(reserve->landing_m_s, size_m_s / LANDING_SHARE));
}

uint32_t hf_rounds_for(const hf_problem *problem, const hf_reserve *reserve, double cost_m_s) {
    const hf_situation *now = &problem->now;
    const double wanted_m_s = problem->must_arrive ? largest_m_s(now, cost_m_s) : 0.0;
    double covered_m_s = reserve->harmless_m_s;
    uint32_t rounds = 0;
    for (; rounds < MOST_ROUNDS && covered_m_s < wanted_m_s; ++rounds) {
        covered_m_s = one_round_up_m_s(now, reserve, covered_m_s);
    }
    return rounds;
}

bool hf_draw_on_reserve(hf_reserve *reserve) {
    if (reserve->learns_range) {
        reserve->learns_range = false;
        return true;
    }
    const bool has_any = !reserve->is_pressed || reserve->rounds > 0;
    reserve->rounds -= reserve->is_pressed && has_any;
    reserve->is_pressed = true;
    return has_any;
}

/* The time that leaves so long before another outside the blackouts. */
static double open_before_s(const hf_situation *now, double time_s, double span_s) {
    for (int count = 0; count < MOST_OPENINGS; ++count) {
        const hf_opening opening = hf_opening_at(now, time_s, -1.0);
        time_s = fmin(time_s, opening.until_s - now->parameters->step_s);
        if (time_s - span_s >= opening.from_s) {
            break;
        }
        span_s -= fmax(time_s - opening.from_s, 0.0);
        time_s = opening.from_s - now->parameters->step_s;
    }
    return time_s - span_s;
}

/* Of the round that follows a burn of this size, but for the time that it fires. */
static double round_s(const hf_problem *problem, const hf_reserve *reserve, double size_m_s) {
    const hf_situation *now = &problem->now;
    const bool has_one_axis =
        (!has_axis(now, 0) || !has_axis(now, 1)) && problem->goal.kind != GOAL_THROUGH;
    const double stray_m_s = ROUND_SIGMAS * now->parameters->thruster.pointing_sigma_rad * size_m_s;
    const double off_axis_s =
        has_one_axis && stray_m_s > tolerated_m_s(problem) ? ONE_AXIS_SETTLING * now->orbit_s : 0.0;
    const double landing_s =
        size_m_s > reserve->landing_m_s ? ROUND_BURNS * reserve->seeing_s : 0.0;
    const double settling_s = fmax(hf_settling_s(now, &problem->goal), landing_s);
    return fmax(settling_s + ROUND_BURNS * min_gap_s(now), off_axis_s);
}

double hf_lay_rounds_s(const hf_problem *problem, double first_s, double last_s,
                       hf_reserve *reserve) {
    const hf_situation *now = &problem->now;
    const double ranged_s = last_s - RANGING_ORBITS * now->orbit_s;
    double covered_m_s = reserve->harmless_m_s;
    for (uint32_t round = 0; round < reserve->rounds && round < MOST_ROUNDS; ++round) {
        covered_m_s = one_round_up_m_s(now, reserve, covered_m_s);
        const double error_m_s = error_of_m_s(now, fmin(covered_m_s, largest_m_s(now, HUGE_VAL)));
        const double firing_s = ROUND_BURNS * error_m_s / hf_sustained_m_s2(now);
        const double earlier_s =
            open_before_s(now, last_s, round_s(problem, reserve, covered_m_s) + firing_s);
        if (earlier_s < first_s) {
            reserve->rounds = round;
            break;
        }
        last_s = earlier_s;
    }
    return reserve->learns_range && ranged_s > first_s ? fmin(last_s, ranged_s) : last_s;
}
