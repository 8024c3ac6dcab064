/* Four things keep a coasting deputy out of the zone, and each gives a family of routes:
 *   a level leg has no drift, so that the deputy stays on a closed path if the thruster dies;
 *   far along the track, a formation can take any shape;
 *   a drift orbit passes above or below;
 *   parallel eccentricity and inclination vectors pass around, at any drift (D'Amico, 2010).
 * The shapes are those of a near-circular orbit. The search checks each on the orbit that there is.
 */
#include "planning/routes.h"

enum {
    LEGS = HF_MAX_WAYPOINTS + 1,
    DIRECT = 3,
    SHORT = 3,
    DRIFT = 6,
    PHASES = 8,
    TIMING = 4,
    FIRST_DRIFT = DIRECT + SHORT + TIMING,
    FIRST_CORRIDOR = FIRST_DRIFT + DRIFT,
    FIRST_ASIDE = FIRST_CORRIDOR + 4 * PHASES,
    ASIDE = 16
};

_Static_assert(FIRST_ASIDE + ASIDE == ROUTE_COUNT, "every number is a route");

static const double SHEAR_AN_ORBIT = HF_SHEAR * HF_TWO_PI;
static const double LEAST_ORBITS = 0.55;
static const double EASY_ORBITS = 3.0;
static const double MOST_ORBITS = 24.0;
/* The way back from far out needs more corrections than the others. */
static const double ASIDE_EFFORT = 1.2;

typedef struct {
    int legs; /* zero if there is no such route */
    uint32_t level_legs;
    double orbits[LEGS];
    double roe_m[HF_MAX_WAYPOINTS][6];
} sketch;

static double vector_change_m(const double from_m[6], const double to_m[6], int x) {
    return sqrt(square(to_m[x] - from_m[x]) + square(to_m[x + 1] - from_m[x + 1]));
}

/* Delta-v over n, roughly. */
static double effort_m(const double from_m[6], const double to_m[6], double orbits, bool is_level) {
    const double de_m = vector_change_m(from_m, to_m, HF_ROE_DEX);
    const double along_m = to_m[HF_ROE_DLAMBDA] - from_m[HF_ROE_DLAMBDA];
    const double drift_m = is_level ? 0.0 : -along_m / (SHEAR_AN_ORBIT * orbits);
    const double da_m = fabs(drift_m - from_m[HF_ROE_DA]) + fabs(to_m[HF_ROE_DA] - drift_m);
    const double radial_m = de_m > 0.5 * fabs(along_m) ? de_m : 0.5 * fabs(along_m);
    const double in_plane_m = is_level ? radial_m + 0.5 * da_m : 0.5 * (de_m > da_m ? de_m : da_m);
    const double di_m = vector_change_m(from_m, to_m, HF_ROE_DIX);
    return 0.5 * (in_plane_m + di_m + sqrt(square(in_plane_m) + square(di_m)));
}

double hf_easy_duration_s(const hf_situation *now, const double start_m[6],
                          const double goal_m[6]) {
    /* The burns that move the eccentricity vector can carry a drift for nothing. */
    const double free_m = 0.25 * vector_change_m(start_m, goal_m, HF_ROE_DEX) +
                          0.25 * fabs(start_m[HF_ROE_DA]) + 10.0;
    const double along_m = fabs(goal_m[HF_ROE_DLAMBDA] - start_m[HF_ROE_DLAMBDA]);
    const double orbits =
        fmin(fmax(along_m / (SHEAR_AN_ORBIT * free_m), EASY_ORBITS), 0.5 * MOST_ORBITS);
    /* Firing for a fifth of the time, it burns only where that does the most. */
    const double firing_s = effort_m(start_m, goal_m, orbits, false) * now->n_rad_s *
                            spacing_s(now) / now->parameters->thruster.max_impulse_m_s;
    return fmax(orbits * now->orbit_s, fmin(5.0 * firing_s, 1e8));
}

/* At a whole number of orbits, two burns along the track do it. */
static sketch arrive_early(const hf_journey *journey, double orbits) {
    const double whole_orbits = floor(orbits - 0.1) + 0.01;
    sketch way = {.legs = whole_orbits >= 1.0 ? 2 : 0,
                  .orbits = {whole_orbits, orbits - whole_orbits}};
    vec_copy(6, journey->goal_m, way.roe_m[0]);
    return way;
}

/* As it comes, slowly, or level. */
static sketch direct(const hf_journey *journey, double orbits, uint32_t variant) {
    static const double STRETCHES[DIRECT] = {1.0, 3.0, 2.0};
    if (variant == 1 && journey->has_deadline) {
        return arrive_early(journey, orbits);
    }
    return (sketch){.legs = 1,
                    .level_legs = variant == 2,
                    .orbits = {journey->has_deadline ? orbits : STRETCHES[variant] * orbits}};
}

