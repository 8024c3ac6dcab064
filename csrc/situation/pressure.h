/* Purpose: measure and predict what a steady differential force of fixed inertial direction,
 *          such as radiation pressure, does to the mean relative elements.
 * Inputs:  the mean elements of each survey, and every burn.
 * Outputs: the drift of the relative eccentricity vector, and the elements' swing round the orbit.
 * Limits:  the force and the swing are those of a circular orbit, and are left out above e = 0.1.
 * Source:  Gauss's equations; docs/laws.md. */
#ifndef HF_SITUATION_PRESSURE_H
#define HF_SITUATION_PRESSURE_H

#include "hillframe/law_state.h"
#include "situation/situation.h"

/* In: the time since the last survey. */
void hf_pressure_update(hf_pressure *pressure, const hf_situation *now, double interval_s);

/* In: its change of the mean elements. */
void hf_pressure_add_burn(hf_pressure *pressure, const hf_situation *now, const double change_m[6]);

/* Set now->pressure_m_s: to zero, unless the drift is clear of the noise and of drag's effect. */
void hf_take_pressure(const hf_pressure *pressure, hf_situation *now);

/* The force on the radial and along-track axes, at a mean latitude. */
void hf_pressure_force(const hf_situation *now, double latitude_rad, double force_rt_m_s2[2]);

/* By how much the elements stand off their mean over an orbit. */
void hf_pressure_swing(const hf_situation *now, double latitude_rad, double swing_m[6]);

/* The situation with that swing taken out of its elements. */
void hf_remove_swing(hf_situation *now);

/* What the force adds to a coast that starts at a mean latitude. */
void hf_pressure_effect(const hf_situation *now, double latitude_rad, double interval_s,
                        double change_m[6]);

static inline bool has_pressure(const hf_situation *now) {
    return now->pressure_m_s[0] != 0.0 || now->pressure_m_s[1] != 0.0;
}

#endif
