/* A pair of satellites as the chief's elements and the deputy's relative elements. */
#ifndef HF_ORBIT_FORMATION_H
#define HF_ORBIT_FORMATION_H

#include <stdbool.h>

#include "hillframe/elements.h"

typedef struct {
    hf_elements chief;
    double roe_m[6];
} hf_formation;

/* First-order secular rates of mean elements under J2. */
typedef struct {
    double raan_rad_s;
    double perigee_rad_s;
    double latitude_rad_s;
} hf_secular_rates;

/* From osculating states, with the failures of hf_to_roe. */
hf_status hf_formation_of(const hf_earth *earth, const double chief_eci[6],
                          const double deputy_eci[6], bool mean, hf_formation *formation);

hf_elements hf_formation_deputy(const hf_formation *formation);

hf_secular_rates hf_secular_rates_of(const hf_earth *earth, const hf_elements *mean);

/* A mean formation after it has drifted under J2. */
hf_formation hf_formation_drift(const hf_earth *earth, const hf_formation *mean, double interval_s);

#endif
