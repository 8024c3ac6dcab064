/* Orbital elements, Kepler's equation, and the map between mean and osculating states. */
#ifndef HILLFRAME_ELEMENTS_H
#define HILLFRAME_ELEMENTS_H

#include "hillframe/api.h"
#include "hillframe/earth.h"
#include "hillframe/status.h"

HF_BEGIN_API

/* Quasi-nonsingular elements: regular at e = 0. An equatorial orbit takes its node as zero. */
typedef struct {
    double a_m;
    double mean_latitude_rad; /* argument of perigee plus mean anomaly */
    double ex;                /* e cos(argument of perigee) */
    double ey;                /* e sin(argument of perigee) */
    double i_rad;
    double raan_rad;
} hf_elements;

/* Classical elements. A circular orbit takes its argument of perigee as zero. */
typedef struct {
    double a_m;
    double e;
    double i_rad;
    double raan_rad;
    double argp_rad;
    double true_anomaly_rad;
} hf_classical;

/* Wrap an angle to [-pi, pi], without a loop.
 * Out: NaN for NaN or infinity. */
double hf_wrap_angle(double angle_rad);

/* Solve Kepler's equation, M = E - e sin E.
 * In:     0 <= e < 1, and any finite M.
 * Out:    E, in the same revolution as M.
 * Fails:  HF_ERROR_NOT_FINITE, HF_ERROR_RANGE, HF_ERROR_NO_CONVERGENCE.
 * Source: Newton's method from above the root, where the equation is convex. */
hf_status hf_solve_kepler(double mean_anomaly_rad, double e, double *eccentric_anomaly_rad);

/* Convert an inertial state to two-body elements. A mean state gives mean elements.
 * Out:   angles in [-pi, pi].
 * Fails: as hf_orbit_check. */
hf_status hf_state_to_elements(const hf_earth *earth, const double state_eci[6],
                               hf_elements *elements);

/* The inverse of hf_state_to_elements.
 * Fails: as hf_orbit_check; HF_ERROR_RANGE for an inclination outside [0, pi]. */
hf_status hf_elements_to_state(const hf_earth *earth, const hf_elements *elements,
                               double state_eci[6]);

/* Convert between the two element sets.
 * Fails: HF_ERROR_NOT_FINITE; HF_ERROR_UNBOUND for e >= 1; HF_ERROR_RANGE for e < 0. */
hf_status hf_elements_to_classical(const hf_elements *elements, hf_classical *classical);
hf_status hf_classical_to_elements(const hf_classical *classical, hf_elements *elements);

/* Add the first-order short-period terms of J2 to a mean state, which is the state that the
 * mean elements give on a two-body orbit. Regular at every eccentricity below 1 and inclination.
 * Limits: long-period terms stay in the mean state. Terms in J2^2, about 10 m, are left out.
 * Fails:  as hf_orbit_check.
 * Source: Brouwer's theory in polar-nodal variables, applied as a rotation of the RTN frame. */
hf_status hf_mean_to_osculating(const hf_earth *earth, const double mean_eci[6],
                                double osculating_eci[6]);

/* The inverse of hf_mean_to_osculating, by iteration.
 * Fails: as hf_orbit_check; HF_ERROR_NO_CONVERGENCE. */
hf_status hf_osculating_to_mean(const hf_earth *earth, const double osculating_eci[6],
                                double mean_eci[6]);

HF_END_API

#endif
