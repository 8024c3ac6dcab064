/* What a burn in each slot of a window does to the mean elements at its end, under J2.
 *
 * Burns are in metres, as dv / n. The eccentricity vector lies on the axes of the perigee, where J2
 * only shears the elements; the inclination vector stays on those of the node. */
#ifndef HF_PLANNING_WINDOW_H
#define HF_PLANNING_WINDOW_H

#include "hillframe/planner_state.h"
#include "hillframe/roe.h"
#include "math/unroll.h"
#include "math/vector.h"

enum { MAX_PASSAGES = 4 };

/* Each libm rounds in its own way, and the solver magnifies that. So all that it is given is first
 * rounded much further, and every processor then finds the same plan. */
static inline double portable(double value) {
    const double scaled = value * (0x1p29 + 1.0); /* Veltkamp's split, to 24 bits */
    return scaled - (scaled - value);
}

typedef struct {
    double first_s; /* of any burn */
    double last_s;  /* of any but the trim */
    double trim_s;
    double end_s;
    double duty;    /* the share of the thruster's pieces that it counts on */
    double spill_s; /* past last_s, for the pieces of a burn that is centred there */
    double spacing_s;
    double piece_m_s; /* the greatest impulse */
    double trim_m_s;
    double along_share; /* below one, along-track burns are dearer */
} hf_schedule;

/* In: the mean orbit at the end. */
hf_status hf_window_of(const hf_earth *earth, const hf_elements *orbit, const hf_schedule *schedule,
                       hf_window *window);

/* One passage of a place, or several orbits' taken as one. */
typedef struct {
    double coast_s;
    double count;
    double normal[2]; /* Gauss's equations for the inclination vector */
} hf_slot;

/* One place in the orbit. */
typedef struct {
    double in_plane[4][2]; /* Gauss's equations for the other four, on R and T */
    double capacity_m;     /* of one passage */
    int count;
    hf_slot slots[MAX_PASSAGES];
} hf_place;

/* Goes through the places, in no order of time. */
typedef struct {
    const hf_window *window;
    int index;
    int places;
    double step_rad;
    double step[2];
    double anomaly[2];
    double eta;
    double orbit_s;
    double band_coast_s[MAX_PASSAGES];
    double band_perigee[MAX_PASSAGES][2];
} hf_tour;

void hf_tour_begin(hf_tour *tour, const hf_window *window);
bool hf_tour_next(hf_tour *tour, hf_place *place);

/* Multipliers of the elements at the end, and how they change with each second of coast. */
typedef struct {
    double at_end[6];
    double rate_1_s[3];
} hf_costate;

hf_costate hf_costate_of(const hf_window *window, const double multipliers[6]);

/* What a metre's burn on each axis is worth. */
HF_INLINE void primer_of(const hf_place *place, const hf_slot *slot, const hf_costate *costate,
                         double primer[3]) {
    const double *end = costate->at_end;
    const double da = end[HF_ROE_DA] + costate->rate_1_s[0] * slot->coast_s;
    const double de = end[HF_ROE_DEX] + costate->rate_1_s[1] * slot->coast_s;
    const double di = end[HF_ROE_DIX] + costate->rate_1_s[2] * slot->coast_s;
    HF_UNROLL
    for (int axis = 0; axis < 2; ++axis) {
        primer[axis] = da * place->in_plane[0][axis] +
                       end[HF_ROE_DLAMBDA] * place->in_plane[1][axis] +
                       de * place->in_plane[2][axis] + end[HF_ROE_DEY] * place->in_plane[3][axis];
    }
    primer[2] = di * slot->normal[0] + end[HF_ROE_DIY] * slot->normal[1];
}

/* The change of the elements by a burn, after some coast. */
void hf_effect_of(const hf_window *window, const hf_place *place, const hf_slot *slot,
                  const double burn_m[3], double coast_s, double change_m[6]);

#endif
