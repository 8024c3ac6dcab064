#include "planning/window.h"

#include "orbit/conic.h"
#include "orbit/secular.h"

enum { FIRST = 0, LAST = 1, TRIM = 2, FEWEST_PLACES = 5, PLACES = 24, ECCENTRIC_PLACES = 36 };

_Static_assert(ECCENTRIC_PLACES *MAX_PASSAGES + 2 == HF_MAX_SLOTS,
               "the workspace holds every slot");

/* J2 drives these three by da, the eccentricity's length and the inclination. */
static const int DRIVEN[3] = {HF_ROE_DLAMBDA, HF_ROE_DEY, HF_ROE_DIY};
static const int DRIVERS[3] = {HF_ROE_DA, HF_ROE_DEX, HF_ROE_DIX};

hf_status hf_window_of(const hf_earth *earth, const hf_elements *orbit, const hf_schedule *schedule,
                       hf_window *window) {
    const hf_secular_rates rates = hf_secular_rates_of(earth, orbit);
    const double n = mean_motion_rad_s(earth->mu_m3_s2, orbit->a_m);
    *window = (hf_window){
        .end_time_s = schedule->end_s,
        .e = portable(hypot(orbit->ex, orbit->ey)),
        .n_rad_s = portable(n),
        .anomaly_rate_rad_s = portable(rates.latitude_rad_s - rates.perigee_rad_s),
        .perigee_rad = portable(atan2(orbit->ey, orbit->ex)),
        .turn_rad_s = portable(rates.perigee_rad_s),
        .authority_m_s = portable(schedule->duty * schedule->piece_m_s / (n * schedule->spacing_s)),
        .piece_m = portable(schedule->piece_m_s / n),
        .last_m =
            portable(schedule->piece_m_s / n * (1.0 + schedule->spill_s / schedule->spacing_s)),
        .trim_m = portable(schedule->trim_m_s / n),
        .along_share = schedule->along_share,
    };
    window->end_anomaly_rad =
        portable(hf_wrap_angle(orbit->mean_latitude_rad - window->perigee_rad));
    const hf_elements perifocal = {.a_m = orbit->a_m, .ex = window->e, .i_rad = orbit->i_rad};
    const hf_roe_rates shear = hf_roe_rates_of(earth, &perifocal);
    const double times_s[3] = {schedule->first_s, schedule->last_s, schedule->trim_s};
    hf_status status = HF_OK;
    for (int i = 0; i < 3 && status == HF_OK; ++i) {
        for (int j = 0; j < 3; ++j) {
            window->shear_1_s[i][j] = portable(shear.row[DRIVEN[i]][DRIVERS[j]]);
        }
        const double coast_rad = window->anomaly_rate_rad_s * (schedule->end_s - times_s[i]);
        status = hf_solve_kepler(window->end_anomaly_rad - coast_rad, window->e,
                                 &window->anomaly_rad[i]);
        window->anomaly_rad[i] = portable(window->anomaly_rad[i]);
    }
    window->shear_1_s[1][1] -= window->turn_rad_s;
    /* Slots that are much alike only slow the solution. */
    const double most = window->e < 0.3 ? PLACES : ECCENTRIC_PLACES;
    const double orbits = (window->anomaly_rad[LAST] - window->anomaly_rad[FIRST]) / HF_TWO_PI;
    const double pieces = (schedule->last_s - schedule->first_s) / schedule->spacing_s;
    window->places =
        (uint32_t)bounded_count(fmin(ceil(pieces), FEWEST_PLACES + most * orbits), 0, (int)most);
    return status;
}

void hf_tour_begin(hf_tour *tour, const hf_window *window) {
    const double span_rad = window->anomaly_rad[LAST] - window->anomaly_rad[FIRST];
    const double orbit_s = HF_TWO_PI / window->anomaly_rate_rad_s;
    *tour = (hf_tour){
        .window = window,
        .index = -2,
        .places = (int)window->places,
        .step_rad = fmin(span_rad, HF_TWO_PI) / fmax(window->places, 1.0),
        .eta = sqrt(1.0 - square(window->e)),
        .orbit_s = orbit_s,
    };
    tour->step[0] = portable(cos(tour->step_rad));
    tour->step[1] = portable(sin(tour->step_rad));
    const double orbits = floor(span_rad / HF_TWO_PI);
    const double middles[MAX_PASSAGES] = {0.0, 0.25 * orbits, 0.75 * orbits, orbits};
    for (int band = 0; band < MAX_PASSAGES; ++band) {
        tour->band_coast_s[band] = middles[band] * orbit_s;
        const double perigee_rad =
            window->perigee_rad - window->turn_rad_s * tour->band_coast_s[band];
        tour->band_perigee[band][0] = portable(cos(perigee_rad));
        tour->band_perigee[band][1] = portable(sin(perigee_rad));
    }
}

/* Returns the radius over a. direction is that of the true anomaly, times r / (a eta). */
static double gauss_at(const hf_tour *tour, hf_place *place, double direction[2]) {
    const double e = tour->window->e;
    const double eta = tour->eta;
    const double r = 1.0 - e * tour->anomaly[0];
    const double per_r = 1.0 / r;
    const double per_eta = 1.0 / eta;
    const double c = (tour->anomaly[0] - e) * per_r;
    const double s = eta * tour->anomaly[1] * per_r;
    const double along = tour->window->along_share;
    const double turn = e / (1.0 + eta);
    double (*b)[2] = place->in_plane;
    b[HF_ROE_DA][0] = 2.0 * e * s * per_eta;
    b[HF_ROE_DA][1] = 2.0 * eta * per_r * along;
    b[HF_ROE_DEX][0] = eta * s;
    b[HF_ROE_DEX][1] = eta * (c + tour->anomaly[0]) * along;
    b[HF_ROE_DEY][0] = -eta * c;
    b[HF_ROE_DEY][1] = (eta + r * per_eta) * s * along;
    b[HF_ROE_DLAMBDA][0] = turn * b[HF_ROE_DEY][0] - 2.0 * r;
    b[HF_ROE_DLAMBDA][1] = turn * b[HF_ROE_DEY][1];
    direction[0] = r * per_eta * c;
    direction[1] = r * per_eta * s;
    return r;
}

