/* The native truth: satellites under zonal gravity, drag, and bodies on circular orbits.
 * It shares no code with the flight core. States are inertial, in SI. */
#ifndef PLANT_H
#define PLANT_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define PLANT_MAX_DEGREE 6
#define PLANT_MAX_BODIES 2

/* Its position is start_eci_m cos(rate t) + quarter_eci_m sin(rate t). */
typedef struct {
    double mu_m3_s2;
    double rate_rad_s;
    double start_eci_m[3];
    double quarter_eci_m[3];
} plant_body;

typedef struct {
    double mu_m3_s2;
    double radius_m;
    double pole_eci[3];
    int32_t zonal_degree;
    double zonal[7];        /* J_n, by degree */
    double ballistic_m2_kg; /* drag coefficient times area over mass; zero for no drag */
    double density_scale;   /* factor on the reference atmosphere */
    int32_t body_count;
    plant_body bodies[PLANT_MAX_BODIES];
    /* Thrust on the satellite's own axes. It and the ballistic coefficient are as at a time, from
     * which the mass falls by a share of itself in each second. */
    double thrust_rtn_m_s2[3];
    double thrust_from_s;
    double lightening_1_s;
} plant_forces;

typedef struct {
    double state[6];
    double rounding[6]; /* what the sum in state has lost so far */
    double acceleration[3];
} plant_node;

/* A trajectory on a grid that starts at its last impulse or change of forces. Copying the struct
 * saves it. */
typedef struct {
    plant_forces forces;
    double step_s; /* of the grid, and of the integration in low orbit */
    double origin_s;
    int64_t index; /* of the node before */
    int64_t span;  /* from it to the node after */
    plant_node before;
    plant_node after;
} plant_satellite;

void plant_start(plant_satellite *satellite, const plant_forces *forces, double step_s,
                 double time_s, const double state[6]);

/* Write the states at rising times, none before the node that the satellite has reached. They are
 * interpolated, so they do not depend on which other times are asked for.
 * Returns how many were written: fewer than count if the satellite has re-entered. */
size_t plant_sample(plant_satellite *satellite, size_t count, const double *times_s,
                    double *states);

/* Add an impulse, given on the satellite's own radial, along-track and normal axes.
 * Returns false if the satellite has re-entered by then. */
bool plant_apply_impulse(plant_satellite *satellite, double time_s, const double dv_rtn_m_s[3]);

/* From a time on, thrust so, and meet the air so. It returns as plant_apply_impulse does. */
bool plant_drive(plant_satellite *satellite, double time_s, const double thrust_rtn_m_s2[3],
                 double lightening_1_s, double ballistic_m2_kg);

void plant_acceleration(const plant_forces *forces, double time_s, const double state[6],
                        double acceleration[3]);

double plant_density_kg_m3(double height_m);

/* One axis of a sliding mass, which follows a ramp through a first-order lag. */
typedef struct {
    double stroke_m;
    double max_speed_m_s;
    double lag_s;
    double time_s;
    double position_m;
    double ramp_from_s;
    double ramp_until_s;
    double ramp_position_m;
    double ramp_speed_m_s;
} plant_slider;

/* Write its positions at rising times after its own. */
void plant_slide(const plant_slider *slider, size_t count, const double *times_s,
                 double *positions_m);

/* Turn rows of unit white noise, in place, into a unit first-order Gauss-Markov sequence.
 * previous holds the row before the first, and memory is exp(-period / correlation time). */
void plant_correlate(size_t rows, size_t width, double memory, const double *previous,
                     double *noise);

#endif
