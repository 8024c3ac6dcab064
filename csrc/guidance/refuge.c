/* A refuge is a formation near at hand that does not drift and is clear of every hazard. A deputy
 * goes to one when it gives up, or when a neighbour comes its way, and leaves it for its own target
 * as soon as that is safe again. */
#include "common/events.h"
#include "guidance/drag.h"
#include "guidance/manoeuvre.h"
#include "safety/guard.h"

enum { PARKING_TRIES = 4, PHASES = 4 };

/* In the zone's radius: a pass that is given way to, the room in which a target is taken up again,
 * and the room that a refuge should have. */
static const double IN_THE_WAY = 1.03;
static const double REOPENED = 1.1;
static const double SHELTERED = 1.3;

/* In orbits: the warning that a move needs, with a strong thruster and at the most; how much longer
 * a place must stay clear to be worth the move; the move itself; and the rest after giving up. */
static const double WARNING = 1.1;
static const double MOST_WARNING = 4.0;
static const double STAY = 0.75;
static const double PARKING = 1.2;
static const double PAUSE = 2.0;

/* The moves that are tried, in the zone's radius, cheapest first. A shift along the track stops
 * short of the next slot. Then come orbits that circle the track, by parallel eccentricity and
 * inclination vectors, which let a neighbour pass through. Drag can only shift, and passes over a
 * hazard by shifting far. */
static const double SHIFTS[] = {0.0, 0.5, -0.5, 1.0, -1.0, 1.5, -1.5, 2.0, -2.0};
static const double CIRCLES[] = {1.7, 2.5, 4.0};
static const double FAR_SHIFTS[] = {4.0, -4.0, 10.0, -10.0, 30.0, -30.0};

#define COUNT(array) (sizeof(array) / sizeof((array)[0]))

static bool steers_by_drag(const hf_situation *now) {
    return hf_law_of(now->parameters)->aim == AIM_ALONG_TRACK;
}

static double warning_orbits(const hf_situation *now) {
    const double move_m_s = 2.0 * now->n_rad_s * now->parameters->safety.keep_out_m;
    return fmin(WARNING + move_m_s / (hf_sustained_m_s2(now) * now->orbit_s), MOST_WARNING);
}

/* The closest approach to any hazard, for a deputy that goes to a formation and stays. */
static double room_at_m(const hf_guidance *guidance, const hf_situation *now,
                        const hf_coast *place) {
    if (steers_by_drag(now)) {
        return hf_phasing_encounter(&guidance->drag, now, place->mean.roe_m).range_m;
    }
    /* A blind neighbour may recover, so a place need only be clear of it for the warning time. */
    hf_coast stay = *place;
    stay.review_s = place->time_s + warning_orbits(now) * now->orbit_s;
    return hf_any_encounter(now, &stay, warning_orbits(now) + STAY).range_m;
}

/* The burns that stop the drift shorten the eccentricity vector as they do. It is then put as far
 * along the track as keeps it clear, of the zone or of nearly half its present range. */
static hf_coast stopping_place(const hf_guidance *guidance, const hf_situation *now) {
    if (steers_by_drag(now)) {
        return hf_drag_stopping_place(&guidance->drag, now);
    }
    hf_coast held = {.time_s = now->time_s + 0.5 * now->orbit_s, .is_held = true};
    held.mean = hf_formation_at(now, held.time_s);
    double *roe_m = held.mean.roe_m;
    const double de_m = norm_of(roe_m[HF_ROE_DEX], roe_m[HF_ROE_DEY]);
    const double kept = de_m > fabs(roe_m[HF_ROE_DA]) ? 1.0 - fabs(roe_m[HF_ROE_DA]) / de_m : 0.0;
    roe_m[HF_ROE_DA] = 0.0;
    roe_m[HF_ROE_DEX] *= kept;
    roe_m[HF_ROE_DEY] *= kept;
    const double clear_m =
        fmax(SHELTERED * now->parameters->safety.keep_out_m, 0.4 * vec3_norm(now->offset_eci));
    for (int tries = 0; tries < PARKING_TRIES; ++tries) {
        if (hf_closest_approach_m(now, &held, HF_TWO_PI, band_at(clear_m)) >= clear_m) {
            break;
        }
        roe_m[HF_ROE_DLAMBDA] += copysign(clear_m + 2.0 * kept * de_m, roe_m[HF_ROE_DLAMBDA]);
    }
    return held;
}

