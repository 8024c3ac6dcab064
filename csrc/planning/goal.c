#include "planning/goal.h"

#include "orbit/conic.h"
#include "orbit/gauss.h"
#include "orbit/rtn.h"
#include "situation/pressure.h"

/* From 1/2 just after perigee to -1/2 just before the next. */
static double sawtooth(const hf_elements *orbit) {
    return -hf_wrap_angle(orbit->mean_latitude_rad - atan2(orbit->ey, orbit->ex) - HF_PI) /
           HF_TWO_PI;
}

/* On an eccentric orbit drag acts at perigee. So da falls there by a step, and apogee with it. */
static hf_elements coasted(const hf_situation *now, const hf_elements *orbit, double interval_s) {
    hf_elements later = hf_elements_drift(&now->parameters->earth, orbit, now->decay, interval_s);
    const double e = norm_of(orbit->ex, orbit->ey);
    if (orbit->a_m * e > UNEVEN_DRAG_M) {
        const double step = now->decay.a_m_s * now->orbit_s / orbit->a_m;
        const double first = sawtooth(orbit);
        const double last = sawtooth(&later);
        const double orbits = interval_s / now->orbit_s;
        const double stretch = 1.0 + (1.0 - e) / e * step * (orbits + last - first);
        later.a_m += orbit->a_m * step * (last - first);
        later.mean_latitude_rad +=
            HF_SHEAR * HF_TWO_PI * step * (first * orbits + 0.5 * (square(last) - square(first)));
        later.ex *= stretch;
        later.ey *= stretch;
    }
    if (has_pressure(now)) {
        hf_formation pushed = {.chief = later};
        hf_pressure_effect(now, orbit->mean_latitude_rad, interval_s, pushed.roe_m);
        later = hf_formation_deputy(&pushed);
    }
    return later;
}

hf_pair hf_pair_at(const hf_situation *now, const hf_pair *pair, double time_s) {
    const hf_earth *earth = &now->parameters->earth;
    return (hf_pair){time_s,
                     hf_elements_drift(earth, &pair->chief, (hf_decay){0}, time_s - pair->time_s),
                     coasted(now, &pair->deputy, time_s - pair->time_s)};
}

hf_pair hf_pair_after(const hf_situation *now, const hf_pair *pair, const hf_burn *burn) {
    hf_burn kicks[MOST_KICKS];
    const int count = hf_kicks_of(now, burn, kicks);
    const hf_earth *earth = &now->parameters->earth;
    hf_pair after = *pair;
    for (int kick = 0; kick < count; ++kick) {
        hf_formation change;
        change.chief = coasted(now, &after.deputy, kicks[kick].time_s - after.time_s);
        hf_gauss_effect(earth, &change.chief, hf_true_latitude_rad(&change.chief),
                        kicks[kick].dv_rtn_m_s, change.roe_m);
        after.deputy = hf_formation_deputy(&change);
        after.time_s = kicks[kick].time_s;
    }
    after.chief =
        hf_elements_drift(earth, &pair->chief, (hf_decay){0}, after.time_s - pair->time_s);
    return after;
}

hf_pair hf_pair_now(const hf_situation *now) {
    const hf_pair pair = {now->time_s, now->mean.chief, hf_formation_deputy(&now->mean)};
    return now->has_pending ? hf_pair_after(now, &pair, &now->pending) : pair;
}

hf_status hf_pair_rtn(const hf_earth *earth, const hf_pair *pair, double relative_rtn[6]) {
    double chief_eci[6];
    double offset_eci[6];
    hf_status status = hf_state_of(earth, &pair->chief, true, chief_eci);
    if (status == HF_OK) {
        status = hf_state_of(earth, &pair->deputy, true, offset_eci);
    }
    if (status == HF_OK) {
        const hf_rtn_frame frame = hf_rtn_frame_of(chief_eci);
        vec_subtract(6, offset_eci, chief_eci, offset_eci);
        hf_rtn_from_offset(&frame, offset_eci, relative_rtn);
    }
    return status;
}

static hf_elements turned_in_plane(const hf_elements *orbit, double angle_rad) {
    hf_elements turned = *orbit;
    turned.mean_latitude_rad += angle_rad;
    turned.ex = cos(angle_rad) * orbit->ex - sin(angle_rad) * orbit->ey;
    turned.ey = sin(angle_rad) * orbit->ex + cos(angle_rad) * orbit->ey;
    return turned;
}

/* Such an orbit is always at the chief's height, and never drifts. J2 stretches its lead by a
 * thousandth, which one correction takes out. */
static hf_status on_axis(const hf_earth *earth, const hf_elements *chief, double along_m,
                         hf_elements *orbit) {
    double chief_eci[6];
    double deputy_eci[6];
    hf_status status = hf_state_of(earth, chief, true, chief_eci);
    if (status != HF_OK || along_m == 0.0) {
        *orbit = *chief;
        return status;
    }
    const hf_rtn_frame frame = hf_rtn_frame_of(chief_eci);
    const double angle_rad = atan2(along_m, sqrt(square(frame.radius_m) - square(along_m)));
    *orbit = turned_in_plane(chief, angle_rad);
    status = hf_state_of(earth, orbit, true, deputy_eci);
    if (status == HF_OK) {
        const double short_m = along_m - vec3_dot(deputy_eci, frame.axis_eci[1]);
        *orbit = turned_in_plane(chief, angle_rad + short_m / frame.radius_m);
    }
    return status;
}

/* To pass through a point, the deputy keeps the velocity that the coast has near it, on its own
 * axes. That of another place on an eccentric orbit would give one too different for a linear
 * plan. */
