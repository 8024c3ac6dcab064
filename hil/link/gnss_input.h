/* One step's raw GNSS, as the bench and the flight program both hold it. */
#ifndef LINK_GNSS_INPUT_H
#define LINK_GNSS_INPUT_H

#include "hillframe/hillframe.h"

typedef struct {
    hf_gnss_epoch base;
    hf_gnss_epoch rover;
    uint32_t count;  /* of the ephemerides */
    bool is_present; /* the base's epoch. A rover that is absent has a count of zero */
    hf_gnss_ephemeris ephemerides[HF_GNSS_CHANNELS];
} link_gnss_input;

/* Keep the ephemerides, and solve any epoch. Fails as hf_gnss_step, or with HF_ERROR_NOT_READY. */
hf_status link_solve_gnss(hf_gnss *gnss, const link_gnss_input *raw, hf_gnss_solution *solution);

/* The same, and then put any solution in a flight's input. */
void link_feed_gnss(hf_gnss *gnss, const link_gnss_input *raw, hf_gnss_solution *solution,
                    hf_input *input);

#endif
