/* Purpose: take one burn from a plan, and cut it into pieces that the thruster can fly.
 * Inputs:  the adopted plan, and the thruster's limits.
 * Outputs: the active burn, its next piece, and when the next plan is needed.
 * Source:  docs/control.md. */
#ifndef HF_GUIDANCE_ACTIVE_BURN_H
#define HF_GUIDANCE_ACTIVE_BURN_H

#include "guidance/manoeuvre.h"

#define FINEST_M_S 0x1p-18

/* To one part in several thousand, so that every processor commands the same burn. */
static inline void round_planned(double dv_m_s[3]) {
    const double size_m_s = vec3_norm(dv_m_s);
    double quantum_m_s = FINEST_M_S;
    for (int doubling = 0; doubling < 18 && 0x1p13 * quantum_m_s < size_m_s; ++doubling) {
        quantum_m_s *= 2.0;
    }
    for (int axis = 0; axis < 3; ++axis) {
        dv_m_s[axis] = quantum_m_s * round(dv_m_s[axis] / quantum_m_s);
    }
}

/* A smaller burn is left until it has grown. */
double hf_worthwhile_m_s(const hf_active_burn *active, const hf_situation *now);

/* The plan's first burn after a time that is worth flying and is not the trim, or null. */
const hf_burn *hf_next_burn(const hf_active_burn *active, const hf_solution *solution,
                            const hf_situation *now, double after_s);

/* When to ask for a plan, so as to be in time for a burn of this one; or with none, for the
 * trim. */
double hf_time_to_replan_s(const hf_situation *now, const hf_solution *solution,
                           const hf_burn *burn);

/* When the trim is worked out. */
double hf_trim_time_s(const hf_situation *now, double end_time_s);

void hf_activate(hf_manoeuvre *manoeuvre, const hf_situation *now, const hf_burn *burn,
                 double start_s);

/* Returns when to ask for the next plan: while this burn is flown, if more follows closely. */
double hf_take_from_plan(hf_manoeuvre *manoeuvre, const hf_solution *solution,
                         const hf_situation *now, const hf_burn *burn);

/* The active burn is flown as it stands, and so are the plan's that start before adopted_s.
 * In/out: the orbits that they change. Returns when the thruster is free. */
double hf_commit(hf_active_burn *active, const hf_solution *solution, const hf_situation *now,
                 double adopted_s, hf_pair *pair);

/* There is none while it waits for a gap or a blackout to end. A burn that is too late is
 * dropped. */
hf_proposal hf_next_piece(hf_manoeuvre *manoeuvre, const hf_situation *now);

/* Take a piece off the active burn. After the last, any committed burn becomes active. */
void hf_note_piece(hf_manoeuvre *manoeuvre, const hf_solution *solution, const hf_situation *now,
                   const hf_burn *piece);

#endif
