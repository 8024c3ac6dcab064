/* A pair of satellites as the chief's elements and the deputy's relative elements. */
#ifndef HF_ORBIT_FORMATION_H
#define HF_ORBIT_FORMATION_H

#include <math.h>
#include <stdbool.h>

#include "hillframe/elements.h"

typedef struct {
    hf_elements chief;
    double roe_m[6];
} hf_formation;

/* Nearer to the equator than this, rounding in the node passes a millimetre of dlambda. */
static inline bool has_node(const hf_elements *chief) { return sin(chief->i_rad) >= 1e-6; }

/* Between an osculating state and its mean or osculating elements. */
hf_status hf_elements_of(const hf_earth *earth, const double osculating_eci[6], bool mean,
                         hf_elements *elements);
hf_status hf_state_of(const hf_earth *earth, const hf_elements *elements, bool mean,
                      double osculating_eci[6]);

/* From osculating states, with the failures of hf_to_roe. */
hf_status hf_formation_of(const hf_earth *earth, const double chief_eci[6],
                          const double deputy_eci[6], bool mean, hf_formation *formation);

hf_formation hf_formation_between(const hf_elements *chief, const hf_elements *deputy);
hf_elements hf_formation_deputy(const hf_formation *formation);

#endif
