/* What sensors read, and what actuators do. Their noise is drawn by the caller. */
#include "geometry.h"
#include "plant.h"

size_t plant_width(plant_sensor sensor) {
    if (sensor == PLANT_CHIEF_FIX) {
        return 6;
    }
    return sensor == PLANT_RANGE || sensor == PLANT_RANGE_RATE ? 1 : 3;
}

/* At zero range it is NaN, which the core rejects. */
static void read_sight(plant_sensor sensor, const double offset[6], const double *errors,
                       double *reading) {
    const double range_m = length(offset);
    const double along[3] = {offset[0] / range_m, offset[1] / range_m, offset[2] / range_m};
    if (sensor != PLANT_BEARING) {
        reading[0] = (sensor == PLANT_RANGE ? range_m : inner(along, &offset[3])) + errors[0];
        return;
    }
    wedge(errors, along, reading);
    for (int i = 0; i < 3; ++i) {
        reading[i] += along[i];
    }
}

static void add_errors(size_t width, const double *seen, const double *errors,
                       double *restrict reading) {
    for (size_t i = 0; i < width; ++i) {
        reading[i] = seen[i] + errors[i];
    }
}

void plant_read_one(plant_sensor sensor, const double chief[6], const double offset[6],
                    const double *errors, double *reading) {
    if (sensor == PLANT_CHIEF_FIX) {
        add_errors(6, chief, errors, reading);
    } else if (sensor == PLANT_RELATIVE_POSITION) {
        add_errors(3, offset, errors, reading);
    } else {
        read_sight(sensor, offset, errors, reading);
    }
}

void plant_read(plant_sensor sensor, size_t count, size_t stride, const double *chiefs,
                const double *deputies, const double *errors, double *readings) {
    const size_t width = plant_width(sensor);
    for (size_t row = 0; row < count; ++row) {
        const double *chief = &chiefs[6 * stride * row];
        double offset[6];
        for (size_t i = 0; i < 6; ++i) {
            offset[i] = deputies[6 * stride * row + i] - chief[i];
        }
        plant_read_one(sensor, chief, offset, &errors[width * row], &readings[width * row]);
    }
}

void plant_deliver(const plant_thruster *thruster, const double draws[4],
                   const double ordered_m_s[3], double delivered_m_s[3]) {
    const double size_m_s = length(ordered_m_s);
    if (size_m_s == 0.0 || size_m_s < thruster->min_impulse_m_s * (1.0 - 1e-12)) {
        delivered_m_s[0] = delivered_m_s[1] = delivered_m_s[2] = 0.0;
        return;
    }
    double aim[3];
    double tilt[3];
    double direction[3];
    for (int i = 0; i < 3; ++i) {
        aim[i] = ordered_m_s[i] / size_m_s;
        tilt[i] = thruster->pointing_sigma_rad * draws[1 + i];
    }
    for (int i = 0; i < 3; ++i) {
        direction[i] = aim[i] + tilt[i] - inner(tilt, aim) * aim[i];
    }
    const double gain = fmax(0.0, 1.0 + thruster->magnitude_sigma * draws[0]);
    const double scale = gain * fmin(size_m_s, thruster->max_impulse_m_s) / length(direction);
    for (int i = 0; i < 3; ++i) {
        delivered_m_s[i] = scale * direction[i];
    }
}

/* Momentum is conserved. */
void plant_recoil(double mass_fraction, size_t count, const double *chiefs, const double *sliders_m,
                  double *recoils_m) {
    for (size_t row = 0; row < count; ++row) {
        const double rtn_m[3] = {sliders_m[2 * row], sliders_m[2 * row + 1], 0.0};
        double *recoil_m = &recoils_m[3 * row];
        recoil_m[0] = recoil_m[1] = recoil_m[2] = 0.0;
        add_on_own_axes(&chiefs[6 * row], rtn_m, -mass_fraction, recoil_m);
    }
}
