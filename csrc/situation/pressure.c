#include "situation/pressure.h"

#include "situation/thruster.h"

/* In orbits: the drift is a mean over so long, and is trusted for so long ahead. */
static const double WINDOW_ORBITS = 2.0;
static const double HORIZON_ORBITS = 16.0;
static const double GATE_SIGMAS = 5.0;
static const double ROUND_ORBIT = 0.1;

static double noise_m(const hf_situation *now) {
    return element_sigma_m(now) + map_error_m(&now->mean);
}

/* On the axes of inertial X, which stay put from one estimate to the next even on the equator. */
static void vector_of(const hf_elements *chief, const double roe_m[6], double de_m[2]) {
    double turned_m[6];
    vec_copy(6, roe_m, turned_m);
    hf_turn_vectors(-hf_x_axis_rad(chief), turned_m);
    vec_copy(2, &turned_m[HF_ROE_DEX], de_m);
}

void hf_pressure_update(hf_pressure *pressure, const hf_situation *now, double interval_s) {
    if (interval_s > 0.0 && interval_s < now->orbit_s) {
        hf_formation before =
            hf_formation_drift(&now->parameters->earth, &now->mean, (hf_decay){0}, -interval_s);
        double swing_m[6];
        hf_pressure_effect(now, now->mean.chief.mean_latitude_rad, -interval_s, swing_m);
        for (int i = 0; i < 2; ++i) {
            before.roe_m[HF_ROE_DEX + i] +=
                swing_m[HF_ROE_DEX + i] + interval_s * now->pressure_m_s[i];
        }
        /* More than the surface forces could do is a bad burn. */
        const double most_m = GATE_SIGMAS * (usual_decay_m_s(now) * interval_s + noise_m(now));
        double de_m[2];
        vector_of(&before.chief, before.roe_m, de_m);
        pressure->window_s = fmin(pressure->window_s + interval_s, WINDOW_ORBITS * now->orbit_s);
        pressure->burn_error_m *= 1.0 - interval_s / (WINDOW_ORBITS * now->orbit_s);
        for (int i = 0; i < 2; ++i) {
            const double moved_m = clamp_magnitude(de_m[i] - pressure->de_m[i], most_m);
            pressure->rate_m_s[i] +=
                (moved_m - pressure->rate_m_s[i] * interval_s) / pressure->window_s;
        }
    }
    vector_of(&now->mean.chief, now->mean.roe_m, pressure->de_m);
}

void hf_pressure_add_burn(hf_pressure *pressure, const hf_situation *now,
                          const double change_m[6]) {
    double de_m[2];
    vector_of(&now->mean.chief, change_m, de_m);
    pressure->burn_error_m =
        norm_of(pressure->burn_error_m, burn_error(now) * sqrt(vec_dot(4, change_m, change_m)));
    vec_add(2, pressure->de_m, de_m, pressure->de_m);
}

/* Drag takes the vector round a circle, so in air the mean must be over a whole orbit. */
void hf_take_pressure(const hf_pressure *pressure, hf_situation *now) {
    const double rate_m_s = norm_of(pressure->rate_m_s[0], pressure->rate_m_s[1]);
    const bool is_clear_of_drag = !is_in_air(now) || (pressure->window_s >= now->orbit_s &&
                                                      rate_m_s > fabs(now->decay.a_m_s));
    double drift_m_s[6] = {0.0};
    if (now->parameters->control.drag_feedforward && is_clear_of_drag &&
        rate_m_s * pressure->window_s > GATE_SIGMAS * (noise_m(now) + pressure->burn_error_m) +
                                            now->parameters->control.deadband_m) {
        vec_copy(2, pressure->rate_m_s, &drift_m_s[HF_ROE_DEX]);
        hf_turn_vectors(hf_x_axis_rad(&now->mean.chief), drift_m_s);
    }
    vec_copy(2, &drift_m_s[HF_ROE_DEX], now->pressure_m_s);
}

/* It is a quarter of a turn ahead of the drift, which is 1.5 f / n. */
void hf_pressure_force(const hf_situation *now, double latitude_rad, double force_rt_m_s2[2]) {
    const bool is_round = norm_of(now->mean.chief.ex, now->mean.chief.ey) < ROUND_ORBIT;
    const double scale_1_s = is_round ? now->n_rad_s / HF_SHEAR : 0.0;
    const double *drift_m_s = now->pressure_m_s;
    const double c = cos(latitude_rad);
    const double s = sin(latitude_rad);
    force_rt_m_s2[0] = scale_1_s * (drift_m_s[0] * s - drift_m_s[1] * c);
    force_rt_m_s2[1] = scale_1_s * (drift_m_s[0] * c + drift_m_s[1] * s);
}

void hf_pressure_swing(const hf_situation *now, double latitude_rad, double swing_m[6]) {
    if (!has_pressure(now)) {
        vec_copy(6, (const double[6]){0.0}, swing_m);
        return;
    }
    double force_m_s2[2];
    hf_pressure_force(now, latitude_rad, force_m_s2);
    const double radial_m = force_m_s2[0] / square(now->n_rad_s);
    const double along_m = force_m_s2[1] / square(now->n_rad_s);
    const double c = cos(latitude_rad);
    const double s = sin(latitude_rad);
    const double found_m[6] = {2.0 * radial_m, 5.0 * along_m, 0.25 * (radial_m * c + along_m * s),
                               0.25 * (radial_m * s - along_m * c)};
    vec_copy(6, found_m, swing_m);
}

void hf_remove_swing(hf_situation *now) {
    double swing_m[6];
    hf_pressure_swing(now, now->mean.chief.mean_latitude_rad, swing_m);
    vec_subtract(6, now->mean.roe_m, swing_m, now->mean.roe_m);
}

void hf_pressure_effect(const hf_situation *now, double latitude_rad, double interval_s,
                        double change_m[6]) {
    const double turn_rad = now->n_rad_s * interval_s;
    const double pushed_s = clamp_magnitude(interval_s, HORIZON_ORBITS * now->orbit_s);
    double first_m[6];
    hf_pressure_swing(now, latitude_rad, first_m);
    hf_pressure_swing(now, latitude_rad + turn_rad, change_m);
    vec_subtract(6, change_m, first_m, change_m);
    change_m[HF_ROE_DLAMBDA] += HF_SHEAR * turn_rad * first_m[HF_ROE_DA];
    change_m[HF_ROE_DEX] += pushed_s * now->pressure_m_s[0];
    change_m[HF_ROE_DEY] += pushed_s * now->pressure_m_s[1];
}
