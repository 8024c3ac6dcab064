#include "guidance/active_burn.h"

#include "planning/schedule.h"

enum { MOST_COMMITTED = 4 };

/* The least burn that is flown: in the filter's sigmas, in minimum impulses, as a share of the
 * plan, and for pairs as a share of the tolerance. */
static const double WORTHWHILE_SIGMAS = 1.5;
static const double WORTHWHILE_IMPULSES = 0.6;
static const double WORTHWHILE_SHARE = 0.003;
static const double WORTHWHILE_PAIR = 0.1;
/* A burn is taken in parts of this share of the time left, and at least so many pieces. The errors
 * of each are then mended by the next. */
static const double LONGEST_PART = 0.45;
static const double FEWEST_PIECES = 4.0;
/* In steps: how early a piece is due, so that rounding cannot make it late. */
static const double EARLY = 0.6;

static double least_flown_m_s(const hf_situation *now, double least_m_s) {
    return 2.0 * FINEST_M_S + fmax(least_m_s, WORTHWHILE_SIGMAS * now->sigma.velocity_m_s);
}

double hf_worthwhile_m_s(const hf_active_burn *active, const hf_situation *now) {
    const hf_parameters *parameters = now->parameters;
    return least_flown_m_s(now, active->has_pairs
                                    ? WORTHWHILE_PAIR * now->n_rad_s * parameters->control.arrival_m
                                    : WORTHWHILE_IMPULSES * parameters->thruster.min_impulse_m_s);
}

const hf_burn *hf_next_burn(const hf_active_burn *active, const hf_solution *solution,
                            const hf_situation *now, double after_s) {
    const hf_plan *plan = &solution->plan;
    const double before_s = solution->closing_s + now->parameters->step_s;
    const double least_m_s =
        fmax(hf_worthwhile_m_s(active, now), WORTHWHILE_SHARE * solution->cost_m_s);
    for (uint32_t index = 0; index < plan->count && index < HF_MAX_PLANNED_BURNS; ++index) {
        const hf_burn *burn = &plan->burns[index];
        if (vec3_norm(burn->dv_rtn_m_s) >= least_m_s && burn->time_s > after_s &&
            burn->time_s < before_s) {
            return burn;
        }
    }
    return NULL;
}

static double start_of_s(const hf_situation *now, const hf_solution *solution,
                         const hf_burn *burn) {
    return hf_start_of_s(now, burn, solution->closing_s);
}

/* From a request to the order of its first burn, with two steps to spare. */
static double replanning_s(const hf_situation *now) {
    return latency_s(now->parameters) + 2.5 * now->parameters->step_s;
}

double hf_trim_time_s(const hf_situation *now, double end_time_s) {
    return hf_last_step_s(now, end_time_s) - lead_s(now) - 2.5 * now->parameters->step_s;
}

double hf_time_to_replan_s(const hf_situation *now, const hf_solution *solution,
                           const hf_burn *burn) {
    return burn == NULL ? hf_trim_time_s(now, solution->plan.end_time_s)
                        : start_of_s(now, solution, burn) -
                              (1.0 - DUTY) * (hf_length_of_s(now, burn) + lead_s(now) +
                                              now->parameters->step_s) -
                              lead_s(now) - replanning_s(now);
}

void hf_activate(hf_manoeuvre *manoeuvre, const hf_situation *now, const hf_burn *burn,
                 double start_s) {
    hf_active_burn *active = &manoeuvre->active;
    double *dv_m_s = active->burn.dv_rtn_m_s;
    active->burn = *burn;
    round_planned(dv_m_s);
    if (!active->has_pairs) {
        vec3_scale(fmax(1.0, least_burn_m_s(now) / vec3_norm(dv_m_s)), dv_m_s, dv_m_s);
    }

    active->has_burn = true;
    active->is_trim = false;
    active->due_s = start_s - lead_s(now) - EARLY * now->parameters->step_s;
    active->stale_s = fmax(active->due_s, fmax(now->time_s, now->rested_s)) +
                      hf_length_of_s(now, burn) + spacing_s(now) +
                      fmax(hf_settling_s(now, &manoeuvre->goal), LATEST_ORBITS * now->orbit_s);
}

double hf_take_from_plan(hf_manoeuvre *manoeuvre, const hf_solution *solution,
                         const hf_situation *now, const hf_burn *burn) {
    const hf_plan *plan = &solution->plan;
    hf_burn taken = *burn;
    const double start_s = start_of_s(now, solution, &taken);
    const double most =
        fmax(floor(LONGEST_PART * (plan->end_time_s - start_s) / spacing_s(now)), FEWEST_PIECES);
    const hf_burn *next = hf_next_burn(&manoeuvre->active, solution, now, burn->time_s);
    double request_s = hf_time_to_replan_s(now, solution, next);
    manoeuvre->taken_s = burn->time_s;
    if (hf_pieces_of(now, &taken) > most) {
        vec3_scale(most / hf_pieces_of(now, &taken), taken.dv_rtn_m_s, taken.dv_rtn_m_s);
        taken.time_s = plan->end_time_s; /* so that no burn of this plan follows it */
        next = burn;
        request_s = now->time_s;
    }
    hf_activate(manoeuvre, now, &taken, start_s);
    const double ends_s = fmax(fmax(start_s, now->rested_s) - lead_s(now), now->time_s) +
                          hf_length_of_s(now, &taken) + min_gap_s(now);
    return next != NULL && request_s < ends_s ? fmax(request_s, ends_s - replanning_s(now))
                                              : request_s;
}

