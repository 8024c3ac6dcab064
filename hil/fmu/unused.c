/* The functions that FMI 2.0 wants exported, and that this unit has nothing to do in. */
#include "fmi2.h"

#ifdef __GNUC__
#pragma GCC diagnostic ignored "-Wunused-parameter"
#endif

#define ANSWER(name, status, parameters)                                                           \
    FMI(fmi_status, name, parameters) { return status; }

/* NOLINTBEGIN(misc-unused-parameters,readability-non-const-parameter,readability-function-size):
 * the standard's. */
ANSWER(fmi2SetupExperiment, FMI_OK,
       (void *unit, int has_tolerance, double tolerance, double start_s, int has_stop,
        double stop_s))
ANSWER(fmi2EnterInitializationMode, FMI_OK, (void *unit))
ANSWER(fmi2ExitInitializationMode, FMI_OK, (void *unit))
ANSWER(fmi2Terminate, FMI_OK, (void *unit))
ANSWER(fmi2GetString, count == 0 ? FMI_OK : FMI_ERROR,
       (void *unit, const unsigned *references, size_t count, const char **values))
ANSWER(fmi2SetString, count == 0 ? FMI_OK : FMI_ERROR,
       (void *unit, const unsigned *references, size_t count, const char *const *values))
ANSWER(fmi2SerializedFMUstateSize, FMI_ERROR, (void *unit, void *saved, size_t *size))
ANSWER(fmi2SerializeFMUstate, FMI_ERROR, (void *unit, void *saved, char *bytes, size_t size))
ANSWER(fmi2DeSerializeFMUstate, FMI_ERROR,
       (void *unit, const char *bytes, size_t size, void **saved))
ANSWER(fmi2GetDirectionalDerivative, FMI_ERROR,
       (void *unit, const unsigned *references, size_t count, const unsigned *knowns,
        size_t known_count, const double *seeds, double *values))
ANSWER(fmi2SetRealInputDerivatives, FMI_ERROR,
       (void *unit, const unsigned *references, size_t count, const int *orders,
        const double *values))
ANSWER(fmi2GetRealOutputDerivatives, FMI_ERROR,
       (void *unit, const unsigned *references, size_t count, const int *orders, double *values))
ANSWER(fmi2CancelStep, FMI_ERROR, (void *unit))
ANSWER(fmi2GetStatus, FMI_DISCARD, (void *unit, int kind, void *value))
ANSWER(fmi2GetRealStatus, FMI_DISCARD, (void *unit, int kind, void *value))
ANSWER(fmi2GetIntegerStatus, FMI_DISCARD, (void *unit, int kind, void *value))
ANSWER(fmi2GetBooleanStatus, FMI_DISCARD, (void *unit, int kind, void *value))
ANSWER(fmi2GetStringStatus, FMI_DISCARD, (void *unit, int kind, void *value))
/* NOLINTEND(misc-unused-parameters,readability-non-const-parameter,readability-function-size) */
