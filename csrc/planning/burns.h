/* Purpose: read a solved transfer as burns. The solver spreads one burn over neighbouring slots,
 *          so slots that are close in time and direction are gathered into one.
 * Inputs:  the transfer.
 * Outputs: each burn in turn; for a check, with the change of the elements so far.
 * Source:  docs/control.md. */
#ifndef HF_PLANNING_BURNS_H
#define HF_PLANNING_BURNS_H

#include "planning/duals.h"

/* The slots that are flown as one burn. */
typedef struct {
    hf_burn burn;
    double size_m;
    int first_slot;
    int last_slot;
    int passages; /* of its place, that it stands for */
} hf_group;

/* An iterator over them. */
typedef struct {
    hf_pass pass;
    bool has_slot; /* whether the pass stands at the first slot of another */
} hf_groups;

void hf_groups_begin(hf_groups *groups, const hf_transfer *transfer);
bool hf_groups_next(hf_groups *groups, hf_group *group);

/* Of the burns that are larger than some size. */
typedef struct {
    int count;
    double least_m;
    double mean_m;
} hf_census;

hf_census hf_census_above(const hf_transfer *transfer, double above_m);

/* Close the slots of the burns in a range of sizes. Every unused slot is closed too, so that no new
 * burn can take their place. */
void hf_take_out(double above_m, double most_m, hf_transfer *transfer);

/* A burn, with the change of the final elements by all before it, and by it too. Times here are
 * from the transfer's end. */
typedef struct {
    double before_m[6];
    double after_m[6];
    double size_m;
    double from_s; /* the span of its last slot */
    double until_s;
    int next_slot;
    int slots_left;
} hf_span;

/* A walk passes every slot before from_slot, and those up to from_s. It then stops once the burns
 * add up to a size, or at a time, or at the last slot. */
typedef struct {
    int from_slot;
    double from_s;
    double size_m;
    double time_s;
} hf_stride;

typedef struct {
    hf_pass pass;
    double first_s; /* of the first slot */
    double time_s;  /* of the slot at which it has stopped */
    hf_span span;
} hf_walker;

void hf_walk_begin(hf_walker *walker, const hf_transfer *transfer);
void hf_walk(hf_walker *walker, hf_stride stride);

/* The burn at which it has stopped, with the slots that are flown as one with it, up to a size. */
hf_span hf_gather(const hf_walker *walker, double most_m);

static inline void change_at(const hf_span *span, double share, double change_m[6]) {
    for (int i = 0; i < 6; ++i) {
        change_m[i] = span->before_m[i] + share * (span->after_m[i] - span->before_m[i]);
    }
}

#endif