/* When the thruster is free after the burn that it has been given. */
static double free_time_s(const hf_situation *now) {
    const double end_s = now->rested_s - now->parameters->thruster.min_gap_s;
    return now->has_pending ? end_s + spacing_s(now) : fmax(now->time_s, now->rested_s);
}

double hf_commit(hf_active_burn *active, const hf_solution *solution, const hf_situation *now,
                 double adopted_s, hf_pair *pair) {
    double free_s = free_time_s(now);
    double start_s =
        hf_burn_time_s(now, active->due_s + lead_s(now) + EARLY * now->parameters->step_s);
    const hf_burn *burn = active->has_burn ? &active->burn : NULL;
    for (int count = 0; burn != NULL && count < MOST_COMMITTED; ++count) {
        hf_burn flown = *burn;
        flown.time_s = fmax(free_s, start_s) + 0.5 * hf_length_of_s(now, burn);
        *pair = hf_pair_after(now, pair, &flown);
        free_s = flown.time_s + 0.5 * hf_length_of_s(now, burn) + spacing_s(now);
        active->committed_s = burn->time_s;
        burn = hf_next_burn(active, solution, now, burn->time_s);
        start_s = burn == NULL ? 0.0 : start_of_s(now, solution, burn);
        burn = fmax(free_s, start_s) < adopted_s ? burn : NULL;
    }
    return free_s;
}

static bool is_stale(const hf_manoeuvre *manoeuvre, const hf_situation *now) {
    const double end_s = manoeuvre->goal.end_time_s;
    const double step_s = now->parameters->step_s;
    const double latest_s = manoeuvre->active.is_trim ? end_s : hf_closing_s(now, end_s) + step_s;
    return now->time_s > manoeuvre->active.stale_s ||
           now->time_s + lead_s(now) > latest_s + 0.5 * step_s;
}

/* The most that a finite burn can give before a blackout, a timed burn or its last moment. */
static double room_m_s(const hf_manoeuvre *manoeuvre, const hf_situation *now, double start_s) {
    const double end_s = manoeuvre->goal.end_time_s;
    const double last_s = manoeuvre->active.is_trim
                              ? end_s
                              : hf_closing_s(now, end_s) + 2.0 * now->parameters->step_s;
    return 0.999 * now->thrust_m_s2 * fmax(fmin(hf_room_s(now, start_s), last_s - start_s), 1e-6);
}

static void end_burn(hf_manoeuvre *manoeuvre, const hf_solution *solution,
                     const hf_situation *now) {
    hf_active_burn *active = &manoeuvre->active;
    const hf_burn *next = hf_next_burn(active, solution, now, active->burn.time_s);
    active->has_burn = false;
    if (next != NULL && next->time_s <= active->committed_s) {
        manoeuvre->taken_s = next->time_s;
        hf_activate(manoeuvre, now, next, start_of_s(now, solution, next));
    }
}

/* The first of a pair leaves one minimum impulse to be flown back. */
static bool overshoots(const hf_active_burn *active, const hf_situation *now) {
    return active->has_pairs &&
           vec3_norm(active->burn.dv_rtn_m_s) < now->parameters->thruster.min_impulse_m_s;
}

hf_proposal hf_next_piece(hf_manoeuvre *manoeuvre, const hf_situation *now) {
    const hf_thruster_parameters *thruster = &now->parameters->thruster;
    hf_active_burn *active = &manoeuvre->active;
    if (is_stale(manoeuvre, now)) {
        active->has_burn = false;
        return (hf_proposal){0};
    }
    const double start_s = hf_start_from_s(now, now->time_s);
    if (start_s > now->time_s + lead_s(now) + 0.5 * now->parameters->step_s) {
        active->due_s = start_s - lead_s(now) - EARLY * now->parameters->step_s;
        active->has_burn = active->due_s <= active->stale_s;
        return (hf_proposal){0};
    }
    const double *left_m_s = active->burn.dv_rtn_m_s;
    const double size_m_s = vec3_norm(left_m_s);
    const double share = 1.0 / hf_pieces_of(now, &active->burn);
    const double piece_m_s =
        overshoots(active, now)
            ? size_m_s + least_burn_m_s(now)
            : fmin(fmax(fmin(share * size_m_s, room_m_s(manoeuvre, now, start_s)),
                        least_burn_m_s(now)),
                   thruster->max_impulse_m_s);
    double dv_m_s[3];
    vec3_scale(piece_m_s / size_m_s, left_m_s, dv_m_s);
    return hf_propose(now, now->time_s, dv_m_s, 0.0);
}

void hf_note_piece(hf_manoeuvre *manoeuvre, const hf_solution *solution, const hf_situation *now,
                   const hf_burn *piece) {
    hf_active_burn *active = &manoeuvre->active;
    double *left_m_s = active->burn.dv_rtn_m_s;
    const double piece_m_s = vec3_norm(piece->dv_rtn_m_s);
    const bool is_spent =
        !overshoots(active, now) &&
        vec3_norm(left_m_s) - piece_m_s <
            least_flown_m_s(now, WORTHWHILE_IMPULSES * now->parameters->thruster.min_impulse_m_s);
    manoeuvre->last_burn_s = piece->time_s + piece_m_s / now->thrust_m_s2;
    active->due_s = now->time_s;
    vec_subtract(3, left_m_s, piece->dv_rtn_m_s, left_m_s);
    if (is_spent) {
        end_burn(manoeuvre, solution, now);
    }
}
