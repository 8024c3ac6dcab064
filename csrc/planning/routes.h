/* The ways round a keep-out zone that the search tries, as way-points in relative elements. */
#ifndef HF_PLANNING_ROUTES_H
#define HF_PLANNING_ROUTES_H

#include "planning/goal.h"

/* Number zero is the direct one. */
enum { ROUTE_COUNT = 64 };

typedef struct {
    double start_m[6]; /* regular elements, each on the axes of its own time */
    double goal_m[6];
    double start_time_s;
    double duration_s; /* of the direct route */
    bool has_deadline;
} hf_journey;

/* The time that a move takes when it may choose: enough for the fuel to be near the least. */
double hf_easy_duration_s(const hf_situation *now, const double start_m[6], const double goal_m[6]);

/* The route that is likely to be the cheapest of those not yet tried, or ROUTE_COUNT. */
uint32_t hf_next_route(const hf_situation *now, const hf_journey *journey, uint64_t tried);

/* Returns when it ends. */
double hf_make_route(const hf_situation *now, const hf_journey *journey, uint32_t number,
                     hf_route *route);

#endif
