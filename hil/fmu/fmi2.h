/* What a co-simulation unit needs of FMI 2.0's C interface, in the plain types that it stands for.
 */
#ifndef FMU_FMI2_H
#define FMU_FMI2_H

#include <stddef.h>

typedef enum { FMI_OK = 0, FMI_WARNING = 1, FMI_DISCARD = 2, FMI_ERROR = 3 } fmi_status;
enum { FMI_CO_SIMULATION = 1 };

typedef struct {
    void (*log)(void *environment, const char *instance, fmi_status status, const char *category,
                const char *format, ...);
    void *(*allocate)(size_t count, size_t size);
    void (*release)(void *memory);
    void (*step_finished)(void *environment, fmi_status status);
    void *environment;
} fmi_callbacks;

/* A tool that links the sources statically gives every function a prefix. */
#ifdef FMI2_FUNCTION_PREFIX
#define FMI_JOIN(prefix, name) prefix##name
#define FMI_PREFIXED(prefix, name) FMI_JOIN(prefix, name)
#define FMI_NAME(name) FMI_PREFIXED(FMI2_FUNCTION_PREFIX, name)
#else
#define FMI_NAME(name) name
#endif

#ifdef _WIN32
#define FMI_EXPORT __declspec(dllexport)
#elif defined(__GNUC__)
#define FMI_EXPORT __attribute__((visibility("default")))
#else
#define FMI_EXPORT
#endif

/* Declares one of the standard's functions, and begins its definition. */
/* NOLINTBEGIN(bugprone-macro-parentheses): the arguments are a type and a parameter list. */
#define FMI(type, name, parameters)                                                                \
    FMI_EXPORT type FMI_NAME(name) parameters;                                                     \
    type FMI_NAME(name) parameters
/* NOLINTEND(bugprone-macro-parentheses) */

#endif
