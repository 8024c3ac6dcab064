#include "flight/integrity.h"

#include <string.h>

#include "common/events.h"
#include "math/unroll.h"

_Static_assert((sizeof(hf_parameters) | sizeof(hf_chief_filter) | sizeof(hf_relative_filter)) % 4 ==
                   0,
               "each is a whole number of words");

HF_INLINE uint32_t parity_of(const void *object, size_t size) {
    uint32_t parity = 0;
    HF_UNROLL
    for (size_t at = 0; at < size; at += sizeof parity) {
        uint32_t word = 0;
        memcpy(&word, (const uint8_t *)object + at, sizeof word);
        parity ^= word;
    }
    return parity;
}

static uint32_t table_parity(const hf_parameters *table) { return parity_of(table, sizeof *table); }

static uint32_t chief_parity(const hf_flight *flight) {
    return parity_of(&flight->navigation.chief, sizeof(hf_chief_filter));
}

static uint32_t relative_parity(const hf_flight *flight) {
    return parity_of(&flight->navigation.relative, sizeof(hf_relative_filter));
}

/* memcpy, since the parity covers the padding too. */
void hf_store_parameters(hf_flight *flight, const hf_parameters *parameters) {
    memmove(&flight->parameters, parameters, sizeof *parameters);
    memcpy(&flight->spare_parameters, &flight->parameters, sizeof *parameters);
    flight->parity[HF_MEMORY_PARAMETERS] = table_parity(&flight->parameters);
}

void hf_seal_filters(hf_flight *flight) {
    flight->parity[HF_MEMORY_CHIEF_FILTER] = chief_parity(flight);
    flight->parity[HF_MEMORY_RELATIVE_FILTER] = relative_parity(flight);
}

bool hf_is_intact(const hf_flight *flight) {
    return flight->parity[HF_MEMORY_PARAMETERS] == table_parity(&flight->parameters) &&
           flight->parity[HF_MEMORY_CHIEF_FILTER] == chief_parity(flight) &&
           flight->parity[HF_MEMORY_RELATIVE_FILTER] == relative_parity(flight);
}

hf_status hf_repair_parameters(hf_flight *flight, bool *was_damaged) {
    const uint32_t sealed = flight->parity[HF_MEMORY_PARAMETERS];
    const uint32_t first = table_parity(&flight->parameters);
    const uint32_t spare = table_parity(&flight->spare_parameters);
    if (first != sealed && first != spare && spare != sealed) {
        return HF_ERROR_CORRUPT;
    }
    *was_damaged = first != sealed || spare != sealed;
    if (*was_damaged) {
        hf_store_parameters(flight,
                            first == sealed ? &flight->parameters : &flight->spare_parameters);
    }
    return HF_OK;
}

void hf_check_filters(hf_flight *flight, hf_output *output) {
    const bool chief_is_damaged = flight->parity[HF_MEMORY_CHIEF_FILTER] != chief_parity(flight);
    if (chief_is_damaged) {
        flight->navigation.chief.started = false;
    }
    if (chief_is_damaged || flight->parity[HF_MEMORY_RELATIVE_FILTER] != relative_parity(flight)) {
        flight->navigation.relative.started = false;
        raise_event(output, HF_EVENT_MEMORY_FAULT,
                    chief_is_damaged ? HF_MEMORY_CHIEF_FILTER : HF_MEMORY_RELATIVE_FILTER);
    }
}
