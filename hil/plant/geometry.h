#ifndef PLANT_GEOMETRY_H
#define PLANT_GEOMETRY_H

#include <math.h>

static inline double inner(const double *a, const double *b) {
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

static inline double length(const double *a) { return sqrt(inner(a, a)); }

static inline void wedge(const double *a, const double *b, double *result) {
    for (int i = 0; i < 3; ++i) {
        result[i] = a[(i + 1) % 3] * b[(i + 2) % 3] - a[(i + 2) % 3] * b[(i + 1) % 3];
    }
}

/* Add a multiple of a vector that is given on a state's radial, along-track and normal axes. */
static inline void add_on_own_axes(const double *state, const double *rtn, double factor,
                                   double *sum) {
    double normal[3];
    double forward[3];
    wedge(state, &state[3], normal);
    wedge(normal, state, forward);
    const double up = factor * rtn[0] / length(state);
    const double along = factor * rtn[1] / length(forward);
    const double across = factor * rtn[2] / length(normal);
    for (int i = 0; i < 3; ++i) {
        sum[i] += up * state[i] + along * forward[i] + across * normal[i];
    }
}

#endif