/* Make one of the moves. Returns false after the last. */
static bool move(const hf_situation *now, size_t index, double roe_m[6]) {
    const double radius_m = now->parameters->safety.keep_out_m;
    const size_t beyond = index - COUNT(SHIFTS);
    if (index < COUNT(SHIFTS) || (steers_by_drag(now) && beyond < COUNT(FAR_SHIFTS))) {
        roe_m[HF_ROE_DLAMBDA] +=
            radius_m * (index < COUNT(SHIFTS) ? SHIFTS[index] : FAR_SHIFTS[beyond]);
        return true;
    }
    if (steers_by_drag(now) || !has_axis(now, 2) || beyond >= PHASES * COUNT(CIRCLES)) {
        return false;
    }
    /* Two that cannot hear each other begin with different phases. */
    const size_t quarter = (beyond + now->parameters->crosslink.number) % PHASES;
    const double size_m = (quarter < 2 ? radius_m : -radius_m) * CIRCLES[beyond / PHASES];
    roe_m[HF_ROE_DEX + quarter % 2] += size_m;
    roe_m[HF_ROE_DIX + quarter % 2] += size_m;
    return true;
}

/* The first place with enough room, or else the one with the most. Returns its room. */
static double find_refuge_m(const hf_guidance *guidance, const hf_situation *now, hf_coast *best) {
    const hf_coast start = stopping_place(guidance, now);
    const double radius_m = now->parameters->safety.keep_out_m;
    *best = start;
    if (radius_m == 0.0 || !(has_crosslink(now->parameters) || steers_by_drag(now))) {
        return HUGE_VAL;
    }
    double best_m = -HUGE_VAL;
    hf_coast place = start;
    for (size_t index = 0; best_m < SHELTERED * radius_m && move(now, index, place.mean.roe_m);
         ++index) {
        /* A dearer move must be worth it. */
        const double room_m = room_at_m(guidance, now, &place);
        if (room_m > fmin(best_m + 0.05 * radius_m, SHELTERED * radius_m)) {
            best_m = room_m;
            *best = place;
        }
        place = start;
    }
    return best_m;
}

static void leave_for(hf_guidance *guidance, const hf_situation *now, const hf_formation *place) {
    hf_aim_at(guidance, now, place);
    guidance->has_target = true;
    guidance->refuge.is_stopping = false;
    if (steers_by_drag(now)) {
        guidance->drag.due_time_s = now->time_s;
        return;
    }
    const hf_goal goal = hf_formation_goal(guidance->target_roe_m, now->parameters);
    hf_set_out(guidance, &goal, now->time_s, now->time_s + PARKING * now->orbit_s);
    guidance->manoeuvre.is_parking = true;
}

void hf_park(hf_guidance *guidance, const hf_situation *now) {
    hf_coast place;
    (void)find_refuge_m(guidance, now, &place);
    leave_for(guidance, now, &place.mean);
}

void hf_leave_target(hf_guidance *guidance, const hf_situation *now, double orbits) {
    hf_refuge *refuge = &guidance->refuge;
    if (!refuge->is_taken) {
        vec_copy(6, guidance->target_roe_m, refuge->slot_roe_m);
        refuge->is_taken = true;
    }
    guidance->retry_time_s = now->time_s + orbits * now->orbit_s;
}

void hf_give_up(hf_guidance *guidance, const hf_situation *now, hf_reason reason) {
    /* A way may open as the others move, but fuel does not come back. */
    const bool is_final = reason == HF_REASON_BEYOND_BUDGET || reason == HF_REASON_NO_SUCH_ORBIT;
    hf_leave_target(guidance, now, is_final ? HUGE_VAL : PAUSE);
    if (reason == HF_REASON_NO_PROGRESS) {
        hf_stop_drift(guidance, now);
    } else {
        hf_park(guidance, now);
    }
}

void hf_stop_drift(hf_guidance *guidance, const hf_situation *now) {
    hf_leave_manoeuvre(guidance);
    hf_hold_here(guidance, now);
    guidance->refuge.is_stopping = has_axis(now, 1) && !steers_by_drag(now);
    guidance->refuge.failures = 0;
    guidance->refuge.search_time_s = now->time_s + SOON_ORBITS * now->orbit_s;
    guidance->refuge.left_m_s = guidance->refuge.drift_m_s = 0.0;
    guidance->holding.due_time_s = now->time_s;
}

