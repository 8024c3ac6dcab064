#include "safety/motion.h"

#include "math/unroll.h"

/* In an orbit, and so many more for each unit of eccentricity. */
enum { CHORDS = 22, MORE_CHORDS = 22 };

/* J2's short-period terms, in J2 (R / p)^2 of the motion's size. */
static const double J2_ERROR = 3.5;
/* The second order, in the square of that size over the perigee's radius. */
static const double CURVATURE_ERROR = 1.5;
/* The error of mean da, in J2^2 (R / p)^4 of that size. */
static const double DA_ERROR = 12.0;
/* Twice the Moon's and Sun's tidal gradient. */
static const double TIDE_1_S2 = 6e-13;

double hf_chords_an_orbit(double e) { return CHORDS + MORE_CHORDS * e; }

hf_coast hf_coast_later(const hf_situation *now, const hf_coast *coast, double time_s) {
    hf_coast later = *coast;
    later.time_s = time_s;
    if (time_s != coast->time_s) {
        later.mean =
            hf_formation_drift(&now->parameters->earth, &coast->mean,
                               (hf_decay){.a_m_s = coast->decay_m_s}, time_s - coast->time_s);
    }
    if (coast->is_held) {
        vec_copy(6, coast->mean.roe_m, later.mean.roe_m);
    }
    return later;
}

static void find_motion(const hf_situation *now, const hf_coast *coast, double perigee_rad,
                        hf_motion *m) {
    const hf_earth *earth = &now->parameters->earth;
    const hf_elements *chief = &coast->mean.chief;
    const double *roe_m = coast->mean.roe_m;
    *m = (hf_motion){.e = sqrt(square(chief->ex) + square(chief->ey)), .perigee_rad = perigee_rad};
    m->eta = sqrt(1.0 - square(m->e));
    m->turn = m->e * (1.0 + m->eta + square(m->eta)) / (1.0 + m->eta);
    m->unit_rad = HF_TWO_PI / hf_chords_an_orbit(m->e);
    vec_copy(6, roe_m, m->start);
    hf_turn_vectors(-perigee_rad, m->start);
    if (coast->is_held) {
        return;
    }
    const hf_roe_rates rates = hf_roe_rates_of(earth, chief);
    const double turn_rad_s = hf_secular_rates_of(earth, chief).perigee_rad_s;
    const double radian_s = 1.0 / (now->n_rad_s - turn_rad_s);
    for (int i = 0; i < 6; ++i) {
        m->slope[i] = radian_s * vec_dot(6, rates.row[i], roe_m);
    }
    hf_turn_vectors(-perigee_rad, m->slope);
    /* The axes turn. The eccentricity vector keeps up with them, and the other does not. */
    const double turn = turn_rad_s * radian_s;
    m->bend[HF_ROE_DIX] = turn * (m->slope[HF_ROE_DIY] - 0.5 * turn * m->start[HF_ROE_DIX]);
    m->bend[HF_ROE_DIY] = -turn * (m->slope[HF_ROE_DIX] + 0.5 * turn * m->start[HF_ROE_DIY]);
    for (int x = HF_ROE_DEX; x <= HF_ROE_DIX; x += 2) {
        m->slope[x] += turn * m->start[x + 1];
        m->slope[x + 1] -= turn * m->start[x];
    }
    m->slope[HF_ROE_DA] = coast->decay_m_s * radian_s;
    m->slope[HF_ROE_DLAMBDA] += 1.25 * HF_SHEAR * square(roe_m[HF_ROE_DA]) / chief->a_m;
    m->bend[HF_ROE_DLAMBDA] = -0.5 * HF_SHEAR * m->slope[HF_ROE_DA];
}

