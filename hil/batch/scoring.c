/* The judge's passes over every sample of a run. */
#include <string.h>

#include "batch.h"
#include "math/vector.h"
#include "orbit/formation.h"
#include "orbit/short_period.h"

enum { DIFFERENCES = 7 };

size_t hil_mean_track(const hf_earth *earth, size_t count, const double *states, double *means,
                      hf_elements *elements) {
    /* Backward differences of the mean state less the osculating one. Their sum is the next. */
    double differences[DIFFERENCES][6] = {{0.0}};
    double foreseen[6] = {0.0};
    for (size_t row = 0; row < count; ++row) {
        const double *state = &states[6 * row];
        double *mean = &means[6 * row];
        vec_add(6, state, foreseen, mean);
        const bool has_mean = hf_orbit_check(earth, state) == HF_OK &&
                              (hf_mean_from_guess(earth, state, 1e-12, mean) == HF_OK ||
                               hf_osculating_to_mean(earth, state, mean) == HF_OK);
        if (!has_mean || hf_state_to_elements(earth, mean, &elements[row]) != HF_OK) {
            return row;
        }
        for (size_t i = 0; i < 6; ++i) {
            double difference = mean[i] - state[i];
            foreseen[i] = 0.0;
            for (size_t order = 0; order < DIFFERENCES; ++order) {
                const double last = differences[order][i];
                differences[order][i] = difference;
                foreseen[i] += difference;
                difference -= last;
            }
        }
    }
    return count;
}

static hf_reference reference_of(bool is_node) {
    return is_node ? REFERENCE_NODE : REFERENCE_X_AXIS;
}

size_t hil_relate_tracks(bool is_node, size_t count, const hf_elements *chiefs,
                         const hf_elements *deputies, double *roe_m) {
    size_t row = 0;
    for (; row < count && (!is_node || has_node(&chiefs[row])); ++row) {
        hf_state_roe(&chiefs[row], &deputies[row], reference_of(is_node), &roe_m[6 * row]);
    }
    return row;
}

size_t hil_place_track(const hf_earth *earth, bool is_node, size_t count, const hf_elements *chiefs,
                       const double *roe_m, double *states) {
    const hf_reference reference = reference_of(is_node);
    for (size_t row = 0; row < count; ++row) {
        const hf_elements *chief = &chiefs[row];
        const hf_elements deputy = hf_stated_deputy(chief, &roe_m[6 * row], reference);
        if ((is_node && !has_node(chief)) || !hf_can_be_stated(chief, &roe_m[6 * row], reference) ||
            hf_state_of(earth, &deputy, true, &states[6 * row]) != HF_OK) {
            return row;
        }
    }
    return count;
}

/* By elimination without pivots, which is stable for a covariance. */
static double weigh_error(const double *error, const double *covariance) {
    double rows[6][7];
    for (size_t i = 0; i < 6; ++i) {
        memcpy(rows[i], &covariance[6 * i], 6 * sizeof(double));
        rows[i][6] = error[i];
    }
    double sum = 0.0;
    HF_UNROLL
    for (size_t pivot = 0; pivot < 6; ++pivot) {
        const double inverse = 1.0 / rows[pivot][pivot];
        sum += rows[pivot][6] * rows[pivot][6] * inverse;
        HF_UNROLL
        for (size_t i = pivot + 1; i < 6; ++i) {
            HF_UNROLL
            for (size_t j = i; j < 7; ++j) {
                rows[i][j] -= rows[pivot][i] * inverse * rows[pivot][j];
            }
        }
    }
    return sum;
}

void hil_weigh_errors(size_t count, const double *errors, const double *covariances,
                      double *weighted) {
    for (size_t row = 0; row < count; ++row) {
        weighted[row] = weigh_error(&errors[6 * row], &covariances[36 * row]);
    }
}

hil_progress hil_check_estimates(size_t count, const link_telemetry *samples, const double *chiefs,
                                 const double *deputies, const hil_navigation_channels *channels) {
    for (size_t row = 0; row < count; ++row) {
        const hf_estimate *estimate = &samples[row].estimate;
        const size_t at = 6 * row;
        double error_rtn[6];
        for (size_t i = 0; i < 6; ++i) {
            channels->estimated_eci[at + i] = (double)NAN;
            channels->sigma_rtn[at + i] = sqrt(estimate->covariance_rtn[i][i]);
        }
        hf_status status = hf_eci_to_rtn(&chiefs[at], &deputies[at], &channels->true_rtn[at]);
        if (status == HF_OK && isfinite(estimate->relative_rtn[0])) {
            status = hf_rtn_to_eci(estimate->chief_eci, estimate->relative_rtn,
                                   &channels->estimated_eci[at]);
        }
        if (status != HF_OK) {
            return (hil_progress){status, row};
        }
        vec_copy(6, estimate->relative_rtn, &channels->estimated_rtn[at]);
        vec_copy(6, estimate->chief_eci, &channels->estimated_chief_eci[at]);
        vec_copy(3, estimate->empirical_rtn_m_s2, &channels->empirical_rtn_m_s2[3 * row]);
        vec_subtract(6, estimate->relative_rtn, &channels->true_rtn[at], error_rtn);
        channels->nees[row] = weigh_error(error_rtn, (const double *)estimate->covariance_rtn);
    }
    return (hil_progress){HF_OK, count};
}

/* How many of some rising times are before one. */
static size_t count_before(size_t count, const double *times_s, double time_s) {
    size_t before = 0;
    while (count > 0) {
        const size_t half = count / 2;
        const bool is_past = times_s[before + half] < time_s;
        before += is_past ? count - half : 0U;
        count = half;
    }
    return before;
}

/* What the kicks before a time have added to the state by then. */
static void kicked(const hil_path *path, double time_s, double state[6]) {
    const size_t at = 3 * count_before(path->kick_count, path->kick_times_s, time_s);
    vec_copy(3, &path->speeds_m_s[at], &state[3]);
    vec3_combine(time_s - path->times_s[0], &state[3], -1.0, &path->lags_m[at], state);
}

void hil_path_at(const hil_path *path, size_t count, const double *times_s, double *states) {
    for (size_t row = 0; row < count; ++row) {
        const size_t knot = count_before(path->knot_count - 2, &path->times_s[1], times_s[row]);
        double smooth[2][6];
        for (size_t end = 0; end < 2; ++end) {
            kicked(path, path->times_s[knot + end], smooth[end]);
            vec_subtract(6, &path->states[6 * (knot + end)], smooth[end], smooth[end]);
        }
        const double span_s = path->times_s[knot + 1] - path->times_s[knot];
        const double x = (times_s[row] - path->times_s[knot]) / span_s;
        double *state = &states[6 * row];
        kicked(path, times_s[row], state);
        for (size_t i = 0; i < 3; ++i) {
            const double chord_m_s = (smooth[1][i] - smooth[0][i]) / span_s;
            const double before = smooth[0][3 + i] - chord_m_s;
            const double after = smooth[1][3 + i] - chord_m_s;
            state[i] += smooth[0][i] +
                        x * span_s * (chord_m_s + (1.0 - x) * ((1.0 - x) * before - x * after));
            state[3 + i] +=
                chord_m_s + (1.0 - x) * (1.0 - 3.0 * x) * before - x * (2.0 - 3.0 * x) * after;
        }
    }
}
