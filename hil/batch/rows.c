#include "batch.h"
#include "orbit/formation.h"

bool hil_has_useful_node(double i_rad) {
    const hf_elements chief = {.i_rad = i_rad};
    return hf_reference_for(&chief) == REFERENCE_NODE;
}

static hf_status map_pair(hil_pair_map map, const hf_earth *earth, const double *chief,
                          const double *input, double *output) {
    switch (map) {
    case HIL_ECI_TO_RTN:
        return hf_eci_to_rtn(chief, input, output);
    case HIL_RTN_TO_ECI:
        return hf_rtn_to_eci(chief, input, output);
    case HIL_TO_MEAN_ROE:
    case HIL_TO_OSCULATING_ROE:
        return hf_to_roe(earth, chief, input, map == HIL_TO_MEAN_ROE, output);
    case HIL_FROM_MEAN_ROE:
    case HIL_FROM_OSCULATING_ROE:
        return hf_from_roe(earth, chief, input, map == HIL_FROM_MEAN_ROE, output);
    case HIL_TO_MEAN_REGULAR:
    case HIL_TO_OSCULATING_REGULAR:
        return hf_to_stated(earth, chief, input, map == HIL_TO_MEAN_REGULAR, REFERENCE_X_AXIS,
                            output);
    case HIL_FROM_MEAN_REGULAR:
    case HIL_FROM_OSCULATING_REGULAR:
        return hf_from_stated(earth, chief, input, map == HIL_FROM_MEAN_REGULAR, REFERENCE_X_AXIS,
                              output);
    }
    return HF_ERROR_RANGE;
}

static hf_status to_classical(const hf_earth *earth, const double *state, double *row) {
    hf_elements elements;
    hf_classical classical;
    hf_status status = hf_state_to_elements(earth, state, &elements);
    if (status == HF_OK) {
        status = hf_elements_to_classical(&elements, &classical);
    }
    if (status == HF_OK) {
        row[0] = classical.a_m;
        row[1] = classical.e;
        row[2] = classical.i_rad;
        row[3] = classical.raan_rad;
        row[4] = classical.argp_rad;
        row[5] = classical.true_anomaly_rad;
    }
    return status;
}

static hf_status from_classical(const hf_earth *earth, const double *row, double *state) {
    const hf_classical classical = {row[0], row[1], row[2], row[3], row[4], row[5]};
    hf_elements elements;
    const hf_status status = hf_classical_to_elements(&classical, &elements);
    return status == HF_OK ? hf_elements_to_state(earth, &elements, state) : status;
}

static hf_status map_state(hil_state_map map, const hf_earth *earth, const double *input,
                           double *output) {
    switch (map) {
    case HIL_CHECK_ORBIT:
        return hf_orbit_check(earth, input);
    case HIL_TO_MEAN:
        return hf_osculating_to_mean(earth, input, output);
    case HIL_TO_OSCULATING:
        return hf_mean_to_osculating(earth, input, output);
    case HIL_TO_ELEMENTS:
        return to_classical(earth, input, output);
    case HIL_FROM_ELEMENTS:
        return from_classical(earth, input, output);
    }
    return HF_ERROR_RANGE;
}

hil_progress hil_map_pairs(hil_pair_map map, const hf_earth *earth, size_t count,
                           const double *chiefs, const double *inputs, double *outputs) {
    for (size_t row = 0; row < count; ++row) {
        const size_t at = 6 * row;
        const hf_status status = map_pair(map, earth, &chiefs[at], &inputs[at], &outputs[at]);
        if (status != HF_OK) {
            return (hil_progress){status, row};
        }
    }
    return (hil_progress){HF_OK, count};
}

hil_progress hil_map_states(hil_state_map map, const hf_earth *earth, size_t count,
                            const double *inputs, double *outputs) {
    for (size_t row = 0; row < count; ++row) {
        const hf_status status = map_state(map, earth, &inputs[6 * row], &outputs[6 * row]);
        if (status != HF_OK) {
            return (hil_progress){status, row};
        }
    }
    return (hil_progress){HF_OK, count};
}

hil_progress hil_propagate(hf_propagator *propagator, bool as_roe, size_t count,
                           const double *times_s, double *outputs) {
    for (size_t row = 0; row < count; ++row) {
        double *output = &outputs[6 * row];
        const hf_status status = as_roe ? hf_propagator_roe(propagator, times_s[row], output)
                                        : hf_propagator_state(propagator, times_s[row], output);
        if (status != HF_OK) {
            return (hil_progress){status, row};
        }
    }
    return (hil_progress){HF_OK, count};
}
