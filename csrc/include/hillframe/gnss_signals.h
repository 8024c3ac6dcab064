/* What goes into the GNSS filters, and what comes out. Times are on the flight's clock, which runs
 * with GPS time from a zero of the caller's choice. "Fixed" axes are the Earth's. */
#ifndef HILLFRAME_GNSS_SIGNALS_H
#define HILLFRAME_GNSS_SIGNALS_H

#include "hillframe/api.h"
#include "hillframe/earth.h"
#include <stdbool.h>
#include <stdint.h>

HF_BEGIN_API

#define HF_GNSS_CHANNELS 12
#define HF_GNSS_BANDS 2
#define HF_GNSS_TERMS 21
/* A GPS satellite's number is its PRN, from 1 to this. Higher ones are kept for other systems. */
#define HF_GNSS_LAST_GPS 63

/* One satellite as a receiver has measured it, on L1 and L2. Zero or NaN is no measurement. */
typedef struct {
    uint32_t satellite;
    uint32_t arc; /* any number that changes when the receiver loses lock on either phase */
    double code_m[HF_GNSS_BANDS];
    double phase_cycles[HF_GNSS_BANDS];
} hf_gnss_signal;

typedef struct {
    double time_s; /* by the receiver's own clock */
    uint32_t count;
    hf_gnss_signal signals[HF_GNSS_CHANNELS];
} hf_gnss_epoch;

typedef enum {
    HF_GNSS_BROADCAST = 0, /* the terms are those of hf_gnss_term */
    HF_GNSS_POLYNOMIAL = 1 /* seven for each fixed axis, in m, by rising powers of seconds */
} hf_gnss_form;

/* IS-GPS-200, table 20-III, in metres, radians and seconds. */
typedef enum {
    HF_TERM_ROOT_A = 0,
    HF_TERM_E = 1,
    HF_TERM_I0 = 2,
    HF_TERM_OMEGA0 = 3,
    HF_TERM_PERIGEE = 4,
    HF_TERM_M0 = 5,
    HF_TERM_DELTA_N = 6,
    HF_TERM_OMEGA_DOT = 7,
    HF_TERM_I_DOT = 8,
    HF_TERM_CUC = 9,
    HF_TERM_CUS = 10,
    HF_TERM_CRC = 11,
    HF_TERM_CRS = 12,
    HF_TERM_CIC = 13,
    HF_TERM_CIS = 14,
    HF_TERM_TOE = 15 /* the ephemeris's time, as seconds of its GPS week */
} hf_gnss_term;

typedef struct {
    uint32_t satellite;
    uint32_t form; /* hf_gnss_form */
    double time_s;
    double valid_s; /* to either side of that. Zero withdraws an unhealthy satellite */
    double clock_time_s;
    double clock[3]; /* its offset in s, by rising powers of seconds, less relativity's part */
    double group_delay_s;
    double terms[HF_GNSS_TERMS];
} hf_gnss_ephemeris;

/* From inertial to fixed axes, as in chapter 5 of the IERS Conventions, along straight lines. */
typedef struct {
    double time_s;
    double pole_rad[2]; /* X and Y of the celestial pole */
    double pole_rate_rad_s[2];
    double angle_rad; /* the Earth's rotation angle, less s */
    double rate_rad_s;
    double wobble_rad[2]; /* polar motion */
} hf_earth_orientation;

/* The sigmas are one receiver's, at the zenith, with multipath. They grow towards the horizon. */
typedef struct {
    hf_earth earth;
    hf_earth_orientation orientation;
    double code_sigma_m;
    double phase_sigma_m;
    double multipath_share;   /* of those variances */
    double multipath_time_s;  /* how long it persists */
    double ephemeris_sigma_m; /* of a satellite's orbit and clock, along the line of sight */
    double ionosphere_share;  /* of the baseline: how the two delays differ, at the zenith */
    double antenna_height_m;  /* above the centre of mass, on both satellites */
} hf_gnss_parameters;

/* The counts of slips and drops are totals. */
typedef struct {
    double time_s; /* the base's time tag, to which both solutions refer */
    bool has_orbit;
    bool has_baseline;
    bool is_fixed;
    uint32_t tracked; /* by the base, with an ephemeris */
    uint32_t common;  /* to both receivers */
    uint32_t fixed;   /* of those, with integers */
    uint32_t slips;   /* flagged or found */
    uint32_t mended;
    uint32_t dropped; /* fixes that proved wrong */
    double orbit_eci[6];
    double orbit_fixed[6];
    double orbit_sigma_m; /* on each axis */
    double orbit_sigma_m_s;
    double baseline_fixed_m[3]; /* the rover less the base */
    double baseline_eci_m[3];
    double covariance_eci_m2[6]; /* xx, xy, yy, xz, yz, zz */
    double interval_s;           /* since the epoch before */
    double code_residual_m;      /* RMS, of the differences between the receivers */
    double phase_residual_m;
} hf_gnss_solution;

HF_END_API

#endif