void hf_stop_drift_again(hf_guidance *guidance, const hf_situation *now) {
    const uint32_t failures = guidance->refuge.failures;
    hf_stop_drift(guidance, now);
    guidance->refuge.failures = failures;
}

void hf_forget_refuge(hf_guidance *guidance) {
    guidance->refuge = (hf_refuge){.search_time_s = -HUGE_VAL};
    guidance->retry_time_s = -HUGE_VAL;
    guidance->monitor = (hf_monitor){.time_s = -HUGE_VAL};
}

/* A law that keeps no place goes back to the one that it had, or was on its way to. */
void hf_mark_slot(hf_guidance *guidance, const hf_situation *now) {
    const hf_parameters *parameters = now->parameters;
    if (!guidance->refuge.is_taken && hf_law_of(parameters)->aim == AIM_NONE &&
        parameters->control.law != HF_LAW_USER && guidance->activity == ACTIVITY_LAW) {
        const hf_coast here = stopping_place(guidance, now);
        hf_aim_at(guidance, now, &here.mean);
    }
    if (!guidance->refuge.is_taken) {
        hf_leave_target(guidance, now, 0.0);
    }
}

bool hf_dodge(hf_guidance *guidance, const hf_situation *now, double room_m) {
    hf_coast place;
    const double gain_m = 0.05 * now->parameters->safety.keep_out_m;
    guidance->refuge.search_time_s = now->time_s + 0.5 * SOON_ORBITS * now->orbit_s;
    if (!(find_refuge_m(guidance, now, &place) > room_m + gain_m)) {
        return false;
    }
    hf_mark_slot(guidance, now);
    leave_for(guidance, now, &place.mean);
    return true;
}

void hf_give_way(hf_guidance *guidance, const hf_situation *now, hf_output *output) {
    if (!has_crosslink(now->parameters) || guidance->commanded || !guidance->taken_up ||
        now->intent > HF_INTENT_COASTING || now->time_s < guidance->refuge.search_time_s) {
        return;
    }
    hf_coast ours = present_coast(now);
    if (now->intent == HF_INTENT_KEEPING) {
        ours = (hf_coast){.mean = hf_kept_place(guidance, now),
                          .sigma = now->sigma,
                          .time_s = now->time_s,
                          .is_held = true};
    }
    const hf_encounter found =
        hf_neighbours_encounter(now, &ours, (hf_lookout){warning_orbits(now), false});
    if (found.range_m < IN_THE_WAY * now->parameters->safety.keep_out_m &&
        hf_dodge(guidance, now, found.range_m)) {
        raise_event(output, HF_EVENT_GIVING_WAY, found.number);
    }
}

static bool slot_is_open(const hf_guidance *guidance, const hf_situation *now) {
    const hf_goal goal = hf_law_goal(guidance->refuge.slot_roe_m, now->parameters);
    hf_coast slot = {.time_s = now->time_s, .is_held = true};
    if (hf_judge_goal(now, &goal) != HF_REASON_NONE || !hf_goal_place(now, &goal, &slot.mean)) {
        return false;
    }
    const double room_m =
        steers_by_drag(now)
            ? room_at_m(guidance, now, &slot)
            : hf_neighbours_encounter(now, &slot, (hf_lookout){warning_orbits(now) + STAY, true})
                  .range_m;
    return room_m >= REOPENED * now->parameters->safety.keep_out_m;
}

bool hf_watch_refuge(hf_guidance *guidance, const hf_situation *now, hf_output *output) {
    if (!guidance->refuge.is_taken || guidance->refuge.is_stopping ||
        (guidance->monitor.has_stopped && now->doubts_thruster) || guidance->agenda.is_leaving ||
        now->time_s < guidance->retry_time_s) {
        return false;
    }
    guidance->retry_time_s = now->time_s + SOON_ORBITS * now->orbit_s;
    if (!slot_is_open(guidance, now)) {
        return false;
    }
    vec_copy(6, guidance->refuge.slot_roe_m, guidance->target_roe_m);
    guidance->has_target = true;
    hf_forget_refuge(guidance);
    raise_event(output, HF_EVENT_TARGET_RESUMED, 0);
    if (!steers_by_drag(now)) {
        hf_return_to_target(guidance, now);
    }
    return true;
}
