#include "planning/duals.h"

void hf_duals_begin(hf_duals *duals, const hf_transfer *transfer, const double dual[HF_MAX_ROWS]) {
    *duals = (hf_duals){
        .transfer = transfer, .dual = dual, .first_row = MISS_ROWS, .next_row = MISS_ROWS};
    for (int row = 0; row < row_count(transfer); ++row) {
        vec6_add_scaled(dual[row], weights_of(transfer, row).of, duals->ahead);
    }
    duals->costate = hf_costate_of(&transfer->grid, duals->ahead);
}

void hf_duals_pass_constraints(hf_duals *duals, const hf_slot *slot) {
    const hf_transfer *transfer = duals->transfer;
    double multipliers[6];
    vec_copy(6, duals->ahead, multipliers);
    duals->first_row = duals->next_row;
    int row = duals->first_row;
    for (; row < row_count(transfer) && transfer->constraint_s[row - MISS_ROWS] <= slot->until_s;
         ++row) {
        vec6_add_scaled((share_in(transfer, row, slot) - 1.0) * duals->dual[row],
                        weights_of(transfer, row).of, multipliers);
        vec6_add_scaled(-duals->dual[row], weights_of(transfer, row).of, duals->ahead);
    }
    duals->next_row = row;
    duals->costate = hf_costate_of(&transfer->grid, multipliers);
}

void hf_pass_begin(hf_pass *pass, const hf_transfer *transfer) {
    hf_slots_begin(&pass->slots, &transfer->grid);
    hf_duals_begin(&pass->duals, transfer, transfer->dual);
}

void hf_pass_rewind(hf_pass *pass) {
    const hf_transfer *transfer = pass->duals.transfer;
    rewind_slots(&pass->slots);
    hf_duals_begin(&pass->duals, transfer, transfer->dual);
}

bool hf_pass_next(hf_pass *pass) {
    if (!hf_slots_next(&pass->slots)) {
        return false;
    }
    const hf_slot *slot = &pass->slots.slot;
    hf_slot_burn *burn = &pass->burn;
    primer_at(&pass->duals, slot, burn->direction);
    const double squared = vec3_dot(burn->direction, burn->direction);
    burn->size_m = 0.0;
    if (squared > 1.0 && slot->capacity_m > 0.0) {
        burn->worth = sqrt(squared);
        vec3_scale(1.0 / burn->worth, burn->direction, burn->direction);
        const double free_m = pass->duals.transfer->gain_m * (burn->worth - 1.0);
        burn->size_m = free_m < slot->capacity_m ? free_m : slot->capacity_m;
    }
    return true;
}
