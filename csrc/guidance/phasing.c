/* Commands and targets under differential drag, which moves nothing but the place along the
 * track. */
#include "common/events.h"
#include "guidance/drag.h"

#include "guidance/crosslink.h"
#include "orbit/gauss.h"

/* A limit is told only once it is this sure. */
static const double SURE_SIGMAS = 2.0;

/* The least share of the range that must lie on each side of the balance. A smaller one is lost in
 * the changes of the air, which alone make it doubtful by as much. */
static const double WEAKEST_SHARE = 0.03;
/* What the law takes beyond the least time: a factor, and orbits. */
static const double SLOWER = 1.1;
static const double CLOSING_ORBITS = 3.0;
/* An error that drag cannot mend is told once it passes this, and a share of the formation's
 * size. */
static const double ASTRAY_M = 100.0;
static const double ASTRAY_SHARE = 0.01;
/* Of a move's length. J2 turns the node of a deputy that is higher or lower, by up to so much. */
static const double NODE_SHARE = 2e-3;
/* In the zone's radius: how far from every hazard its way must stay. */
static const double PASSING = 1.1;
/* And its way back after a burn, which takes many orbits through air that is not well known. */
static const double UNDOING = 2.5;

static bool is_one_sided(const hf_drag_steering *drag, const hf_situation *now, double sigmas) {
    const hf_drag_reach likely = hf_drag_reach_of(drag, now, 0.0);
    const hf_drag_reach best = hf_drag_reach_of(drag, now, sigmas);
    return !(fmin(-best.least_m_s2, best.greatest_m_s2) >
             (1.0 + 0.5 * sigmas) * WEAKEST_SHARE * fabs(likely.greatest_m_s2 - likely.least_m_s2));
}

/* Of both vectors, which stay as they are. */
static double beyond_drag_m(const hf_situation *now, const double goal_m[6]) {
    double error_m[6];
    vec_subtract(6, goal_m, now->mean.roe_m, error_m);
    error_m[HF_ROE_DA] = error_m[HF_ROE_DLAMBDA] = 0.0;
    return hf_size_m(&now->mean.chief, error_m);
}

hf_reason hf_judge_way(const hf_guidance *guidance, const hf_situation *now, const hf_goal *goal) {
    hf_formation place;
    if (!has_zone(now->parameters) || !hf_goal_place(now, goal, &place)) {
        return HF_REASON_NONE;
    }
    if (hf_phasing_encounter(&guidance->drag, now, place.roe_m).range_m >=
        PASSING * now->parameters->safety.keep_out_m) {
        return HF_REASON_NONE;
    }
    return hf_place_of(now, &place, -HUGE_VAL) == PLACE_TAKEN ? HF_REASON_TAKEN_BY_A_NEIGHBOUR
                                                              : HF_REASON_UNSAFE_PATH;
}

bool hf_drag_can_undo(const hf_guidance *guidance, const hf_situation *now, const hf_burn *burn) {
    hf_situation after = *now;
    double change_m[6];
    hf_gauss_effect(&now->parameters->earth, &now->mean.chief,
                    hf_true_latitude_rad(&now->mean.chief), burn->dv_rtn_m_s, change_m);
    vec_add(6, now->mean.roe_m, change_m, after.mean.roe_m);
    return hf_phasing_encounter(&guidance->drag, &after, now->target_roe_m).range_m >=
           fmin(UNDOING * now->parameters->safety.keep_out_m,
                hf_phasing_encounter(&guidance->drag, now, now->target_roe_m).range_m);
}

hf_phasing_verdict hf_judge_phasing(const hf_guidance *guidance, const hf_situation *now,
                                    const hf_goal *goal, double duration_s) {
    hf_formation place;
    const double *goal_m = place.roe_m;
    double change_m[6];
    if (goal->kind > GOAL_ELEMENTS && goal->kind != GOAL_ON_AXIS) {
        return (hf_phasing_verdict){HF_REASON_NOT_ALONG_TRACK, 0.0, HUGE_VAL};
    }
    if (!hf_goal_place(now, goal, &place)) {
        return (hf_phasing_verdict){HF_REASON_NO_SUCH_ORBIT, 0.0, HUGE_VAL};
    }
    vec_subtract(6, goal_m, now->mean.roe_m, change_m);
    hf_phasing_verdict verdict = {HF_REASON_NONE, hf_size_m(&now->mean.chief, change_m), HUGE_VAL};
    const hf_phase phase = hf_phase_from(now, goal_m);
    const hf_drag_reach likely = hf_drag_reach_of(&guidance->drag, now, 0.0);
    const double soonest_s =
        hf_least_phasing_s(hf_drag_reach_of(&guidance->drag, now, SURE_SIGMAS), phase);

    if (beyond_drag_m(now, goal_m) > tolerance_m(now, verdict.distance_m)) {
        verdict.reason = HF_REASON_NOT_ALONG_TRACK;
    } else if (is_one_sided(&guidance->drag, now, 0.0) || !(soonest_s < MAX_DURATION_S)) {
        verdict.reason = HF_REASON_AREA_RANGE_TOO_SMALL;
    } else if (duration_s > 0.0 && soonest_s > duration_s) {
        verdict.reason = HF_REASON_TOO_LITTLE_TIME;
        verdict.enough_s =
            SLOWER * hf_least_phasing_s(likely, phase) + CLOSING_ORBITS * now->orbit_s;
    } else {
        verdict.reason = hf_judge_way(guidance, now, goal);
    }
    return verdict;
}

