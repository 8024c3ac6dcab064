#include "planning/schedule.h"

#include "safety/guard.h"

enum { MOST_ROUNDS = 8, MOST_HALVINGS = 16, MOST_OPENINGS = 8 };

/* The map from a burn to mean elements is itself good only to a few J2. */
static const double LEAST_BURN_ERROR = 0.003;
/* In sigmas: of the last burn's error, which must be within the tolerance; and of an earlier
 * one's, which a round must take out. */
static const double ARRIVAL_SIGMAS = 4.0;
static const double ROUND_SIGMAS = 2.0;
/* The filter needs so long to see an error, and there must be time for so many plans. */
static const double LEAST_SETTLING_S = 90.0;
static const double SETTLING_PLANS = 5.0;
/* A round has two burns, which cost about three times the error that they take out. */
static const double ROUND_BURNS = 2.0;
static const double ROUND_COST = 3.0;
/* In orbits. With one axis in the plane, an error on the other takes burns far apart. */
static const double ONE_AXIS_SETTLING = 0.4;
/* With a gap longer than this, burns cannot be placed as freely as a plan has them. So it counts on
 * less of the thruster, and its last large burn does not spill into the time for correction. */
static const double LONG_GAP_S = 60.0;
static const double GAPPED_DUTY = 0.72;

/* For a plan that would otherwise fall short. */
static const double PRESSED_DUTY = 0.93;
/* The length of a finite trim. */
static const double TRIM_STEPS = 2.0;

static double trim_length_s(const hf_situation *now) {
    return has_finite_burns(now->parameters) ? TRIM_STEPS * now->parameters->step_s : 0.0;
}

double hf_greatest_trim_m_s(const hf_situation *now) {
    const double greatest_m_s = now->parameters->thruster.max_impulse_m_s;
    return has_finite_burns(now->parameters)
               ? fmin(greatest_m_s, 0.98 * now->thrust_m_s2 * trim_length_s(now))
               : greatest_m_s;
}

double hf_last_step_s(const hf_situation *now, double end_time_s) {
    return hf_start_by_s(now, hf_start_by_s(now, end_time_s - 1e-3 * now->parameters->step_s) -
                                  trim_length_s(now));
}

double hf_closing_s(const hf_situation *now, double end_time_s) {
    return hf_start_by_s(now, hf_last_step_s(now, end_time_s) - spacing_s(now) -
                                  2.0 * now->parameters->step_s);
}

double hf_settling_s(const hf_situation *now, const hf_goal *goal) {
    const double least_s = fmax(LEAST_SETTLING_S, notice_s(now->parameters) +
                                                      SETTLING_PLANS * latency_s(now->parameters));
    return is_formation(goal) ? fmax(least_s, now->orbit_s / 40.0) : least_s;
}

/* One sigma, as a share of the burn. */
static double burn_error(const hf_situation *now) {
    const hf_thruster_parameters *thruster = &now->parameters->thruster;
    return LEAST_BURN_ERROR + norm_of(thruster->magnitude_sigma, thruster->pointing_sigma_rad);
}

/* The burn whose error is this large, at so many sigmas. One that takes time, or waits for a gap,
 * is not flown quite where it was planned, which adds to its error. */
