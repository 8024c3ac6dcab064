#include "hillframe/status.h"

const char *hf_status_text(hf_status status) {
    switch (status) {
    case HF_OK:
        return "no error";
    case HF_ERROR_NULL:
        return "a pointer is null";
    case HF_ERROR_NOT_FINITE:
        return "a value is NaN or infinite";
    case HF_ERROR_RANGE:
        return "a value is out of range";
    case HF_ERROR_INSIDE_EARTH:
        return "the orbit passes inside the Earth";
    case HF_ERROR_UNBOUND:
        return "the orbit is unbound";
    case HF_ERROR_NO_PLANE:
        return "position and velocity are parallel, so there is no orbital plane";
    case HF_ERROR_EQUATORIAL:
        return "relative elements are undefined about an equatorial chief, which has no node";
    case HF_ERROR_NO_CONVERGENCE:
        return "an iteration did not converge";
    case HF_ERROR_PARAMETER:
        return "a parameter is invalid";
    case HF_ERROR_TIME_ORDER:
        return "time must increase from one step to the next";
    case HF_ERROR_NOT_READY:
        return "not started yet";
    case HF_ERROR_SINGULAR:
        return "the equations are singular here";
    case HF_ERROR_FULL:
        return "the queue of commands is full";
    case HF_ERROR_CORRUPT:
        return "the data are damaged or cut short";
    case HF_ERROR_VERSION:
        return "the format is of a version that this release does not know";
    }
    return "unknown status";
}
