#include <math.h>
#include <string.h>

#include "plant.h"

static bool fire(plant_rig *rig) {
    double delivered_m_s[3];
    plant_deliver(&rig->thruster, rig->draws, &rig->order[1], delivered_m_s);
    if (!plant_apply_impulse(rig->deputy, rig->order[0], delivered_m_s)) {
        return false;
    }
    memcpy(rig->flown, rig->order, sizeof rig->order);
    memcpy(&rig->flown[4], delivered_m_s, sizeof delivered_m_s);
    rig->flown += 7;
    rig->draws += 4;
    --rig->draws_left;
    rig->has_order = false;
    rig->rows_made = 0;
    return true;
}

/* Out: the chief's payload. */
static void slide(plant_rig *rig, double chief[6], plant_readings *readings) {
    for (int axis = 0; axis < 2; ++axis) {
        plant_slider *slider = &rig->sliders[axis];
        plant_slide(slider, 1, &readings->time_s, &rig->sliders_m[axis]);
        slider->time_s = readings->time_s;
        slider->position_m = rig->sliders_m[axis];
        readings->sliders_m[axis] =
            rint(slider->position_m / rig->encoder_step_m) * rig->encoder_step_m;
    }
    double recoil_m[3];
    memcpy(chief, rig->chiefs, 6 * sizeof(double));
    plant_recoil(rig->mass_fraction, 1, chief, rig->sliders_m, recoil_m);
    for (int i = 0; i < 3; ++i) {
        chief[i] -= recoil_m[i];
        rig->offsets[i] = (rig->centres[i] + recoil_m[i]) - chief[i];
    }
    rig->sliders_m += 2;
}

static void sense(plant_rig *rig, const double chief[6], plant_readings *readings) {
    readings->present = 0;
    for (size_t index = 0; index < rig->channel_count; ++index) {
        plant_channel *channel = &rig->channels[index];
        if (channel->wait == 0) {
            plant_read_one(channel->sensor, chief, rig->offsets, channel->errors,
                           readings->values[channel->sensor]);
            readings->present |= 1U << (uint32_t)channel->sensor;
            channel->errors += plant_width(channel->sensor);
            channel->wait = channel->stride;
        }
        --channel->wait;
    }
    if (rig->lacks_velocity) {
        memset(&readings->values[PLANT_CHIEF_FIX][3], 0, 3 * sizeof(double));
    }
}

static void subtract(size_t rows, const double *restrict deputies, const double *restrict chiefs,
                     double *restrict offsets) {
    for (size_t i = 0; i < 6 * rows; ++i) {
        offsets[i] = deputies[i] - chiefs[i];
    }
}

/* Rows are quicker to make together. They stay within one interval, where a burn can still fall. */
static bool make_rows(plant_rig *rig) {
    plant_satellite *deputy = rig->deputy;
    if (plant_sample(deputy, 1, rig->times_s, rig->centres) == 0) {
        return false;
    }
    const double until_s = rig->has_order ? fmin(rig->order[0], deputy->until_s) : deputy->until_s;
    size_t rows = 1;
    while (rows < rig->rows_left && rig->times_s[rows] <= until_s) {
        ++rows;
    }
    rig->rows_made = 1 + plant_sample(deputy, rows - 1, &rig->times_s[1], &rig->centres[6]);
    subtract(rig->rows_made, rig->centres, rig->chiefs, rig->offsets);
    return true;
}

bool plant_rig_step(plant_rig *rig, plant_readings *readings) {
    readings->time_s = *rig->times_s;
    const bool fires = rig->has_order && rig->order[0] < readings->time_s;
    if (fires && rig->draws_left == 0) {
        return false;
    }
    rig->has_reentered = (fires && !fire(rig)) || (rig->rows_made == 0 && !make_rows(rig));
    if (rig->has_reentered) {
        return false;
    }
    double payload[6];
    if (rig->mass_fraction > 0.0) {
        slide(rig, payload, readings);
    }
    sense(rig, rig->mass_fraction > 0.0 ? payload : rig->chiefs, readings);
    --rig->rows_left;
    --rig->rows_made;
    ++rig->times_s;
    rig->chiefs += 6;
    rig->centres += 6;
    rig->offsets += 6;
    return true;
}
