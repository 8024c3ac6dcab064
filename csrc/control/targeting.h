/* The burn that brings the deputy to a position at a time, under J2. */
#ifndef HF_CONTROL_TARGETING_H
#define HF_CONTROL_TARGETING_H

#include "control/situation.h"

/* A coast from a burn to an arrival. */
typedef struct {
    const hf_earth *earth;
    double interval_s;
    double chief_eci[6];
    double deputy_eci[6];
    double response[3][6]; /* the arrival's RTN state, for a unit of each axis of the burn */
    double reach_s;        /* the size that the response of position would usually have */
} hf_arc;

hf_status hf_arc_between(const hf_situation *now, double burn_time_s, double arrival_time_s,
                         hf_arc *arc);

/* The RTN state at the arrival, by HF_MODEL_J2_ROE. */
hf_status hf_arc_arrival(const hf_arc *arc, const double dv_rtn_m_s[3], double arrival_rtn[6]);

/* Add to a burn the linear correction for a miss, and move the arrival with it. A direction that
 * the arc can hardly steer is left for a later correction. */
void hf_arc_correct(const hf_arc *arc, const double aim_rtn_m[3], double dv_rtn_m_s[3],
                    double arrival_rtn[6]);

/* Newton's method, from no burn. */
hf_status hf_arc_solve(const hf_arc *arc, const double aim_rtn_m[3], double dv_rtn_m_s[3],
                       double arrival_rtn[6]);

/* Whether a burn can hardly move the arrival, in some direction in the plane or out of it. */
bool hf_arc_is_singular_in_plane(const hf_arc *arc);
bool hf_arc_is_singular_out_of_plane(const hf_arc *arc);

#endif