static hf_margins margins_of(const hf_situation *now, const hf_coast *coast, const hf_motion *m) {
    const hf_earth *earth = &now->parameters->earth;
    const hf_uncertainty *sigma = &coast->sigma;
    const double a_m = coast->mean.chief.a_m;
    const double j2 = earth->j2 * square(earth->radius_m / (a_m * square(m->eta)));
    const double stretch = (1.0 + m->e) / m->eta; /* of the motion, at perigee */
    const double size_m =
        sqrt(square(m->start[HF_ROE_DA]) + vec_dot(4, &m->start[2], &m->start[2]));
    const double tide = TIDE_1_S2 / square(now->n_rad_s);
    const double sigmas = now->parameters->safety.sigmas;
    hf_margins found = {.share = J2_ERROR * j2 * stretch,
                        .share_1_m = CURVATURE_ERROR / (a_m * (1.0 - m->e)),
                        .dlambda_m = coast->dlambda_m};
    found.all_m = sigmas * (sigma->position_m + 2.0 * sigma->velocity_m_s / now->n_rad_s) +
                  size_m * (found.share + found.share_1_m * size_m);
    if (!coast->is_held) {
        const double reach_m = size_m + stretch * fabs(m->start[HF_ROE_DLAMBDA]);
        const double uneven_m =
            fabs(m->slope[HF_ROE_DA]) * fmin(1.0, 0.05 + a_m * m->e / UNEVEN_DRAG_M);
        found.all_m += uneven_m;
        found.all_slope_m = stretch * (uneven_m + tide * reach_m);
        found.dlambda_slope_m =
            HF_SHEAR * (sigmas * sigma->da_m + HF_PI * uneven_m +
                        (DA_ERROR * square(j2 * square(stretch)) + tide) * reach_m);
    }
    return found;
}

HF_INLINE void place(const hf_motion *m, const hf_point *p, const double q[6], double track[2],
                     double position_m[3]) {
    const double e = m->e;
    const double eta = m->eta;
    const double r = 1.0 - e * p->cos_anomaly; /* over a */
    const double c = (p->cos_anomaly - e) / r;
    const double s = eta * p->sin_anomaly / r;
    const double rho = 1.0 + e * c;
    const double turn = m->turn + c * (1.0 + rho);
    track[0] = e * s / eta;
    track[1] = rho / eta;
    position_m[0] = r * q[0] + track[0] * q[1] - s * q[3] / eta - c * q[2];
    position_m[1] = track[1] * q[1] + (s * (1.0 + rho) * q[2] - turn * q[3] / eta) / rho;
    position_m[2] = r * (s * q[4] - c * q[5]);
}

void hf_position_at(const hf_motion *motion, const hf_point *point, const double roe_m[6],
                    double position_m[3]) {
    double track[2];
    place(motion, point, roe_m, track, position_m);
}

static void locate(const hf_motion *m, hf_point *p) {
    double q[6];
    HF_UNROLL
    for (int i = 0; i < 6; ++i) {
        q[i] = m->start[i] + p->flown_rad * (m->slope[i] + p->flown_rad * m->bend[i]);
    }
    /* Drag takes the eccentricity vector round a circle. */
    q[HF_ROE_DEX] += m->slope[HF_ROE_DA] * p->sin_anomaly;
    q[HF_ROE_DEY] -= m->slope[HF_ROE_DA] * p->cos_anomaly;
    place(m, p, q, p->track, p->position_m);
    p->range_m = vec3_norm(p->position_m);
}

/* Steps of eccentric anomaly go as the root of the radius, which shares the turning between perigee
 * and apogee. They are small enough for a short series. */
static void advance(const hf_motion *m, double unit_rad, const hf_point *from, hf_point *to) {
    const double angle_rad = unit_rad * sqrt(1.0 - m->e * from->cos_anomaly);
    const double x = square(angle_rad);
    const double cos_step = 1.0 - x * (1.0 / 2.0 - x * (1.0 / 24.0 - x * (1.0 / 720.0)));
    const double sin_step =
        angle_rad * (1.0 - x * (1.0 / 6.0 - x * (1.0 / 120.0 - x * (1.0 / 5040.0))));
    to->sin_anomaly = from->sin_anomaly * cos_step + from->cos_anomaly * sin_step;
    to->cos_anomaly = from->cos_anomaly * cos_step - from->sin_anomaly * sin_step;
    to->flown_rad = from->flown_rad + angle_rad - m->e * (to->sin_anomaly - from->sin_anomaly);
    locate(m, to);
    HF_UNROLL
    for (int i = 0; i < 3; ++i) {
        to->step_m[i] = to->position_m[i] - from->position_m[i];
    }
}

