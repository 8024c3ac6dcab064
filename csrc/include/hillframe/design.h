/* Formations that do not drift. Each design takes the chief's osculating inertial state and gives
 * the deputy's. Each fails as hf_orbit_check, for either, and with HF_ERROR_NOT_FINITE.
 *
 * Where a design takes "compensated", false gives the published linear solution. True then changes
 * the along-track speed so that the mean elements have no along-track drift under J2. */
#ifndef HILLFRAME_DESIGN_H
#define HILLFRAME_DESIGN_H

#include "hillframe/api.h"
#include "hillframe/earth.h"
#include "hillframe/status.h"
#include <stdbool.h>
#include <stdint.h>

HF_BEGIN_API

#define HF_DESIGN_MAX_PASSES 20

/* The chief's own mean orbit, separation_m of mean longitude ahead. */
hf_status hf_design_leader_follower(const hf_earth *earth, const double chief_eci[6],
                                    double separation_m, double deputy_eci[6]);

/* Keep an RTN state but for its along-track speed, which is set so that the motion is bounded. On a
 * circular orbit the linear condition is y' = -2 n x. */
hf_status hf_design_bounded(const hf_earth *earth, const double chief_eci[6],
                            const double relative_rtn[6], bool compensated, double deputy_eci[6]);

/* x = (radius/2) sin p, y = radius cos p, with z = radius sin p for a circle as seen from above
 * (projected), or (sqrt(3)/2) radius sin p for one in space. p starts at phase_rad.
 * Limits: the path is a circle only about a circular orbit. */
hf_status hf_design_circle(const hf_earth *earth, const double chief_eci[6], double radius_m,
                           double phase_rad, bool projected, bool compensated,
                           double deputy_eci[6]);

/* Lawden's periodic solution through a position, with the given cross-track speed.
 * Source: Hou, Zhao and Liu (2012), (11). */
hf_status hf_design_lawden(const hf_earth *earth, const double chief_eci[6],
                           const double position_rtn_m[3], double normal_speed_m_s,
                           bool compensated, double deputy_eci[6]);

/* Mean relative elements whose da is replaced by the offset that cancels along-track drift.
 * In:     hf_to_roe's elements. Within 0.95 degrees of the equator the planes are made one before
 *         the orbits are compared, and both vectors are measured from the inertial X axis.
 * Fails:  also HF_ERROR_RANGE, as hf_from_roe.
 * Source: Zhang and Dai (2002), (11), for any eccentricity. */
hf_status hf_design_offset(const hf_earth *earth, const double chief_eci[6], const double roe_m[6],
                           double deputy_eci[6]);

/* Parallel eccentricity and inclination vectors of these lengths, at phase_rad from the node or
 * that axis, with that offset. The radial and cross-track separations then never vanish together.
 * They are hf_to_roe's vectors unless those would bend the shape by over 1%, which is e cot i. From
 * there to 2% the bend fades out. */
hf_status hf_design_helix(const hf_earth *earth, const double chief_eci[6], double de_m,
                          double di_m, double phase_rad, double separation_m, double deputy_eci[6]);

/* Rule 1 matches the rates of the node and of M + perigee, by the two in-plane speeds. Rule 2 also
 * matches that of M, by all three; it ignores normal_speed_m_s. On the equator the third
 * condition follows from the others, and the normal speed is zero.
 * In:     passes of nonlinear compensation, from 0 for the linear rule to HF_DESIGN_MAX_PASSES.
 * Fails:  also HF_ERROR_RANGE; HF_ERROR_SINGULAR where the equations have no solution, or one over
 *         20 times as fast as the formation itself, as at e = 0 and near an apsis.
 * Source: Hou, Zhao and Liu (2012), (28) to (32). */
hf_status hf_design_j2_invariant(const hf_earth *earth, const double chief_eci[6], uint32_t rule,
                                 const double position_rtn_m[3], double normal_speed_m_s,
                                 uint32_t passes, double deputy_eci[6]);

/* What J2 does to a formation in one two-body period, and what undoing that costs. */
typedef struct {
    double offset_m; /* the da that would cancel along_track_m */
    double node_rad;
    double latitude_rad;
    double along_track_m;
    double normal_burn_m_s; /* at u = +-90 degrees */
    double radial_burn_m_s;
    double yearly_m_s;
} hf_drift_budget;

/* In:     mean relative elements, as hf_design_offset takes them.
 * Limits: the burns are those of a near-circular orbit, and leave the eccentricity vector free.
 * Fails:  as hf_osculating_to_mean, and with HF_ERROR_NOT_FINITE.
 * Source: Zhang and Dai (2002), (10), (16) and (17). */
hf_status hf_drift_budget_of(const hf_earth *earth, const double chief_eci[6],
                             const double roe_m[6], hf_drift_budget *budget);

HF_END_API

#endif
