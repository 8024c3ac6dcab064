/* The relative orbit that mean elements give, to first order in the separation and for any
 * eccentricity, followed as chords between evenly spaced eccentric anomalies. */
#include "safety/guard.h"

enum { CHORDS = 24, ECCENTRIC_CHORDS = 36 };

/* J2's short-period terms, as a share of the motion's size. */
static const double MODEL_ERROR = 0.005;

/* Relative elements on the axes of the chief's perigee. */
static void perifocal_elements(const hf_formation *mean, double perigee_rad, double q[6]) {
    vec_copy(6, mean->roe_m, q);
    hf_turn_vectors(-perigee_rad, q);
}

typedef struct {
    double e;
    double eta;
    double cos_anomaly;
    double sin_anomaly;
    double along_margin_m; /* along track, uncertainty grows */
    int points;
    bool has_closed;
    double last_m[3];
    double last_step_m[3];
    double least_m;
} walk;

static void position_at(const walk *w, const double q[6], double position_m[3]) {
    const double e = w->e;
    const double eta = w->eta;
    const double r = 1.0 - e * w->cos_anomaly; /* over a */
    const double c = (w->cos_anomaly - e) / r;
    const double s = eta * w->sin_anomaly / r;
    const double rho = 1.0 + e * c;
    const double turn = e * (1.0 + eta + eta * eta) / (1.0 + eta) + c * (1.0 + rho);
    position_m[0] = r * q[0] + s * (e * q[1] - q[3]) / eta - c * q[2];
    position_m[1] = (rho * rho * q[1] - turn * q[3] + eta * s * (1.0 + rho) * q[2]) / (rho * eta);
    position_m[2] = r * (s * q[4] - c * q[5]);
}

static double toward_zero(double value, double margin) {
    return fabs(value) > margin ? value - copysign(margin, value) : 0.0;
}

/* Take the nearest point of the chord to the next position. The arc bulges from it by an eighth of
 * the path's second difference. */
static void visit(walk *w, const double position_m[3]) {
    double step_m[3];
    double bend_m[3];
    vec_subtract(3, position_m, w->last_m, step_m);
    vec_subtract(3, step_m, w->last_step_m, bend_m);
    const double closing_m2 = -vec3_dot(w->last_m, step_m);
    w->has_closed = w->has_closed || (w->points > 0 && closing_m2 >= 0.0);
    if (w->has_closed) {
        const double length_m2 = vec3_dot(step_m, step_m);
        double nearest_m[3];
        vec_copy(3, closing_m2 >= length_m2 ? position_m : w->last_m, nearest_m);
        if (closing_m2 > 0.0 && closing_m2 < length_m2) {
            vec3_combine(1.0, w->last_m, closing_m2 / length_m2, step_m, nearest_m);
        }
        nearest_m[1] = toward_zero(nearest_m[1], w->along_margin_m);
        const double bulge_m = w->points > 1 ? 0.125 * vec3_norm(bend_m) : 0.0;
        const double range_m = vec3_norm(nearest_m) - bulge_m;
        w->least_m = range_m >= w->least_m ? w->least_m : range_m;
    }
    vec_copy(3, position_m, w->last_m);
    vec_copy(3, step_m, w->last_step_m);
    ++w->points;
}

int hf_chords_an_orbit(double e) { return e < 0.2 ? CHORDS : ECCENTRIC_CHORDS; }

/* One orbit, over which the elements and the along-track margin change evenly. */
static void walk_orbit(walk *w, const double from[6], const double to[6], double margin_growth_m) {
    const int chords = hf_chords_an_orbit(w->e);
    const double step_rad = HF_TWO_PI / chords;
    const double cos_step = cos(step_rad);
    const double sin_step = sin(step_rad);
    const double first_sin = w->sin_anomaly;
    const double first_margin_m = w->along_margin_m;
    for (int chord = 1; chord <= chords; ++chord) {
        const double cosine = w->cos_anomaly;
        w->cos_anomaly = cosine * cos_step - w->sin_anomaly * sin_step;
        w->sin_anomaly = cosine * sin_step + w->sin_anomaly * cos_step;
        const double part = (chord * step_rad - w->e * (w->sin_anomaly - first_sin)) / HF_TWO_PI;
        double q[6];
        double position_m[3];
        for (int i = 0; i < 6; ++i) {
            q[i] = from[i] + part * (to[i] - from[i]);
        }
        w->along_margin_m = first_margin_m + part * margin_growth_m;
        position_at(w, q, position_m);
        visit(w, position_m);
    }
}

double hf_least_range_m(const hf_situation *now, const hf_coast *coast, int orbits) {
    const hf_earth *earth = &now->parameters->earth;
    const hf_elements *chief = &coast->mean.chief;
    const double e = hypot(chief->ex, chief->ey);
    const double perigee_rad = atan2(chief->ey, chief->ex);
    double anomaly = 0.0;
    if (hf_solve_kepler(chief->mean_latitude_rad - perigee_rad, e, &anomaly) != HF_OK) {
        return 0.0;
    }
    walk w = {.e = e,
              .eta = sqrt(1.0 - e * e),
              .cos_anomaly = cos(anomaly),
              .sin_anomaly = sin(anomaly),
              .least_m = HUGE_VAL};
    const double sigmas = now->parameters->safety.sigmas;
    const double growth_m =
        coast->is_held ? 0.0
                       : sigmas * HF_SHEAR * HF_TWO_PI * coast->sigma.da_m * (1.0 + e) / w.eta;
    const double turn_rad_s = hf_secular_rates_of(earth, chief).perigee_rad_s;
    const double orbit_s = HF_TWO_PI / (now->n_rad_s - turn_rad_s);
    double from[6];
    double to[6];
    double position_m[3];
    perifocal_elements(&coast->mean, perigee_rad, to);
    const double margin_m =
        sigmas * (coast->sigma.position_m + 2.0 * coast->sigma.velocity_m_s / now->n_rad_s) +
        MODEL_ERROR * sqrt(vec_dot(4, &to[2], &to[2]));
    position_at(&w, to, position_m);
    visit(&w, position_m);
    for (int orbit = 1; orbit <= orbits && orbit <= MAX_PREDICTED_ORBITS; ++orbit) {
        vec_copy(6, to, from);
        if (!coast->is_held) {
            const hf_formation later =
                hf_formation_drift(earth, &coast->mean, now->decay, orbit * orbit_s);
            perifocal_elements(&later, perigee_rad + turn_rad_s * orbit * orbit_s, to);
        }
        walk_orbit(&w, from, to, growth_m);
    }
    const double least_m = w.has_closed ? w.least_m : vec3_norm(w.last_m);
    /* NaN gives zero, which is never taken as safe. */
    return fmax(0.0, (1.0 - MODEL_ERROR) * least_m - margin_m);
}
