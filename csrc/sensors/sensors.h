/* Purpose: the measurement models. Each sensor is one file, which defines one hf_sensor_model, and
 *          a row of the table in sensors.c.
 * Inputs:  a reading with its age, and the filters' prediction.
 * Outputs: a plausibility check, a filter's start, or a gated update.
 * Source:  the geometry of each measurement, linearised about the prediction. */
#ifndef HF_SENSORS_SENSORS_H
#define HF_SENSORS_SENSORS_H

#include "estimation/extended.h"

/* No two Earth orbits are farther apart. */
#define HF_MAX_RANGE_M 2e9

typedef struct {
    const double *value;
    double age_s;
    const hf_input *input;
} hf_reading;

typedef struct {
    bool starts_from_prior; /* where it is the only sensor of the deputy */
    size_t input_offset;    /* of its values in hf_input */
    int value_count;
    hf_bias_span biases;
    /* How fast a bias that is found in flight may wander: the variance that it gains in a second,
     * over its own square. */
    double wander_1_s;
    /* A check that needs no filter. It is false for NaN, and if the sensor is not fitted. */
    bool (*is_plausible)(const hf_parameters *parameters, const double *value);
    /* Start its filter, if this reading allows. Null if none does. */
    bool (*start)(hf_navigation *navigation, const hf_parameters *parameters, hf_reading reading);
    void (*update)(hf_navigation *navigation, const hf_parameters *parameters, hf_reading reading,
                   hf_gate *gate);
} hf_sensor_model;

const hf_sensor_model *hf_chief_fix_sensor(void);
const hf_sensor_model *hf_relative_position_sensor(void);
const hf_sensor_model *hf_range_sensor(void);
const hf_sensor_model *hf_range_rate_sensor(void);
const hf_sensor_model *hf_bearing_sensor(void);

const hf_sensor_model *hf_sensor_of(hf_sensor sensor);

/* A sensor's error, over the one that is specified. */
static inline double error_factor(const hf_navigation *navigation, hf_sensor sensor) {
    const hf_sensor_health *health = &navigation->sensors[sensor];
    return sqrt(1.0 + (double)health->excess + 4.0 * (double)health->bias_prior);
}

/* The offset when a reading was taken, as a line of sight. At zero range it is NaN, which the gate
 * rejects. */
typedef struct {
    hf_past past;
    bool is_late;
    double range_m;
    double along[3];
    double across[2][3];
} hf_line_of_sight;

void hf_line_of_sight_at(const hf_navigation *navigation, const hf_parameters *parameters,
                         double age_s, hf_line_of_sight *sight);

static inline const hf_past *past_of(const hf_line_of_sight *sight) {
    return sight->is_late ? &sight->past : NULL;
}

/* The variance of position or velocity across the line of sight. Range and range rate are nonlinear
 * in it. Unless that second-order term counts as noise, a precise sensor makes a new filter
 * overconfident. */
double hf_variance_across(const hf_relative_filter *filter, const hf_line_of_sight *sight,
                          int block);

#endif
