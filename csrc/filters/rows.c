/* The relative filter's update, from any sensor's linearised rows. */
#include "extended/extended.h"
#include "filters/filters.h"

enum { N = HF_RELATIVE_STATES };

double hf_row_variance(const hf_relative_filter *filter, const double h[UD_KINEMATIC]) {
    double f[N];
    ud_project(N, filter->u, h, f);
    return ud_variance(N, filter->d, f);
}

static void refer_to_present(const hf_past *past, hf_row *row) {
    double h[UD_KINEMATIC];
    for (int state = 0; state < UD_KINEMATIC; ++state) {
        h[state] = vec_dot(UD_KINEMATIC, row->h, past->transition.column[state]);
    }
    vec_copy(UD_KINEMATIC, h, row->h);
    row->variance += past->burn_variance_m2_s2 * vec3_dot(&h[STATE_VELOCITY], &h[STATE_VELOCITY]);
}

void hf_update_rows(hf_navigation *navigation, const hf_parameters *parameters, const hf_past *past,
                    hf_row *rows, int count, hf_gate *gate) {
    hf_relative_filter *filter = &navigation->relative;
    for (int i = 0; past != NULL && i < count; ++i) {
        refer_to_present(past, &rows[i]);
    }
    if (IS_EXTENDED && (has_biases(filter) || is_partial(parameters))) {
        hf_update_extended(navigation, parameters, rows, count, gate);
        return;
    }
    for (int i = 0; i < count; ++i) {
        gate_test(gate, rows[i].innovation, hf_row_variance(filter, rows[i].h) + rows[i].variance);
    }
    if (!gate_passed(gate) || gate->only_tests) {
        return;
    }
    double predicted[UD_KINEMATIC];
    vec_copy(UD_KINEMATIC, filter->state, predicted);
    for (int i = 0; i < count; ++i) {
        double innovation = rows[i].innovation;
        for (int k = 0; k < UD_KINEMATIC; ++k) {
            innovation -= rows[i].h[k] * (filter->state[k] - predicted[k]);
        }
        double f[N];
        ud_project(N, filter->u, rows[i].h, f);
        gate->nis_sum +=
            ud_update(N, filter->u, filter->d, filter->state, f, 0, innovation, rows[i].variance);
    }
    gate->nis_count = count;
}
