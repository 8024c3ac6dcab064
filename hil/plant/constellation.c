/* The navigation satellites' true orbits and clocks. */
#include <math.h>

#include "plant.h"

static const double EARTH_RATE_RAD_S = 7.2921151467e-5;

/* The cosine and sine of the eccentric anomaly. For e under 0.02, Halley's step from the
 * first-order solution is under 4e-4, and leaves under 1e-12. */
static void solve_kepler(double mean_rad, double e, double *cosine, double *sine) {
    const double lead_rad = e * sin(mean_rad);
    const double c = cos(mean_rad + lead_rad);
    const double s = sin(mean_rad + lead_rad);
    const double miss_rad = lead_rad - e * s;
    const double slope = 1.0 - e * c;
    const double step_rad = -miss_rad * slope / (slope * slope - 0.5 * miss_rad * e * s);
    const double step_cosine = 1.0 - 0.5 * step_rad * step_rad;
    const double step_sine = step_rad * (1.0 - step_rad * step_rad * (1.0 / 6.0));
    *cosine = c * step_cosine - s * step_sine;
    *sine = s * step_cosine + c * step_sine;
}

static void place(const plant_beacon_orbit *orbit, double time_s, plant_beacon *beacon) {
    double cosine = 0.0;
    double sine = 0.0;
    solve_kepler(orbit->mean_rad + orbit->n_rad_s * time_s, orbit->e, &cosine, &sine);
    const double rate_rad_s = orbit->n_rad_s / (1.0 - orbit->e * cosine);
    double *position_m = beacon->position_m;
    double *velocity_m_s = beacon->velocity_m_s;
    for (int i = 0; i < 3; ++i) {
        position_m[i] = (cosine - orbit->e) * orbit->major_m[i] + sine * orbit->minor_m[i];
        velocity_m_s[i] = rate_rad_s * (cosine * orbit->minor_m[i] - sine * orbit->major_m[i]);
    }
    velocity_m_s[0] -= orbit->node_rate_rad_s * position_m[1];
    velocity_m_s[1] += orbit->node_rate_rad_s * position_m[0];
    const double node_rad = orbit->node_rad + (orbit->node_rate_rad_s - EARTH_RATE_RAD_S) * time_s;
    const double node[2] = {cos(node_rad), sin(node_rad)};
    for (int which = 0; which < 2; ++which) {
        double *vector = which == 0 ? position_m : velocity_m_s;
        const double x = vector[0];
        vector[0] = node[0] * x - node[1] * vector[1];
        vector[1] = node[1] * x + node[0] * vector[1];
    }
    beacon->clock_s = orbit->clock_s + orbit->clock_rate * time_s +
                      orbit->wander_s * sin(orbit->wander_rad + orbit->wander_rad_s * time_s);
    beacon->group_delay_s = orbit->group_delay_s;
}

void plant_place_beacons(const plant_beacon_orbit *orbits, size_t count, plant_sky *skies) {
    for (size_t row = 0; row < count; ++row) {
        for (size_t satellite = 0; satellite < PLANT_BEACONS; ++satellite) {
            place(&orbits[satellite], skies[row].time_s, &skies[row].beacons[satellite]);
        }
    }
}
