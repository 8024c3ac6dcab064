/* Why a call failed. The numbers never change. */
#ifndef HILLFRAME_STATUS_H
#define HILLFRAME_STATUS_H

#include "hillframe/api.h"

HF_BEGIN_API

typedef enum {
    HF_OK = 0,
    HF_ERROR_NULL = 1,
    HF_ERROR_NOT_FINITE = 2,
    HF_ERROR_RANGE = 3,
    HF_ERROR_INSIDE_EARTH = 4,
    HF_ERROR_UNBOUND = 5,
    HF_ERROR_NO_PLANE = 6,
    HF_ERROR_EQUATORIAL = 7,
    HF_ERROR_NO_CONVERGENCE = 8,
    HF_ERROR_PARAMETER = 9,
    HF_ERROR_TIME_ORDER = 10,
    HF_ERROR_NOT_READY = 11,
    HF_ERROR_SINGULAR = 12,
    HF_ERROR_FULL = 13,
    HF_ERROR_CORRUPT = 14,
    HF_ERROR_VERSION = 15
} hf_status;

/* Describe a status.
 * Out: a constant string, never null. */
const char *hf_status_text(hf_status status);

HF_END_API

#endif
