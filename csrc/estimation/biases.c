/* The relative filter augmented with constant sensor biases. They come last in the state, so the
 * factors of the first nine states propagate as if there were none. */
#include "estimation/extended.h"

enum { N = HF_RELATIVE_STATES, ALL = N + HF_BIAS_STATES };

#if IS_EXTENDED
void hf_start_biases(hf_relative_filter *filter, const hf_parameters *parameters) {
    const hf_bias_sigmas *given = &parameters->biases;
    const double sigmas[HF_BIAS_STATES] = {given->relative_position_m, given->relative_position_m,
                                           given->relative_position_m, given->range_m,
                                           given->range_rate_m_s,      given->bearing_rad,
                                           given->bearing_rad,         given->bearing_rad};
    _Static_assert(BIAS_BEARING + 3 == HF_BIAS_STATES, "each bias has an index");
    filter->has_biases = given->is_given;
    for (size_t index = 0; given->is_given && index < HF_BIAS_STATES; ++index) {
        filter->biases[index] =
            (hf_bias){.is_estimated = sigmas[index] > 0.0, .d = square(sigmas[index])};
    }
    /* The position that the filter starts from contains those biases. */
    for (size_t axis = 0; given->is_given && axis < 3; ++axis) {
        filter->d[STATE_POSITION + axis] +=
            4.0 * (square(given->relative_position_m) + square(given->range_m) +
                   square(given->bearing_rad) * vec3_dot(filter->state, filter->state));
    }
}
#endif

void hf_propagate_biases(hf_relative_filter *filter, const ud_transition *transition,
                         double decay) {
    for (size_t index = 0; index < HF_BIAS_STATES; ++index) {
        double *column = filter->biases[index].u;
        if (filter->biases[index].is_estimated) {
            ud_transform_column(transition, KINEMATIC_STATES, N, N + index, column, column);
            vec3_scale(decay, &column[STATE_EMPIRICAL], &column[STATE_EMPIRICAL]);
        }
    }
}

void hf_decorrelate_biases_from_empirical(hf_relative_filter *filter) {
    for (size_t index = 0; filter->has_biases && index < HF_BIAS_STATES; ++index) {
        double *empirical = &filter->biases[index].u[STATE_EMPIRICAL];
        vec3_scale(0.0, empirical, empirical);
    }
}

void hf_add_bias_errors(const hf_relative_filter *filter, const hf_rtn_frame *frame,
                        double covariance_rtn[6][6]) {
    for (size_t index = 0; index < HF_BIAS_STATES; ++index) {
        double error_rtn[6];
        hf_rtn_from_offset(frame, filter->biases[index].u, error_rtn);
        add_outer_product(filter->biases[index].d, error_rtn, covariance_rtn);
    }
}

double hf_extended_variance(const hf_relative_filter *filter, const double h[KINEMATIC_STATES]) {
    double variance = hf_row_variance(filter, h);
    for (size_t index = 0; filter->has_biases && index < HF_BIAS_STATES; ++index) {
        const hf_bias *bias = &filter->biases[index];
        variance += bias->d * square(vec_dot(KINEMATIC_STATES, h, bias->u));
    }
    return variance;
}

/* The augmented filter in the packed layout. Its first nine states are corrections, from zero. */
typedef struct {
    double state[ALL];
    double d[ALL];
    double u[ALL * (ALL - 1) / 2];
} augmented;

static hf_ud_filter pack(const hf_relative_filter *filter, augmented *all) {
    const size_t size = filter->has_biases ? ALL : N;
    double *column = all->u;
    for (size_t index = 0; index < size; column += index++) {
        const hf_bias *bias = index < N ? NULL : &filter->biases[index - N];
        all->state[index] = bias == NULL ? 0.0 : bias->value;
        all->d[index] = bias == NULL ? filter->d[index] : bias->d;
        vec_copy((int)index, bias == NULL ? &filter->u[index * N] : bias->u, column);
    }
    return (hf_ud_filter){size, all->state, all->d, all->u};
}

static void unpack(hf_ud_filter all, hf_relative_filter *filter) {
    const double *column = all.u;
    for (size_t index = 0; index < all.size; column += index++) {
        if (index < N) {
            filter->state[index] += all.state[index];
            filter->d[index] = all.d[index];
            vec_copy((int)index, column, &filter->u[index * N]);
        } else {
            filter->biases[index - N].value = all.state[index];
            filter->biases[index - N].d = all.d[index];
            vec_copy((int)index, column, filter->biases[index - N].u);
        }
    }
}

/* The memory of the biases is not checked while there are none. */
static hf_ud_filter augment(hf_relative_filter *filter, augmented *all) {
    for (size_t index = 0; !filter->has_biases && index < HF_BIAS_STATES; ++index) {
        filter->biases[index] = (hf_bias){0};
    }
    filter->has_biases = true;
    return pack(filter, all);
}

