/* The candidates are along-track and normal burns at the places where each does the most, in every
 * orbit. Iteratively reweighted least squares then finds the sizes whose sum is least.
 *
 * Many sets of sizes share that sum. The starting weights choose among them the one that tapers
 * off, so that each burn's error is taken up, at no cost, by the smaller burns after it. */
#include "control/planner.h"

#include "math/solve.h"
#include "orbit/gauss.h"

enum { MAX_PLACES = 8, PASSES = 14, ALONG_TRACK = 1, NORMAL = 2 };

static const double LAST_WEIGHT = 0.06;
static const double TAPER_AN_ORBIT = 10.0;
static const double WORTHWHILE = 0.025;
static const double SECOND_BEST_WEIGHT = 0.01;
/* From this eccentricity on, the apsides are candidates too. */
static const double ECCENTRIC = 0.02;
/* A place passed by less than this is still as good. */
static const double GRACE_RAD = 0.06;
/* The miss of each element, in metres, that is not worth a metre's burn. */
static const double SLACK_M[6] = {0.02, 2.0, 0.05, 0.05, 0.05, 0.05};

/* One place in the orbit. Sizes are in metres, as 2 dv / n. */
typedef struct {
    int axis;
    int count;   /* of its passages that are candidates */
    int skipped; /* orbits of coasting, after the first half of those */
    double first_s;
    double effect[6];
    double effect_rate_1_s[6];
    double size_m[PLAN_MAX_ORBITS];
} place;

typedef struct {
    const hf_situation *now;
    double end_time_s;
    int count;
    place places[MAX_PLACES];
} problem;

static double passage_s(const problem *p, const place *at, int index) {
    const int orbits = index + (index < PLAN_MAX_ORBITS / 2 ? 0 : at->skipped);
    return at->first_s + orbits * p->now->orbit_s;
}

static void add_place(problem *p, const hf_roe_rates *rates, int axis, double latitude_rad,
                      double weight_m) {
    const hf_situation *now = p->now;
    const double earliest_s = now->time_s + notice_s(now->parameters) - GRACE_RAD / now->n_rad_s;
    place *at = &p->places[p->count++];
    at->axis = axis;
    at->first_s = hf_time_of_latitude_s(now, hf_mean_latitude_rad(&now->mean.chief, latitude_rad),
                                        earliest_s);
    const int passages = bounded_count((p->end_time_s - at->first_s) / now->orbit_s, 0, 1000000);
    at->count = passages < PLAN_MAX_ORBITS ? passages : PLAN_MAX_ORBITS;
    at->skipped = passages - at->count;
    double dv_rtn_m_s[3] = {0.0};
    dv_rtn_m_s[axis] = 0.5 * now->n_rad_s;
    hf_gauss_effect(&now->parameters->earth, &now->mean.chief, latitude_rad, dv_rtn_m_s,
                    at->effect);
    for (int i = 0; i < 6; ++i) {
        at->effect_rate_1_s[i] = vec_dot(6, rates->row[i], at->effect);
    }
    double taper = LAST_WEIGHT;
    const double left_orbits = (p->end_time_s - at->first_s) / now->orbit_s - (passages - 1);
    taper *= left_orbits > 0.5 ? sqrt(TAPER_AN_ORBIT) : 1.0;
    for (int index = at->count - 1; index >= 0; --index) {
        at->size_m[index] = weight_m * fmin(taper, 1.0);
        taper *= TAPER_AN_ORBIT;
    }
}

static void choose_places(problem *p, const double change_m[6]) {
    const hf_elements *chief = &p->now->mean.chief;
    const hf_roe_rates rates = hf_roe_rates_of(&p->now->parameters->earth, chief);
    const double de_rad = atan2(change_m[HF_ROE_DEY], change_m[HF_ROE_DEX]);
    const double di_rad = atan2(change_m[HF_ROE_DIY], change_m[HF_ROE_DIX]);
    const double size_m = 0.1 + sqrt(vec_dot(4, &change_m[2], &change_m[2])) +
                          fabs(change_m[HF_ROE_DA]) + 0.1 * fabs(change_m[HF_ROE_DLAMBDA]);
    const bool is_eccentric = hypot(chief->ex, chief->ey) > ECCENTRIC;
    for (int half = 0; half < 2; ++half) {
        const double turn_rad = half * HF_PI;
        add_place(p, &rates, ALONG_TRACK, de_rad + turn_rad, size_m);
        add_place(p, &rates, ALONG_TRACK, de_rad + turn_rad + 0.5 * HF_PI,
                  is_eccentric ? size_m : SECOND_BEST_WEIGHT * size_m);
        add_place(p, &rates, NORMAL, di_rad + turn_rad, size_m);
        if (is_eccentric) {
            add_place(p, &rates, ALONG_TRACK, atan2(chief->ey, chief->ex) + turn_rad, size_m);
        }
    }
}