void hf_motion_advance(const hf_motion *motion, const hf_point *from, hf_point *to) {
    advance(motion, motion->unit_rad, from, to);
}

bool hf_motion_begin(const hf_situation *now, const hf_coast *coast, hf_motion *motion,
                     hf_margins *margins, hf_point *start) {
    const hf_elements *chief = &coast->mean.chief;
    const double perigee_rad = atan2(chief->ey, chief->ex);
    find_motion(now, coast, perigee_rad, motion);
    double anomaly = 0.0;
    if (hf_solve_kepler(chief->mean_latitude_rad - perigee_rad, motion->e, &anomaly) != HF_OK) {
        return false;
    }
    *margins = margins_of(now, coast, motion);
    *start = (hf_point){.cos_anomaly = cos(anomaly), .sin_anomaly = sin(anomaly)};
    motion->start[HF_ROE_DEX] -= motion->slope[HF_ROE_DA] * start->sin_anomaly;
    motion->start[HF_ROE_DEY] += motion->slope[HF_ROE_DA] * start->cos_anomaly;
    locate(motion, start);
    hf_point before;
    advance(motion, -motion->unit_rad, start, &before);
    vec3_scale(-1.0, before.step_m, start->step_m);
    return true;
}

bool hf_is_closing(const hf_point *from, const hf_point *to) {
    double bend_m[3];
    vec_subtract(3, to->step_m, from->step_m, bend_m);
    return vec3_dot(from->position_m, to->step_m) <=
           0.75 * fabs(vec3_dot(from->position_m, bend_m));
}

static double within(double value, double least, double greatest) {
    const double raised = value > least ? value : least;
    return raised < greatest ? raised : greatest;
}

/* The distance between two segments: the chord, and the margin of dlambda. */
hf_approach hf_approach_of(const hf_margins *margins, const hf_point *from, const hf_point *to,
                           double end_rad) {
    const double share =
        within((end_rad - from->flown_rad) / (to->flown_rad - from->flown_rad), 0.0, 1.0);
    const double dlambda_m = dlambda_margin_m(margins, to->flown_rad);
    const double track[3] = {0.5 * (from->track[0] + to->track[0]),
                             0.5 * (from->track[1] + to->track[1]), 0.0};
    const double ss = vec3_dot(to->step_m, to->step_m);
    const double st = vec3_dot(to->step_m, track);
    const double tt = vec3_dot(track, track);
    const double ps = vec3_dot(from->position_m, to->step_m);
    const double pt = vec3_dot(from->position_m, track);
    double part = within((st * pt - tt * ps) / (ss * tt - st * st), 0.0, share);
    const double slip_m = within(-(pt + part * st) / tt, -dlambda_m, dlambda_m);
    part = within(-(ps + slip_m * st) / ss, 0.0, share);
    hf_approach found = {.part = part, .slip_m = slip_m};
    double bend_m[3];
    HF_UNROLL
    for (int i = 0; i < 3; ++i) {
        found.nearest_m[i] = from->position_m[i] + part * to->step_m[i] + slip_m * track[i];
        found.track[i] = track[i];
        bend_m[i] = to->step_m[i] - from->step_m[i];
    }
    const double range_m = vec3_norm(found.nearest_m);
    /* The arc bulges by an eighth of the path's second difference, which is half a step old. */
    const double inward_m = within(vec3_dot(found.nearest_m, bend_m) / range_m, 0.0, HUGE_VAL);
    found.range_m = range_m;
    found.bound_m =
        range_m * (1.0 - within(margins->share + margins->share_1_m * range_m, 0.0, 0.1)) -
        0.125 * (inward_m + 0.3 * vec3_norm(bend_m)) - margins->all_slope_m * to->flown_rad;
    return found;
}

double hf_chord_reach_m(const hf_margins *margins, const hf_point *from, const hf_point *to) {
    return 0.6 * vec3_norm(to->step_m) + 0.1 * vec3_norm(from->step_m) +
           to->flown_rad * margins->all_slope_m +
           dlambda_margin_m(margins, to->flown_rad) * (to->track[1] + fabs(to->track[0]));
}