static double towards_start(const hf_journey *journey) {
    return journey->start_m[HF_ROE_DLAMBDA] < journey->goal_m[HF_ROE_DLAMBDA] ? -1.0 : 1.0;
}

/* Stop short of the goal, and go on level. */
static sketch stop_short(const hf_journey *journey, double orbits, double short_m) {
    const double last_orbits =
        journey->has_deadline ? fmin(0.5 * orbits, LEAST_ORBITS) : EASY_ORBITS;
    sketch way = {.legs = 2,
                  .level_legs = 2,
                  .orbits = {journey->has_deadline ? orbits - last_orbits : orbits, last_orbits}};
    vec_copy(6, journey->goal_m, way.roe_m[0]);
    way.roe_m[0][HF_ROE_DA] = 0.0;
    way.roe_m[0][HF_ROE_DLAMBDA] += towards_start(journey) * short_m;
    return way;
}

/* Go most of the way in half the time, so that a missed stop overshoots less. */
static sketch ease_in(const hf_journey *journey, double orbits, double share) {
    const double left_m =
        (1.0 - share) * (journey->start_m[HF_ROE_DLAMBDA] - journey->goal_m[HF_ROE_DLAMBDA]);
    const double half_orbits = journey->has_deadline ? 0.5 * orbits : orbits;
    sketch way = {.legs = half_orbits >= 1.0 ? 2 : 0, .orbits = {half_orbits, half_orbits}};
    vec_copy(6, journey->goal_m, way.roe_m[0]);
    way.roe_m[0][HF_ROE_DA] = left_m / (SHEAR_AN_ORBIT * half_orbits);
    way.roe_m[0][HF_ROE_DLAMBDA] += left_m;
    return way;
}

/* A later start moves the places at which an unbraked path comes back to the axis. */
static sketch wait_first(const hf_journey *journey, double orbits, double share) {
    sketch way = {.legs = journey->has_deadline ? 2 : 0,
                  .orbits = {share * orbits, (1.0 - share) * orbits}};
    vec_copy(6, journey->start_m, way.roe_m[0]);
    way.roe_m[0][HF_ROE_DLAMBDA] -= SHEAR_AN_ORBIT * way.orbits[0] * journey->start_m[HF_ROE_DA];
    return way;
}

/* Three legs, with a steady drift along the second. Its da is at least as given. */
static sketch drift_orbit(const hf_journey *journey, double orbits, double least_da_m,
                          double short_m) {
    const double side = towards_start(journey);
    const double from_m = journey->start_m[HF_ROE_DLAMBDA];
    const double to_m = journey->goal_m[HF_ROE_DLAMBDA] + side * short_m;
    const double last_orbits = short_m > 0.0 ? 2.0 * LEAST_ORBITS : LEAST_ORBITS;
    const double free_orbits = fmax(orbits - last_orbits, 0.1);
    const double da_m = fmax(fabs(to_m - from_m) / (SHEAR_AN_ORBIT * free_orbits), least_da_m);
    /* Half of each turn into and out of the drift counts as drifting. */
    const double drift_orbits = fabs(to_m - from_m) / (SHEAR_AN_ORBIT * da_m) - LEAST_ORBITS;
    sketch way = {.legs = drift_orbits > 0.05 ? 3 : 0,
                  .orbits = {free_orbits - drift_orbits, drift_orbits, last_orbits}};
    const double turn_m = 0.5 * LEAST_ORBITS * SHEAR_AN_ORBIT * da_m;
    for (int index = 0; index < HF_MAX_WAYPOINTS; ++index) {
        way.roe_m[index][HF_ROE_DA] = side * da_m;
        way.roe_m[index][HF_ROE_DLAMBDA] =
            index == 0 ? from_m - side * turn_m : to_m + side * turn_m;
        vec_copy(2, &journey->start_m[HF_ROE_DIX], &way.roe_m[index][HF_ROE_DIX]);
    }
    return way;
}

/* Into a helix, along the track within it, and out again. Parts that the goal has are taken early.
 */
