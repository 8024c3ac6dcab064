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

#endif
