#ifndef HF_COMMON_EVENTS_H
#define HF_COMMON_EVENTS_H

#include "hillframe/signals.h"

/* HF_MAX_EVENTS is more than one step can raise; the test only guards the array. */
static inline void raise_event(hf_output *output, hf_event_id id, uint32_t detail) {
    if (output->event_count < HF_MAX_EVENTS) {
        output->events[output->event_count] = (hf_event){.id = id, .detail = detail};
        ++output->event_count;
    }
}

#endif
