#include <math.h>

#include "plant.h"

enum { SUBSTEPS = 8 };

/* Without libm's fmin and fmax, whose calls would be most of the cost. */
static double within(double value, double limit) {
    const double raised = value < -limit ? -limit : value;
    return raised > limit ? limit : raised;
}

static double ramp_m(const plant_slider *slider, double time_s) {
    const double until_s = time_s < slider->ramp_until_s ? time_s : slider->ramp_until_s;
    return slider->ramp_position_m + slider->ramp_speed_m_s * (until_s - slider->ramp_from_s);
}

/* The lag's exact response to a ramp, with the limits applied after each substep. */
void plant_slide(const plant_slider *slider, size_t count, const double *times_s,
                 double *positions_m) {
    double time_s = slider->time_s;
    double position_m = slider->position_m;
    for (size_t row = 0; row < count; ++row) {
        const double h = (times_s[row] - time_s) / SUBSTEPS;
        const double memory = slider->lag_s > 0.0 ? exp(-h / slider->lag_s) : 0.0;
        const double lag_steps = h > 0.0 ? slider->lag_s / h : 0.0;
        double to_m = ramp_m(slider, time_s);
        for (int substep = 0; substep < SUBSTEPS && h > 0.0; ++substep) {
            const double from_m = to_m;
            to_m = ramp_m(slider, time_s + (substep + 1) * h);
            const double trail_m = lag_steps * (to_m - from_m);
            const double free_m = to_m - trail_m + memory * (position_m - from_m + trail_m);
            position_m = within(position_m + within(free_m - position_m, slider->max_speed_m_s * h),
                                slider->stroke_m);
        }
        time_s = times_s[row];
        positions_m[row] = position_m;
    }
}
