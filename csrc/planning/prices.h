/* What a leg's multipliers make of each slot. A fence prices only the burns before it. */
#ifndef HF_PLANNING_PRICES_H
#define HF_PLANNING_PRICES_H

#include "planning/window.h"

enum { MISS_ROWS = 6 };

_Static_assert(MISS_ROWS + HF_MAX_FENCES == HF_MAX_ROWS, "a row is a miss or a fence");

static inline int row_count(const hf_leg *leg) {
    return MISS_ROWS + (int)(leg->fences < HF_MAX_FENCES ? leg->fences : HF_MAX_FENCES);
}

/* A row's weights are rounded, so that every processor has the same. They then fit a float. */
static inline void set_weights(hf_leg *leg, int row, const double weights[6]) {
    for (int i = 0; i < 6; ++i) {
        leg->weights[row][i] = (float)(0x1p-16 * round(0x1p16 * weights[i]));
    }
}

HF_INLINE double weighed(const float weights[6], const double vector[6]) {
    double sum = 0.0;
    HF_UNROLL
    for (int i = 0; i < 6; ++i) {
        sum += (double)weights[i] * vector[i];
    }
    return sum;
}

/* The share of a slot's burn that a row counts. */
static inline double share_in(const hf_leg *leg, int row, const hf_slot *slot) {
    if (row < MISS_ROWS || leg->fence_s[row - MISS_ROWS] >= slot->until_s) {
        return 1.0;
    }
    const double in_s = leg->fence_s[row - MISS_ROWS] - slot->from_s;
    return in_s > 0.0 ? in_s / (slot->until_s - slot->from_s) : 0.0;
}

typedef struct {
    const hf_leg *leg;
    const double *dual;
    int first_row; /* the fences that end in the present slot, up to next_row */
    int next_row;
    double ahead[6]; /* the multipliers of the elements, from all rows that end later */
    hf_costate costate;
} hf_prices;

void hf_prices_begin(hf_prices *prices, const hf_leg *leg, const double dual[HF_MAX_ROWS]);
void hf_prices_pass_fences(hf_prices *prices, const hf_slot *slot);

/* For each slot of a tour, in turn. */
HF_INLINE void primer_at(hf_prices *prices, const hf_slot *slot, double primer[3]) {
    if (prices->first_row < row_count(prices->leg) &&
        prices->leg->fence_s[prices->first_row - MISS_ROWS] <= slot->until_s) {
        hf_prices_pass_fences(prices, slot);
    }
    primer_of(slot, &prices->costate, primer);
}

typedef struct {
    double size_m;
    double worth; /* the length of its primer */
    double direction[3];
} hf_slot_burn;

/* Returns whether the slot burns. */
HF_INLINE bool burn_at(hf_prices *prices, const hf_slot *slot, hf_slot_burn *burn) {
    primer_at(prices, slot, burn->direction);
    const double squared = vec3_dot(burn->direction, burn->direction);
    burn->size_m = 0.0;
    if (!(squared > 1.0 && slot->capacity_m > 0.0)) {
        return false;
    }
    burn->worth = sqrt(squared);
    vec3_scale(1.0 / burn->worth, burn->direction, burn->direction);
    const double free_m = prices->leg->gain_m * (burn->worth - 1.0);
    burn->size_m = slot->count * (free_m < slot->capacity_m ? free_m : slot->capacity_m);
    return burn->size_m > 0.0;
}

#endif