void hf_begin_phasing(hf_guidance *guidance, const hf_situation *now, double distance_m) {
    const hf_goal *goal = &guidance->manoeuvre.goal;
    const hf_pair present = hf_pair_now(now);
    hf_elements orbit;
    guidance->activity = ACTIVITY_LAW;
    guidance->manoeuvre.distance_m = distance_m;
    guidance->drag.due_time_s = now->time_s;
    guidance->drag.told = 0;
    guidance->has_target = true;
    if (!is_formation(goal) && hf_goal_orbit(now, goal, &present, &orbit) == HF_OK) {
        hf_state_roe(&present.chief, &orbit, now->reference, guidance->target_roe_m);
    }
}

static void tell(hf_drag_steering *drag, hf_reason reason, bool is_so, hf_output *output) {
    const uint32_t bit = 1U << (uint32_t)reason;
    if (is_so && (drag->told & bit) == 0U) {
        drag->told |= bit;
        raise_event(output, HF_EVENT_DRAG_CANNOT_HOLD, reason);
    }
}

void hf_watch_phasing(hf_guidance *guidance, const hf_situation *now, hf_output *output) {
    hf_manoeuvre *manoeuvre = &guidance->manoeuvre;
    const hf_drag_reach best = hf_drag_reach_of(&guidance->drag, now, SURE_SIGMAS);
    const hf_phase phase = hf_phase_from(now, now->target_roe_m);
    const bool is_too_small = is_one_sided(&guidance->drag, now, SURE_SIGMAS) ||
                              !(hf_least_phasing_s(best, phase) < MAX_DURATION_S);
    const double astray_m =
        ASTRAY_M + ASTRAY_SHARE * hf_size_m(&now->mean.chief, now->target_roe_m);
    tell(&guidance->drag, HF_REASON_AREA_RANGE_TOO_SMALL, is_too_small, output);
    tell(&guidance->drag, HF_REASON_NOT_ALONG_TRACK,
         beyond_drag_m(now, now->target_roe_m) > astray_m, output);
    if (!guidance->commanded) {
        return;
    }
    const hf_pair present = hf_pair_now(now);
    const hf_miss miss = hf_miss_of(now, &manoeuvre->goal, &present);
    const double allowed_m = tolerance_m(now, manoeuvre->distance_m);
    const double allowed_m_s = now->parameters->control.arrival_m_s;

    const double share = has_deadline(manoeuvre) ? 1.0 : 0.8;
    const bool has_arrived =
        miss.position_m <= share * allowed_m && miss.speed_m_s <= share * allowed_m_s;
    const bool has_stopped =
        fabs(phase.lead_m) + fabs(phase.rate_m_s) * now->orbit_s < 0.1 * allowed_m;
    if (has_deadline(manoeuvre)) {
        guidance->survey_time_s = fmin(guidance->survey_time_s, manoeuvre->deadline_s);
    }
    if (is_too_small) {
        hf_drop_manoeuvre(guidance, HF_REASON_AREA_RANGE_TOO_SMALL, output);
    } else if (has_deadline(manoeuvre) ? now->time_s >= manoeuvre->deadline_s
                                       : has_arrived || has_stopped) {
        const bool is_near = miss.position_m <= allowed_m + NODE_SHARE * manoeuvre->distance_m;
        const hf_reason shortfall = has_stopped ? HF_REASON_NOT_ALONG_TRACK : HF_REASON_MISSED;
        hf_drop_manoeuvre(guidance,
                          is_near && miss.speed_m_s <= allowed_m_s ? HF_REASON_NONE : shortfall,
                          output);
    }
}