static sketch corridor(const hf_journey *journey, double orbits, const double direction[2],
                       double size_m, uint32_t level_legs) {
    const double *start_m = journey->start_m;
    const double *goal_m = journey->goal_m;
    const double along_m = fabs(goal_m[HF_ROE_DLAMBDA] - start_m[HF_ROE_DLAMBDA]);
    const double de_m = fmax(size_m, vec_dot(2, direction, &goal_m[HF_ROE_DEX]));
    const double turn_orbits =
        journey->has_deadline ? fmin(fmax(0.25 * orbits, LEAST_ORBITS), EASY_ORBITS) : EASY_ORBITS;
    const double easy_orbits =
        along_m / (SHEAR_AN_ORBIT * fmax(0.4 * (de_m - size_m), 0.35 * size_m));
    const double drift_orbits = journey->has_deadline ? orbits - 2.0 * turn_orbits
                                                      : fmin(fmax(easy_orbits, 1.0), MOST_ORBITS);
    const bool drifts = along_m > 0.5 * size_m && drift_orbits >= LEAST_ORBITS;
    const double da_m = drifts ? along_m / (SHEAR_AN_ORBIT * drift_orbits) : 0.0;
    const double lean_m = vec_dot(2, direction, &goal_m[HF_ROE_DIX]);
    const double di_m =
        copysign(fmax(size_m, fabs(lean_m)),
                 lean_m + vec_dot(2, direction, &start_m[HF_ROE_DIX]) + 1e-3 * size_m);
    sketch way = {
        .legs = 3, .level_legs = level_legs, .orbits = {turn_orbits, drift_orbits, turn_orbits}};
    if (!drifts) {
        const double half_orbits = journey->has_deadline ? 0.5 * orbits : turn_orbits;
        way = (sketch){.legs = 2,
                       .level_legs = (level_legs & 1U) | (level_legs & 4U) >> 1U,
                       .orbits = {half_orbits, half_orbits}};
    }
    for (int index = 0; index < way.legs - 1; ++index) {
        double *roe_m = way.roe_m[index];
        roe_m[HF_ROE_DLAMBDA] =
            index == 0 && drifts ? start_m[HF_ROE_DLAMBDA] : goal_m[HF_ROE_DLAMBDA];
        for (int axis = 0; axis < 2; ++axis) {
            roe_m[HF_ROE_DEX + axis] = fmax(de_m, size_m + 2.0 * da_m) * direction[axis];
            roe_m[HF_ROE_DIX + axis] = di_m * direction[axis];
        }
    }
    return way;
}

/* Out along the track with the start's vectors, and back with the goal's. An end that is already so
 * far out needs no leg. */
static sketch step_aside(const hf_journey *journey, double orbits, double along_m, bool is_level) {
    const double *ends_m[2] = {journey->start_m, journey->goal_m};
    sketch way = {.legs = 1};
    for (int end = 0; end < 2; ++end) {
        if (ends_m[end][HF_ROE_DLAMBDA] / along_m < 1.0) {
            double *roe_m = way.roe_m[way.legs++ - 1];
            vec_copy(6, ends_m[end], roe_m);
            roe_m[HF_ROE_DA] = 0.0;
            roe_m[HF_ROE_DLAMBDA] = along_m;
        }
    }
    const bool starts_out = journey->start_m[HF_ROE_DLAMBDA] / along_m >= 1.0;
    way.level_legs = is_level ? 6U >> (uint32_t)starts_out : 0U;
    for (int leg = 0; leg < way.legs; ++leg) {
        way.orbits[leg] = journey->has_deadline ? orbits / way.legs : EASY_ORBITS;
    }
    way.legs = way.legs > 1 && way.orbits[0] >= LEAST_ORBITS ? way.legs : 0;
    return way;
}

/* Eighths of a turn from the longest vector that either end has. */
static void corridor_direction(const hf_journey *journey, uint32_t phase, double direction[2]) {
    static const double EIGHTHS[PHASES] = {1.0,  0.70710678118654752,  0.0, -0.70710678118654752,
                                           -1.0, -0.70710678118654752, 0.0, 0.70710678118654752};
    const double *vectors[4] = {&journey->goal_m[HF_ROE_DEX], &journey->start_m[HF_ROE_DEX],
                                &journey->goal_m[HF_ROE_DIX], &journey->start_m[HF_ROE_DIX]};
    const double *longest = vectors[0];
    for (int index = 1; index < 4; ++index) {
        longest = vec_dot(2, vectors[index], vectors[index]) > 1.01 * vec_dot(2, longest, longest)
                      ? vectors[index]
                      : longest;
    }
    const double length_m = sqrt(vec_dot(2, longest, longest));
    const double x = length_m > 0.0 ? longest[0] / length_m : 1.0;
    const double y = length_m > 0.0 ? longest[1] / length_m : 0.0;
    const double c = EIGHTHS[phase];
    const double s = EIGHTHS[(phase + 6U) % PHASES];
    direction[0] = c * x - s * y;
    direction[1] = s * x + c * y;
}