/* A passage's effect at the end is linear in its coast, so three moments hold all of a place's. */
static void add_passages(const problem *p, const place *at, hf_linear_system *normal) {
    double moment[3] = {0.0};
    for (int index = 0; index < at->count; ++index) {
        const double coast_s = p->end_time_s - passage_s(p, at, index);
        const double weight_m = fabs(at->size_m[index]);
        moment[0] += weight_m;
        moment[1] += weight_m * coast_s;
        moment[2] += weight_m * square(coast_s);
    }
    for (int i = 0; i < 6; ++i) {
        const double of_effect = moment[0] * at->effect[i] + moment[1] * at->effect_rate_1_s[i];
        const double of_rate = moment[1] * at->effect[i] + moment[2] * at->effect_rate_1_s[i];
        for (int j = 0; j <= i; ++j) {
            normal->row[i][j] += of_effect * at->effect[j] + of_rate * at->effect_rate_1_s[j];
        }
    }
}

/* Solve for the multipliers of the six constraints, with each size as its own weight. */
static bool solve_multipliers(const problem *p, const double change_m[6], double multipliers[6]) {
    hf_linear_system normal = {.count = 6};
    for (int k = 0; k < p->count; ++k) {
        add_passages(p, &p->places[k], &normal);
    }
    for (int i = 0; i < 6; ++i) {
        normal.row[i][i] += SLACK_M[i];
        for (int j = 0; j < i; ++j) {
            normal.row[j][i] = normal.row[i][j];
        }
    }
    vec_copy(6, change_m, multipliers);
    return hf_solve_linear(&normal, multipliers) > 0.0;
}

/* A burn at the limit gets the weight that keeps it there, which moves its excess to the others. */
static void resize(problem *p, const double multipliers[6], bool is_last) {
    const double limit_m = 2.0 * p->now->parameters->thruster.max_impulse_m_s / p->now->n_rad_s;
    for (int k = 0; k < p->count; ++k) {
        place *at = &p->places[k];
        const double primer_now = vec_dot(6, at->effect, multipliers);
        const double primer_rate_1_s = vec_dot(6, at->effect_rate_1_s, multipliers);
        for (int index = 0; index < at->count; ++index) {
            const double primer =
                primer_now + primer_rate_1_s * (p->end_time_s - passage_s(p, at, index));
            const double most_m = is_last || fabs(primer) < 1.0 ? limit_m : limit_m / fabs(primer);
            const double size_m = fabs(at->size_m[index]) * primer;
            at->size_m[index] = fabs(size_m) > most_m ? copysign(most_m, size_m) : size_m;
        }
    }
}

/* A burn under a small share of the largest is left to the later ones, which take it up in passing.
 */
static double least_worthwhile_m(const problem *p) {
    double least_m = SLACK_M[HF_ROE_DA];
    for (int k = 0; k < p->count; ++k) {
        for (int index = 0; index < p->places[k].count; ++index) {
            least_m = fmax(least_m, WORTHWHILE * fabs(p->places[k].size_m[index]));
        }
    }
    return least_m;
}

static hf_round_plan first_burn(const problem *p) {
    const double per_metre_1_s = 0.5 * p->now->n_rad_s;
    const double least_m_s =
        fmax(p->now->parameters->thruster.min_impulse_m_s, least_worthwhile_m(p) * per_metre_1_s);
    hf_round_plan plan = {.burn.time_s = p->end_time_s, .next_burn_s = p->end_time_s};
    for (int k = 0; k < p->count; ++k) {
        const place *at = &p->places[k];
        for (int index = 0; index < at->count; ++index) {
            const double dv_m_s = per_metre_1_s * at->size_m[index];
            const double time_s = passage_s(p, at, index);
            plan.total_m_s += fabs(dv_m_s);
            if (fabs(dv_m_s) >= least_m_s && time_s < plan.burn.time_s) {
                plan.has_burn = true;
                plan.next_burn_s = plan.burn.time_s;
                plan.burn = (hf_burn){.time_s = time_s};
                plan.burn.dv_rtn_m_s[at->axis] = dv_m_s;
            } else if (fabs(dv_m_s) >= least_m_s && time_s < plan.next_burn_s) {
                plan.next_burn_s = time_s;
            }
        }
    }
    return plan;
}

hf_round_plan hf_plan_change(const hf_situation *now, const double change_m[6], double end_time_s) {
    problem p = {.now = now, .end_time_s = end_time_s};
    choose_places(&p, change_m);
    for (int pass = 1; pass <= PASSES; ++pass) {
        double multipliers[6];
        if (!solve_multipliers(&p, change_m, multipliers)) {
            return (hf_round_plan){0};
        }
        resize(&p, multipliers, pass == PASSES);
    }
    return first_burn(&p);
}
