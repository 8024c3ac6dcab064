/* Finding bits that have flipped between steps, by the parity of each column of 32-bit words. */
#ifndef HF_FLIGHT_INTEGRITY_H
#define HF_FLIGHT_INTEGRITY_H

#include "hillframe/state.h"
#include "hillframe/status.h"

void hf_store_parameters(hf_flight *flight, const hf_parameters *parameters);
void hf_seal_filters(hf_flight *flight);
bool hf_is_intact(const hf_flight *flight);

/* Of the table, its copy and their parity, any two repair the third.
 * Fails: HF_ERROR_CORRUPT if no two agree. */
hf_status hf_repair_parameters(hf_flight *flight, bool *was_damaged);

/* Stop a filter that is not as it was sealed. */
void hf_check_filters(hf_flight *flight, hf_output *output);

#endif