static double burn_with_error_m_s(const hf_situation *now, double error_m_s, double sigmas) {
    const double turn_1_s = K(TM, 0.125) * now->n_rad_s;
    const double linear = sigmas * (burn_error(now) + turn_1_s * min_gap_s(now));
    const double quadratic_s_m = sigmas * turn_1_s / hf_sustained_m_s2(now);
    return portable(2.0 * error_m_s /
                    (linear + sqrt(square(linear) + 4.0 * quadratic_s_m * error_m_s)));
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

/* Whether the goal's coast is clear, with the error of a burn of this size. */
static bool can_land(const hf_situation *now, const hf_pair *goal, double size_m_s) {
    const double wanted_m = GUARDED_RADII * now->parameters->safety.keep_out_m;
    hf_coast coast = present_coast(now);
    coast.mean = hf_formation_between(&goal->chief, &goal->deputy);
    hf_add_burn_error(now, burn_error(now) * size_m_s, &coast);
    return hf_closest_approach_m(now, &coast, HF_TWO_PI * hf_guarded_orbits(now),
                                 band_at(wanted_m)) >= wanted_m;
}

hf_reserve hf_full_reserve(const hf_problem *problem, const hf_pair *goal) {
    const hf_situation *now = &problem->now;
    hf_reserve reserve = {.rounds = MOST_ROUNDS, .landing_m_s = HUGE_VAL};
    double size_m_s = portable(greatest_burn_m_s(now));
    for (int halving = 0; halving < MOST_HALVINGS && has_zone(now->parameters) &&
                          !can_land(now, goal, K(LAND, 3) * size_m_s);
         ++halving) {
        size_m_s *= 0.5;
        reserve.landing_m_s = size_m_s;
    }
    reserve.harmless_m_s =
        fmin(burn_with_error_m_s(now, tolerated_m_s(problem), ARRIVAL_SIGMAS), reserve.landing_m_s);
    (void)hf_fit_reserve(problem, HUGE_VAL, &reserve);
    return reserve;
}

/* The largest burn that a round can follow, if the later ones can follow one of this size. The
 * guard cuts a burn that cannot land into parts, whose delay is a larger error. */
static double one_round_up_m_s(const hf_situation *now, const hf_reserve *reserve,
                               double size_m_s) {
    return fmin(fmax(2.0 * size_m_s, burn_with_error_m_s(now, size_m_s, ROUND_SIGMAS)),
                fmax(reserve->landing_m_s, size_m_s / K(ZC, 0.3)));
}

bool hf_fit_reserve(const hf_problem *problem, double cost_m_s, hf_reserve *reserve) {
    const hf_situation *now = &problem->now;
    const double wanted_m_s = problem->must_arrive ? largest_m_s(now, cost_m_s) : 0.0;
    double covered_m_s = reserve->harmless_m_s;
    for (uint32_t rounds = 0; rounds < reserve->rounds; ++rounds) {
        if (covered_m_s >= wanted_m_s) {
            reserve->rounds = rounds;
            return true;
        }
        covered_m_s = one_round_up_m_s(now, reserve, covered_m_s);
    }
    return false;
}

bool hf_draw_on_reserve(hf_reserve *reserve) {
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

/* The rounds are laid back from the trim, as far as the first burn. */
static double last_large_s(const hf_problem *problem, double first_s, hf_reserve *reserve) {
    const hf_situation *now = &problem->now;
    const hf_goal *goal = &problem->goal;
    const bool has_one_axis =
        (!has_axis(now, 0) || !has_axis(now, 1)) && goal->kind != GOAL_THROUGH;
    const double round_s =
        fmax(hf_settling_s(now, goal), has_one_axis * K(OA, 0.4) * now->orbit_s) +
        K(RB, 2) * min_gap_s(now);
    double last_s = hf_closing_s(now, goal->end_time_s);
    double covered_m_s = reserve->harmless_m_s;
    for (uint32_t round = 0; round < reserve->rounds; ++round) {
        const double firing_s = K(RC, 2) * covered_m_s / hf_sustained_m_s2(now);
        covered_m_s = one_round_up_m_s(now, reserve, covered_m_s);
        const double landing_s =
            covered_m_s > reserve->landing_m_s ? K(ZO, 0.025) * now->orbit_s : 0.0;
        const double earlier_s = open_before_s(now, last_s, round_s + firing_s + landing_s);
        if (earlier_s < first_s) {
            reserve->rounds = round;
            break;
        }
        last_s = earlier_s;
    }
    return last_s;
}

static double planned_trim_m_s(const hf_problem *problem, const hf_reserve *reserve) {
    const hf_situation *now = &problem->now;
    const bool is_too_fine = is_formation(&problem->goal) && is_coarse(now, problem->distance_m);
    return problem->must_arrive && !is_too_fine
               ? fmin(0.5 * hf_greatest_trim_m_s(now), reserve->harmless_m_s)
               : 0.0;
}

hf_schedule hf_schedule_of(const hf_problem *problem, hf_reserve *reserve) {
    const hf_situation *now = &problem->now;
    const hf_goal *goal = &problem->goal;
    const double closing_s = hf_closing_s(now, goal->end_time_s);
    const double first_s =
        fmin(fmax(problem->first_burn_s,
                  hf_opening_at(now, problem->first_burn_s, 1.0).from_s + now->parameters->step_s),
             closing_s);
    const double last_s = last_large_s(problem, first_s, reserve);
    const bool has_long_gap = min_gap_s(now) > LONG_GAP_S;
    const double duty = has_long_gap ? K(GD, 0.72) : DUTY;
    const double spill_s = fmin(0.6 * (closing_s - last_s), 0.5 * hf_settling_s(now, goal));
    /* What is flown whole or not at all. */
    const double piece_m_s =
        fmin(now->parameters->thruster.max_impulse_m_s, now->thrust_m_s2 * now->parameters->step_s);
    return (hf_schedule){
        .first_s = first_s,
        .last_s = last_s,
        .trim_s = hf_last_step_s(now, goal->end_time_s),
        .end_s = goal->end_time_s,
        .thrust_m_s2 = (reserve->is_pressed ? PRESSED_DUTY : duty) * hf_sustained_m_s2(now),
        .spacing_s = spacing_s(now),
        .piece_m_s = piece_m_s,
        .last_m_s = piece_m_s + spill_s * hf_sustained_m_s2(now),
        .trim_m_s = planned_trim_m_s(problem, reserve),
        .barred_axes = now->parameters->thruster.barred_axes,
    };
}