HF_INLINE void add_slot(const hf_tour *tour, const double direction[2], int band, double coast_s,
                        double count, hf_place *place) {
    const double *base = tour->band_perigee[band];
    const double turn_rad = tour->window->turn_rad_s * (tour->band_coast_s[band] - coast_s);
    const double c = base[0] - turn_rad * base[1];
    const double s = base[1] + turn_rad * base[0];
    place->slots[place->count++] = (hf_slot){
        coast_s, count, {c * direction[0] - s * direction[1], s * direction[0] + c * direction[1]}};
}

/* A burn's worth is linear in its coast, so the first and last passages are the best, and those
 * between matter only once they are full. They are taken as two groups. */
static void add_passages(const hf_tour *tour, const double direction[2], double coast_s,
                         double earlier, hf_place *place) {
    const double late = floor(0.5 * earlier);
    const double early = earlier - 1.0 - late;
    add_slot(tour, direction, 0, coast_s, 1.0, place);
    if (late > 0.0) {
        add_slot(tour, direction, 1, coast_s + 0.5 * (1.0 + late) * tour->orbit_s, late, place);
    }
    if (early > 0.0) {
        add_slot(tour, direction, 2, coast_s + (late + 0.5 * (1.0 + early)) * tour->orbit_s, early,
                 place);
    }
    if (earlier > 0.0) {
        add_slot(tour, direction, 3, coast_s + earlier * tour->orbit_s, 1.0, place);
    }
}

/* The trim and the first slot come first, and then even steps back from the last. */
bool hf_tour_next(hf_tour *tour, hf_place *place) {
    const hf_window *window = tour->window;
    const int index = tour->index++;
    if (index >= tour->places) {
        return false;
    }
    const double anomaly_rad = index < 0 ? window->anomaly_rad[index == -2 ? TRIM : FIRST]
                                         : window->anomaly_rad[LAST] - index * tour->step_rad;
    const double c = tour->anomaly[0];
    const double s = tour->anomaly[1];
    tour->anomaly[0] =
        index <= 0 ? portable(cos(anomaly_rad)) : c * tour->step[0] + s * tour->step[1];
    tour->anomaly[1] =
        index <= 0 ? portable(sin(anomaly_rad)) : s * tour->step[0] - c * tour->step[1];
    double direction[2];
    const double per_rad_s = tour->orbit_s * (1.0 / HF_TWO_PI);
    const double slot_m =
        gauss_at(tour, place, direction) * tour->step_rad * per_rad_s * window->authority_m_s;
    const double coast_s =
        (window->end_anomaly_rad - anomaly_rad + window->e * tour->anomaly[1]) * per_rad_s;
    place->count = 0;
    if (index < 0) {
        place->capacity_m = index == -2 ? window->trim_m
                                        : 0.5 * (slot_m + window->piece_m) +
                                              (tour->places == 0 ? 0.5 * window->piece_m : 0.0);
        add_slot(tour, direction, index == -2 ? 0 : MAX_PASSAGES - 1, coast_s, 1.0, place);
        return true;
    }
    /* The first slot stands for the half step after it. */
    const double earlier = floor(
        (anomaly_rad - window->anomaly_rad[FIRST] - 0.499 * tour->step_rad) * (1.0 / HF_TWO_PI));
    const double shared_m = index == 1 ? fmax(0.0, 0.5 * (slot_m - window->last_m)) : 0.0;
    place->capacity_m = index == 0 ? window->last_m : slot_m + shared_m;
    add_passages(tour, direction, coast_s, fmax(earlier, 0.0), place);
    return true;
}

hf_costate hf_costate_of(const hf_window *window, const double multipliers[6]) {
    hf_costate costate = {.rate_1_s = {0.0}};
    vec_copy(6, multipliers, costate.at_end);
    for (int j = 0; j < 3; ++j) {
        for (int i = 0; i < 3; ++i) {
            costate.rate_1_s[j] += multipliers[DRIVEN[i]] * window->shear_1_s[i][j];
        }
    }
    return costate;
}

void hf_effect_of(const hf_window *window, const hf_place *place, const hf_slot *slot,
                  const double burn_m[3], double coast_s, double change_m[6]) {
    HF_UNROLL
    for (int i = 0; i < 4; ++i) {
        change_m[i] = place->in_plane[i][0] * burn_m[0] + place->in_plane[i][1] * burn_m[1];
    }
    change_m[HF_ROE_DIX] = slot->normal[0] * burn_m[2];
    change_m[HF_ROE_DIY] = slot->normal[1] * burn_m[2];
    const double drivers_m[3] = {change_m[HF_ROE_DA], change_m[HF_ROE_DEX], change_m[HF_ROE_DIX]};
    HF_UNROLL
    for (int i = 0; i < 3; ++i) {
        change_m[DRIVEN[i]] += coast_s * vec3_dot(window->shear_1_s[i], drivers_m);
    }
}
