/* Navigation from raw GNSS: one receiver's orbit, and the baseline to a second. See docs/gnss.md.
 *
 * It stands in front of the executive, which does not call it. A board that does not either links
 * none of it. The base is the chief's receiver, and the rover the deputy's. */
#ifndef HILLFRAME_GNSS_H
#define HILLFRAME_GNSS_H

#include "hillframe/gnss_state.h"
#include "hillframe/signals.h"
#include "hillframe/status.h"

HF_BEGIN_API

/* For a geodetic receiver. The orientation is left for the caller: it only turns about +Z. */
hf_gnss_parameters hf_gnss_parameters_default(void);

/* Start with no ephemeris and no estimate.
 * Fails: HF_ERROR_PARAMETER. */
hf_status hf_gnss_init(hf_gnss *gnss, const hf_gnss_parameters *parameters);

/* Replace the parameters, and keep the estimates.
 * Fails: HF_ERROR_PARAMETER. */
hf_status hf_gnss_set_parameters(hf_gnss *gnss, const hf_gnss_parameters *parameters);

/* Keep an ephemeris, in place of that satellite's last, or else of the oldest.
 * Fails: HF_ERROR_NOT_FINITE; HF_ERROR_RANGE for an unknown satellite or form. */
hf_status hf_gnss_take_ephemeris(hf_gnss *gnss, const hf_gnss_ephemeris *ephemeris);

/* Where a satellite is, on fixed axes, and how far ahead its clock is, with relativity.
 * Fails: as hf_gnss_take_ephemeris; HF_ERROR_RANGE if it is no navigation satellite's orbit. */
hf_status hf_gnss_satellite(const hf_gnss_ephemeris *ephemeris, double time_s,
                            double state_fixed[6], double *clock_s);

/* Take in one epoch. The rover's may be null, and is ignored unless its tag is within 20 ms.
 * Out:    an orbit once a base above the air has had two fixes; a baseline from four satellites.
 * Limits: a bad signal is left out, and is no failure. An earlier time restarts both filters.
 * Fails:  HF_ERROR_NOT_FINITE for the time; HF_ERROR_TIME_ORDER for the last one again;
 *         HF_ERROR_RANGE for too high a count; HF_ERROR_NOT_READY on a zeroed struct. */
hf_status hf_gnss_step(hf_gnss *gnss, const hf_gnss_epoch *base, const hf_gnss_epoch *rover,
                       hf_gnss_solution *solution);

/* Put a solution in a flight's input, whose time is set, as its chief fix and relative position.
 * Their errors are widened for their correlation in time. */
hf_status hf_gnss_fill_input(const hf_gnss *gnss, const hf_gnss_solution *solution,
                             hf_input *input);

/* The integer that is held for a satellite's phase, rover less base, in cycles. Only differences
 * between satellites have a meaning.
 * Fails: HF_ERROR_NOT_READY if it is not fixed. */
hf_status hf_gnss_integer(const hf_gnss *gnss, uint32_t satellite, uint32_t band, double *cycles);

HF_END_API

#endif