static hf_status pass_as_the_coast(const hf_earth *earth, hf_elements coast, double deputy_eci[6]) {
    double coast_eci[6];
    const double *coast_m_s = &coast_eci[3];
    hf_status status = hf_state_of(earth, &coast, true, coast_eci);
    if (status == HF_OK) {
        double short_m[3];
        vec_subtract(3, deputy_eci, coast_eci, short_m);
        coast.mean_latitude_rad += mean_motion_rad_s(earth->mu_m3_s2, coast.a_m) *
                                   vec3_dot(short_m, coast_m_s) / vec3_dot(coast_m_s, coast_m_s);
        status = hf_state_of(earth, &coast, true, coast_eci);
    }
    if (status == HF_OK) {
        double velocity_rtn_m_s[3];
        hf_rtn_frame frame = hf_rtn_frame_of(coast_eci);
        rtn_resolve(&frame, coast_m_s, velocity_rtn_m_s);
        vec_copy(3, coast_m_s, &deputy_eci[3]);
        frame = hf_rtn_frame_of(deputy_eci);
        rtn_compose(&frame, velocity_rtn_m_s, &deputy_eci[3]);
    }
    return status;
}

static hf_status at_point(const hf_earth *earth, const hf_goal *goal, const hf_pair *end,
                          hf_elements *orbit) {
    double chief_eci[6];
    hf_status status = hf_state_of(earth, &end->chief, true, chief_eci);
    if (status != HF_OK) {
        return status;
    }
    const hf_rtn_frame frame = hf_rtn_frame_of(chief_eci);
    double rest_rtn[6] = {0.0};
    double deputy_eci[6];
    if (goal->kind == GOAL_BASELINE) {
        status = hf_pair_rtn(earth, end, rest_rtn);
        rest_rtn[3] = rest_rtn[4] = 0.0;
    }
    vec_copy(goal->kind == GOAL_BASELINE ? 2 : 3, goal->aim_rtn_m, rest_rtn);
    hf_rtn_to_offset(&frame, rest_rtn, deputy_eci);
    vec_add(6, chief_eci, deputy_eci, deputy_eci);
    if (goal->kind == GOAL_THROUGH) {
        status = pass_as_the_coast(earth, end->deputy, deputy_eci);
    }
    return status == HF_OK ? hf_mean_elements_of(earth, deputy_eci, orbit) : status;
}

hf_status hf_goal_orbit(const hf_situation *now, const hf_goal *goal, const hf_pair *end,
                        hf_elements *orbit) {
    const hf_earth *earth = &now->parameters->earth;
    if (goal->kind == GOAL_ON_AXIS) {
        return on_axis(earth, &end->chief, goal->aim_rtn_m[1], orbit);
    }
    if (goal->kind == GOAL_ANYWHERE_ON_AXIS) {
        const hf_formation coast = hf_formation_between(&end->chief, &end->deputy);
        *orbit = turned_in_plane(&end->chief, coast.roe_m[HF_ROE_DLAMBDA] / end->chief.a_m);
        return HF_OK;
    }
    if (!is_formation(goal)) {
        return at_point(earth, goal, end, orbit);
    }
    *orbit = hf_stated_deputy(&end->chief, goal->roe_m, now->reference);
    if (goal->kind == GOAL_FORMATION) {
        orbit->a_m = end->chief.a_m;
        for (int pass = 0; pass < 2; ++pass) {
            orbit->a_m *= 1.0 + hf_along_track_rate_rad_s(earth, &end->chief, orbit) /
                                    (HF_SHEAR * now->n_rad_s);
        }
    }
    return HF_OK;
}

double hf_size_m(const hf_elements *orbit, const double difference_m[6]) {
    const double e = norm_of(orbit->ex, orbit->ey);
    const double de_m = norm_of(difference_m[HF_ROE_DEX], difference_m[HF_ROE_DEY]);
    const double along_m = sqrt((1.0 + e) / (1.0 - e)) * fabs(difference_m[HF_ROE_DLAMBDA]) +
                           2.0 * de_m / sqrt(1.0 - e * e);
    return sqrt(square(along_m) + square(1.0 + e) * (square(difference_m[HF_ROE_DA]) +
                                                     vec_dot(2, &difference_m[HF_ROE_DIX],
                                                             &difference_m[HF_ROE_DIX])));
}

hf_miss hf_miss_of(const hf_situation *now, const hf_goal *goal, const hf_pair *pair) {
    const hf_miss unknown = {(double)NAN, (double)NAN};
    const bool is_point = goal->kind == GOAL_POINT || goal->kind == GOAL_THROUGH;
    hf_pair apart = *pair;
    if (!is_point && hf_goal_orbit(now, goal, pair, &apart.chief) != HF_OK) {
        return unknown;
    }
    if (is_formation(goal)) {
        const hf_formation error = hf_formation_between(&apart.chief, &apart.deputy);
        return (hf_miss){hf_size_m(&apart.chief, error.roe_m),
                         HF_SHEAR * now->n_rad_s * fabs(error.roe_m[HF_ROE_DA])};
    }
    double error_rtn[6];
    if (hf_pair_rtn(&now->parameters->earth, &apart, error_rtn) != HF_OK) {
        return unknown;
    }
    vec3_combine(1.0, error_rtn, -(double)is_point, goal->aim_rtn_m, error_rtn);
    return (hf_miss){vec3_norm(error_rtn),
                     goal->kind == GOAL_THROUGH ? 0.0 : vec3_norm(&error_rtn[3])};
}
