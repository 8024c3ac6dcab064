/* Purpose: describe two satellites as the chief's elements and the deputy's relative orbital
 *          elements (ROE), mean or osculating.
 * Inputs:  the Earth model, and inertial states or elements.
 * Outputs: elements, states, or a status if the orbit is not valid.
 * Source:  D'Amico's quasi-nonsingular ROE, made regular at the equator as described below.
 *
 * Inside the core the ROE are regular at any inclination. Before the two orbits are compared,
 * the deputy's plane is turned onto the chief's by the smallest rotation, which is the relative
 * inclination vector. That vector and the eccentricity vector are resolved on the axes of the
 * chief's node. On the equator the node is arbitrary, so nothing that is kept between estimates
 * may use those axes. To first order these are D'Amico's elements, without the term e cot(i) diy
 * of his eccentricity vector. */
#ifndef HF_ORBIT_FORMATION_H
#define HF_ORBIT_FORMATION_H

#include <math.h>
#include <stdbool.h>

#include "hillframe/elements.h"
#include "hillframe/situation_state.h"
#include "math/vector.h"

/* Keplerian drift: d(dlambda)/dt = -HF_SHEAR n da. */
#define HF_SHEAR 1.5

/* What the map from osculating to mean elements adds to their error, one sigma. */
static inline double map_error_m(const hf_formation *mean) {
    return 1e-4 * sqrt(vec_dot(6, mean->roe_m, mean->roe_m));
}

/* Nearer to the equator than this, rounding in the node passes a millimetre of D'Amico's
 * dlambda. */
static inline bool has_node(const hf_elements *chief) { return sin(chief->i_rad) >= 1e-6; }

/* Between an osculating state and its mean or osculating elements. */
hf_status hf_elements_of(const hf_earth *earth, const double osculating_eci[6], bool mean,
                         hf_elements *elements);
hf_status hf_state_of(const hf_earth *earth, const hf_elements *elements, bool mean,
                      double osculating_eci[6]);

/* For guidance, to some micrometres: the mean elements of an osculating state, and the mean
 * formation of two. They fail as hf_osculating_to_mean does. */
hf_status hf_mean_elements_of(const hf_earth *earth, const double osculating_eci[6],
                              hf_elements *elements);
hf_status hf_formation_of(const hf_earth *earth, const double chief_eci[6],
                          const double deputy_eci[6], hf_formation *formation);

hf_formation hf_formation_between(const hf_elements *chief, const hf_elements *deputy);
hf_elements hf_formation_deputy(const hf_formation *formation);

/* Rotate the relative eccentricity and inclination vectors, each by its own angle or both by
 * one. */
void hf_turn_each(double e_rad, double i_rad, double roe_m[6]);

static inline void hf_turn_vectors(double angle_rad, double roe_m[6]) {
    hf_turn_each(angle_rad, angle_rad, roe_m);
}

/* The angle from an orbit's node to the inertial X axis, as projected on its plane. */
double hf_x_axis_rad(const hf_elements *orbit);

/* roe.c: how a target's elements are stated. The numbers are stored. */
typedef enum {
    REFERENCE_UNCHOSEN = 0, /* whichever of the others suits the chief */
    REFERENCE_NODE = 1,     /* D'Amico's, as hf_to_roe gives them */
    REFERENCE_X_AXIS = 2    /* the regular ones, on the axes of inertial X */
} hf_reference;

/* The node, unless the chief is within 0.95 degrees of the equator. */
hf_reference hf_reference_for(const hf_elements *chief);

void hf_state_roe(const hf_elements *chief, const hf_elements *deputy, hf_reference reference,
                  double roe_m[6]);
hf_elements hf_stated_deputy(const hf_elements *chief, const double roe_m[6],
                             hf_reference reference);

/* Whether constant D'Amico elements would distort a formation as this chief's perigee precesses: by
 * over 1%, and by more than the eccentricity itself does. */
bool hf_bends(const hf_elements *chief, hf_reference reference);

/* Convert D'Amico elements that were given for another chief eccentricity vector, so that the
 * formation keeps its shape. */
void hf_keep_shape(const double stated_e[2], const hf_elements *chief, double roe_m[6]);

/* The same from and to osculating states. They fail as hf_to_roe and hf_from_roe, but about an
 * equatorial chief only with REFERENCE_NODE. */
hf_status hf_to_stated(const hf_earth *earth, const double chief_eci[6], const double deputy_eci[6],
                       bool mean, hf_reference reference, double roe_m[6]);
hf_status hf_from_stated(const hf_earth *earth, const double chief_eci[6], const double roe_m[6],
                         bool mean, hf_reference reference, double deputy_eci[6]);

/* Whether no angle is beyond the range of its element. */
bool hf_can_be_stated(const hf_elements *chief, const double roe_m[6], hf_reference reference);

/* Whether they are those of a bound orbit that stays above the Earth. */
hf_status hf_check_elements(const hf_earth *earth, const hf_elements *elements);

#endif