void hf_reset_bias(hf_relative_filter *filter, size_t index, double variance) {
    augmented storage;
    const hf_ud_filter all = augment(filter, &storage);
    filter->biases[index].is_estimated = true;
    hf_ud_reset_state(all, N + index, 0.0, variance);
    unpack(all, filter);
}

void hf_open_biases(hf_relative_filter *filter, hf_bias_span span, double variance) {
    augmented storage;
    const hf_ud_filter all = augment(filter, &storage);
    for (size_t index = span.first; index < span.first + span.count; ++index) {
        filter->biases[index].is_estimated = true;
        hf_ud_add_state_noise(all, N + index, variance);
    }
    unpack(all, filter);
}

/* As by a measurement of each that is all but exact. */
void hf_close_biases(hf_relative_filter *filter, hf_bias_span span) {
    augmented storage;
    const hf_ud_filter all = pack(filter, &storage);
    for (size_t index = N + span.first; index < N + span.first + span.count; ++index) {
        hf_ud_update_state(all, index, 0.0, 1e-12 * hf_ud_covariance(all, index, index) + UD_KNOWN);
    }
    unpack(all, filter);
    filter->has_biases = false;
    for (size_t index = 0; index < HF_BIAS_STATES; ++index) {
        if (index - span.first < span.count) {
            filter->biases[index] = (hf_bias){0};
        }
        filter->has_biases = filter->has_biases || filter->biases[index].is_estimated;
    }
}

void hf_size_biases(const hf_relative_filter *filter, hf_bias_span span, double sums[2]) {
    const size_t end = span.first + span.count;
    sums[0] = sums[1] = 0.0;
    for (size_t index = span.first; index < end && index < HF_BIAS_STATES; ++index) {
        sums[0] += square(filter->biases[index].value);
        sums[1] += filter->biases[index].d;
        for (size_t later = index + 1; later < HF_BIAS_STATES; ++later) {
            sums[1] += filter->biases[later].d * square(filter->biases[later].u[N + index]);
        }
    }
}

static hf_sparse_row sparse_row_of(const hf_relative_filter *filter, const hf_row *row) {
    hf_sparse_row found = {.value = row->innovation, .variance = row->variance};
    for (size_t state = 0; state < KINEMATIC_STATES; ++state) {
        add_term(&found, state, row->h[state]);
    }
    for (size_t axis = 0; filter->has_biases && axis < 3; ++axis) {
        const size_t index = row->first_bias + axis;
        if (index < HF_BIAS_STATES && filter->biases[index].is_estimated) {
            add_term(&found, N + index, row->bias_slopes[axis]);
        }
    }
    return found;
}

void hf_update_extended(hf_navigation *navigation, const hf_parameters *parameters,
                        const hf_row *rows, int count, hf_gate *gate) {
    hf_relative_filter *filter = &navigation->relative;
    augmented storage;
    const hf_ud_filter all = pack(filter, &storage);
    for (int index = 0; index < count; ++index) {
        const hf_sparse_row row = sparse_row_of(filter, &rows[index]);
        gate_test(gate, hf_ud_residual(all, &row), hf_ud_row_variance(all, &row), row.variance);
    }
    if (!gate_passed(gate) || gate->only_tests) {
        return;
    }
    for (int index = 0; index < count; ++index) {
        hf_sparse_row row = sparse_row_of(filter, &rows[index]);
        row.variance = counted_noise(gate, row.variance);
        gate->nis_sum += hf_ud_update(all, &row);
    }
    gate->nis_count = count;
    gate->finds_failed_burn = IS_EXTENDED && probes_burns(parameters) && hf_test_probes(all);
    if (IS_EXTENDED && is_angles_only(parameters)) {
        hf_map_angles_only_update(filter->state, all);
    } else if (IS_EXTENDED && is_partial(parameters)) {
        const hf_rtn_frame frame = hf_rtn_frame_of(navigation->chief.state_eci);
        hf_map_range_only_update(&frame, filter->state, all);
    }
    unpack(all, filter);
}

double hf_extended_sigmas(const hf_relative_filter *filter, bool is_angles_only, double sigmas[2]) {
    augmented storage;
    const hf_ud_filter all = pack(filter, &storage);
    hf_sparse_row range = {.variance = 1e-12, .states = {0, 1, 2}, .count = 3};
    vec3_scale(1.0 / vec3_dot(filter->state, filter->state), filter->state, range.slopes);
    const double variance = is_angles_only ? hf_ud_row_variance(all, &range) + range.variance : 0.0;
    if (is_angles_only) {
        (void)hf_ud_update(all, &range);
    }
    for (size_t block = 0; block < 2; ++block) {
        double sum = 0.0;
        for (size_t index = 3 * block; index < 3 * block + 3; ++index) {
            sum += hf_ud_covariance(all, index, index);
        }
        sigmas[block] = sqrt(sum);
    }
    return sqrt(variance);
}
