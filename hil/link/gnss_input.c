#include "gnss_input.h"

#include <stddef.h>

hf_status link_solve_gnss(hf_gnss *gnss, const link_gnss_input *raw, hf_gnss_solution *solution) {
    for (uint32_t index = 0; index < raw->count && index < HF_GNSS_CHANNELS; ++index) {
        (void)hf_gnss_take_ephemeris(gnss, &raw->ephemerides[index]);
    }
    return raw->is_present
               ? hf_gnss_step(gnss, &raw->base, raw->rover.count > 0 ? &raw->rover : NULL, solution)
               : HF_ERROR_NOT_READY;
}

void link_feed_gnss(hf_gnss *gnss, const link_gnss_input *raw, hf_gnss_solution *solution,
                    hf_input *input) {
    if (link_solve_gnss(gnss, raw, solution) == HF_OK) {
        (void)hf_gnss_fill_input(gnss, solution, input);
    }
}
