#include <math.h>

#include "plant.h"

void plant_correlate(size_t rows, size_t width, double memory, const double *previous,
                     double *noise) {
    const double fresh = sqrt(1.0 - memory * memory);
    for (size_t row = 0; row < rows; ++row) {
        double *current = &noise[row * width];
        for (size_t i = 0; i < width; ++i) {
            current[i] = memory * previous[i] + fresh * current[i];
        }
        previous = current;
    }
}