static sketch sketch_of(const hf_situation *now, const hf_journey *journey, uint32_t number) {
    static const double SHORT_RADII[SHORT] = {2.0, 6.0, 18.0};
    static const double TIMING_SHARES[TIMING] = {0.68, 0.87, 0.12, 0.3};
    static const double DRIFT_RADII[DRIFT / 2] = {0.0, 1.5, 3.0};
    static const double CORRIDOR_RADII[2] = {1.25, 2.0};
    static const double ASIDE_SIZES[ASIDE / 2] = {2.3, -2.3, 4.0, -4.0, 8.0, -8.0, 16.0, -16.0};
    const double radius_m = now->parameters->safety.keep_out_m;
    const double orbits = journey->duration_s / now->orbit_s;
    if (number < DIRECT) {
        return direct(journey, orbits, number);
    }
    if (number < DIRECT + SHORT) {
        return stop_short(journey, orbits, SHORT_RADII[number - DIRECT] * radius_m);
    }
    if (number < FIRST_DRIFT) {
        const uint32_t variant = number - DIRECT - SHORT;
        return variant < 2 ? ease_in(journey, orbits, TIMING_SHARES[variant])
                           : wait_first(journey, orbits, TIMING_SHARES[variant]);
    }
    if (number >= FIRST_ASIDE) {
        const uint32_t variant = number - FIRST_ASIDE;
        const double none_m[6] = {0.0};
        const double size_m = radius_m + fmax(vector_change_m(none_m, journey->start_m, HF_ROE_DEX),
                                              vector_change_m(none_m, journey->goal_m, HF_ROE_DEX));
        return step_aside(journey, orbits, ASIDE_SIZES[variant / 2] * size_m, variant % 2 == 1);
    }
    if (number < FIRST_CORRIDOR) {
        const uint32_t variant = number - FIRST_DRIFT;
        return drift_orbit(journey, orbits, DRIFT_RADII[variant / 2] * radius_m,
                           variant % 2 == 0 ? 0.0 : 3.0 * radius_m);
    }
    const uint32_t variant = number - FIRST_CORRIDOR;
    double direction[2];
    corridor_direction(journey, variant / 4, direction);
    return corridor(journey, orbits, direction, CORRIDOR_RADII[variant % 2] * radius_m,
                    variant / 2 % 2 == 0 ? 0U : 4U);
}

uint32_t hf_next_route(const hf_situation *now, const hf_journey *journey, uint64_t tried) {
    uint32_t best = ROUTE_COUNT;
    double least_m = HUGE_VAL;
    for (uint32_t number = 1; number < ROUTE_COUNT; ++number) {
        const sketch way =
            (tried >> number & 1U) == 0U ? sketch_of(now, journey, number) : (sketch){0};
        const double *from_m = journey->start_m;
        double total_m = 0.0;
        for (int leg = 0; leg < way.legs && leg < LEGS; ++leg) {
            const double *to_m =
                leg < way.legs - 1 && leg < HF_MAX_WAYPOINTS ? way.roe_m[leg] : journey->goal_m;
            total_m += effort_m(from_m, to_m, way.orbits[leg],
                                (way.level_legs >> (uint32_t)leg & 1U) != 0U);
            from_m = to_m;
        }
        total_m *= number >= FIRST_ASIDE ? ASIDE_EFFORT : 1.0;
        /* A near tie goes to the earlier, so that rounding decides nothing. */
        if (way.legs > 0 && total_m < 0.999 * least_m) {
            best = number;
            least_m = total_m;
        }
    }
    return best;
}

double hf_make_route(const hf_situation *now, const hf_journey *journey, uint32_t number,
                     hf_route *route) {
    const sketch way = sketch_of(now, journey, number);
    *route = (hf_route){.count = (uint32_t)(way.legs > 0 ? way.legs - 1 : 0),
                        .level_legs = way.level_legs};
    double time_s = journey->start_time_s;
    for (uint32_t index = 0; index < route->count && index < HF_MAX_WAYPOINTS; ++index) {
        hf_formation formation = {.chief = now->mean.chief};
        vec_copy(6, way.roe_m[index], formation.roe_m);
        const hf_elements deputy = hf_formation_deputy(&formation);
        time_s += way.orbits[index] * now->orbit_s;
        route->waypoints[index].end_time_s = time_s;
        hf_state_roe(&formation.chief, &deputy, now->reference, route->waypoints[index].roe_m);
    }
    const uint32_t last = route->count < LEGS ? route->count : LEGS - 1;
    return journey->has_deadline ? journey->start_time_s + journey->duration_s
                                 : time_s + way.orbits[last] * now->orbit_s;
}
