/* Every field of hf_parameters, once: X(member, least, greatest). The order is that of stored and
 * transmitted tables, so it never changes. */
#ifndef HF_FLIGHT_PARAMETER_FIELDS_H
#define HF_FLIGHT_PARAMETER_FIELDS_H

/* A sigma's square must stay well clear of underflow. */
#define HF_LEAST_SIGMA 1e-12

#define HF_PARAMETER_FIELDS(X)                                                                     \
    X(step_s, 1e-3, HF_MAX_STEP_S)                                                                 \
    X(earth.mu_m3_s2, 0.0, 1e30)                                                                   \
    X(earth.radius_m, 0.0, 1e12)                                                                   \
    X(earth.j2, 0.0, 0.02)                                                                         \
    X(earth.pole_eci[0], -1.0, 1.0)                                                                \
    X(earth.pole_eci[1], -1.0, 1.0)                                                                \
    X(earth.pole_eci[2], 0.0, 2.0)                                                                 \
    X(sigmas.chief_position_m, HF_LEAST_SIGMA, 1e6)                                                \
    X(sigmas.chief_velocity_m_s, HF_LEAST_SIGMA, 1e3)                                              \
    X(sigmas.relative_position_m, 0.0, 1e6)                                                        \
    X(sigmas.range_m, 0.0, 1e6)                                                                    \
    X(sigmas.range_rate_m_s, 0.0, 1e3)                                                             \
    X(sigmas.bearing_rad, 0.0, 1.0)                                                                \
    X(navigation.model, 0.0, 2.0)                                                                  \
    X(navigation.empirical_floor_m_s2, 1e-15, 1.0)                                                 \
    X(navigation.empirical_scale, 0.0, 1e6)                                                        \
    X(navigation.empirical_time_s, 10.0, 1e7)                                                      \
    X(navigation.gate_sigmas, 2.0, 1e6)                                                            \
    X(navigation.convergence_time_s, 0.0, 1e7)                                                     \
    X(navigation.coast_after_s, 0.0, 1e7)                                                          \
    X(navigation.restart_after_s, 1.0, 1e7)                                                        \
    X(thruster.max_impulse_m_s, 1e-9, 1e3)                                                         \
    X(thruster.min_impulse_m_s, 0.0, 1e3)                                                          \
    X(thruster.magnitude_sigma, 0.0, 1.0)                                                          \
    X(thruster.pointing_sigma_rad, 0.0, 1.0)                                                       \
    X(thruster.budget_m_s, 0.0, 1e6)                                                               \
    X(control.law, 0.0, HF_LAW_CONTINUOUS_THRUST)                                                  \
    X(control.cycle_orbits, 1.0, 1e5)                                                              \
    X(control.averaging_orbits, 1.0, 1e5)                                                          \
    X(control.drag_feedforward, 0.0, 1.0)                                                          \
    X(control.target_roe_m[0], -1e8, 1e8)                                                          \
    X(control.target_roe_m[1], -1e8, 1e8)                                                          \
    X(control.target_roe_m[2], -1e8, 1e8)                                                          \
    X(control.target_roe_m[3], -1e8, 1e8)                                                          \
    X(control.target_roe_m[4], -1e8, 1e8)                                                          \
    X(control.target_roe_m[5], -1e8, 1e8)                                                          \
    X(control.baseline_m[0], -1e8, 1e8)                                                            \
    X(control.baseline_m[1], -1e8, 1e8)                                                            \
    X(control.deadband_m, 0.0, 1e6)                                                                \
    X(control.lead_time_s, 0.0, 600.0)                                                             \
    X(control.period_s, 1e-3, 600.0)                                                               \
    X(slider.mass_fraction, 1e-4, 0.9)                                                             \
    X(slider.stroke_m, 1e-4, 100.0)                                                                \
    X(slider.max_speed_m_s, 1e-9, 100.0)                                                           \
    X(slider.lag_s, 0.0, 600.0)                                                                    \
    X(safety.keep_out_m, 0.0, 1e6)                                                                 \
    X(safety.sigmas, 0.0, 100.0)                                                                   \
    X(safety.horizon_orbits, 1.0, 4.0)

#endif
