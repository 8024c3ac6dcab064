/* Steering along the track by area alone.
 *
 * Drag changes da at a rate that is linear in the area, and da drives dlambda: a double integrator
 * with a bounded input. The law follows the curve from which most of that input can still stop it,
 * and which turns straight near the target. The rates at the two ends of the range are learned. */
#include "control/drag.h"

#include "common/events.h"
#include "control/laws.h"

enum { DA = 0, AT_LEAST = 1, AT_GREATEST = 2, STATES = 3, LEVELS = 32 };

/* One sigma of the density and of the balance, as shares, at first. */
static const double DENSITY_ERROR = 0.7;
static const double BALANCE_ERROR = 0.1;
/* The air is uneven round an orbit, by this share; and changes by as much in so many orbits. */
static const double UNEVEN = 0.08;
static const double MEMORY_ORBITS = 300.0;
/* The share of the input that the curve counts on. */
static const double BRAKING = 0.78;
/* In orbits: the time constants of the lead, its rate and the eccentricity vector, and the time
 * between orders. */
static const double LEAD_ORBITS = 0.9;
static const double RATE_ORBITS = 0.3;
static const double VECTOR_ORBITS = 12.0;
static const double ORDER_ORBITS = 1.0 / 8.0;

static size_t at(size_t row, size_t column) {
    return row > column ? row * (row + 1) / 2 + column : column * (column + 1) / 2 + row;
}

static void add_doubt(hf_drag_steering *drag, double least_m_s, double greatest_m_s) {
    drag->covariance[at(AT_LEAST, AT_LEAST)] += square(least_m_s);
    drag->covariance[at(AT_GREATEST, AT_LEAST)] += least_m_s * greatest_m_s;
    drag->covariance[at(AT_GREATEST, AT_GREATEST)] += square(greatest_m_s);
}

/* The rates are all zero until they have been given a prior. */
static hf_drag_steering with_prior(const hf_drag_steering *known, const hf_situation *now) {
    const hf_drag_parameters *table = &now->parameters->drag;
    hf_drag_steering drag = *known;
    if (drag.covariance[at(AT_LEAST, AT_LEAST)] == 0.0) {
        const double gain_m_s = 2.0 * table->braking_1_m_s2 / now->n_rad_s;
        const double offset_m_s = BALANCE_ERROR * gain_m_s * table->balance_area_m2;
        drag.state[AT_LEAST] = gain_m_s * (table->balance_area_m2 - table->least_area_m2);
        drag.state[AT_GREATEST] = gain_m_s * (table->balance_area_m2 - table->greatest_area_m2);
        add_doubt(&drag, DENSITY_ERROR * drag.state[AT_LEAST],
                  DENSITY_ERROR * drag.state[AT_GREATEST]);
        add_doubt(&drag, offset_m_s, offset_m_s);
    }
    return drag;
}

static double share_of_range(const hf_drag_steering *drag, const hf_drag_parameters *table) {
    const double area_m2 = drag->has_area ? drag->area_m2 : table->first_area_m2;
    return (area_m2 - table->least_area_m2) /
           fmax(table->greatest_area_m2 - table->least_area_m2, 1e-12);
}

static void predict(hf_drag_steering *drag, const hf_situation *now) {
    const double interval_s = now->time_s - drag->time_s;
    const double share = share_of_range(drag, &now->parameters->drag);
    const double row[STATES] = {1.0, (1.0 - share) * interval_s, share * interval_s};
    double moved[STATES] = {0.0};
    for (size_t i = 0; i < STATES; ++i) {
        for (size_t j = 0; j < STATES; ++j) {
            moved[i] += row[j] * drag->covariance[at(i, j)];
        }
    }
    const double change_m = vec_dot(2, &row[AT_LEAST], &drag->state[AT_LEAST]);
    const double span_m_s = fabs(drag->state[AT_LEAST] - drag->state[AT_GREATEST]);
    const double wander = sqrt(interval_s / (MEMORY_ORBITS * now->orbit_s));
    drag->state[DA] += change_m;
    drag->covariance[at(DA, DA)] =
        vec3_dot(row, moved) + square(UNEVEN * span_m_s) * now->orbit_s * interval_s;
    drag->covariance[at(DA, AT_LEAST)] = moved[AT_LEAST];
    drag->covariance[at(DA, AT_GREATEST)] = moved[AT_GREATEST];
    add_doubt(drag, wander * drag->state[AT_LEAST], wander * drag->state[AT_GREATEST]);
    add_doubt(drag, 0.05 * wander * span_m_s, 0.05 * wander * span_m_s);
}

static void learn(hf_drag_steering *drag, const hf_situation *now) {
    const double measured_m = now->mean.roe_m[HF_ROE_DA];
    const double noise_m2 =
        square(3.0 * now->sigma.da_m) + square(1e-5) * vec_dot(6, now->mean.roe_m, now->mean.roe_m);
    *drag = with_prior(drag, now);
    if (drag->started) {
        predict(drag, now);
        const double column[STATES] = {drag->covariance[at(DA, DA)],
                                       drag->covariance[at(DA, AT_LEAST)],
                                       drag->covariance[at(DA, AT_GREATEST)]};
        const double variance_m2 = column[DA] + noise_m2;
        vec3_combine(1.0, drag->state, (measured_m - drag->state[DA]) / variance_m2, column,
                     drag->state);
        for (size_t i = 0; i < STATES; ++i) {
            for (size_t j = 0; j <= i; ++j) {
                drag->covariance[at(i, j)] -= column[i] * column[j] / variance_m2;
            }
        }
    } else {
        drag->state[DA] = measured_m;
        drag->covariance[at(DA, DA)] = noise_m2;
        drag->covariance[at(DA, AT_LEAST)] = drag->covariance[at(DA, AT_GREATEST)] = 0.0;
    }
    drag->started = true;
    drag->time_s = now->time_s;
}

hf_drag_reach hf_drag_reach_of(const hf_drag_steering *drag, const hf_situation *now,
                               double sigmas) {
    const hf_drag_steering known = with_prior(drag, now);
    const double shear_1_s = HF_SHEAR * now->n_rad_s;
    return (hf_drag_reach){
        -shear_1_s *
            (known.state[AT_LEAST] + sigmas * sqrt(fabs(known.covariance[at(AT_LEAST, AT_LEAST)]))),
        -shear_1_s * (known.state[AT_GREATEST] -
                      sigmas * sqrt(fabs(known.covariance[at(AT_GREATEST, AT_GREATEST)])))};
}

hf_phase hf_phase_from(const hf_situation *now, const double target_m[6]) {
    const hf_elements deputy = hf_formation_deputy(&now->mean);
    return (hf_phase){
        now->mean.roe_m[HF_ROE_DLAMBDA] - target_m[HF_ROE_DLAMBDA],
        deputy.a_m * hf_along_track_rate_rad_s(&now->parameters->earth, &now->mean.chief, &deputy)};
}

double hf_least_phasing_s(hf_drag_reach reach, hf_phase phase) {
    if (!(reach.least_m_s2 < 0.0 && reach.greatest_m_s2 > 0.0)) {
        return HUGE_VAL;
    }
    const double stopping_m_s2 = phase.rate_m_s > 0.0 ? -reach.least_m_s2 : -reach.greatest_m_s2;
    const bool goes_back = phase.lead_m + 0.5 * square(phase.rate_m_s) / stopping_m_s2 > 0.0;
    const double first_m_s2 = goes_back ? -reach.least_m_s2 : reach.greatest_m_s2;
    const double then_m_s2 = goes_back ? reach.greatest_m_s2 : -reach.least_m_s2;
    const double sign = goes_back ? -1.0 : 1.0;
    const double peak_m_s =
        sqrt(fabs((square(phase.rate_m_s) - 2.0 * sign * first_m_s2 * phase.lead_m) * then_m_s2 /
                  (first_m_s2 + then_m_s2)));
    return (peak_m_s - sign * phase.rate_m_s) / first_m_s2 + peak_m_s / then_m_s2;
}

static double wanted_m_s2(hf_drag_reach reach, hf_phase phase, double orbit_s) {
    const double sign = copysign(1.0, phase.lead_m);
    const double span_m_s2 = reach.greatest_m_s2 - reach.least_m_s2;
    const double braking_m_s2 =
        BRAKING * fmax(sign > 0.0 ? reach.greatest_m_s2 : -reach.least_m_s2, 0.01 * span_m_s2);
    const double corner_m_s = braking_m_s2 * LEAD_ORBITS * orbit_s;
    const double root_m_s = sqrt(2.0 * braking_m_s2 * fabs(phase.lead_m) + square(corner_m_s));
    return (-sign * (root_m_s - corner_m_s) - phase.rate_m_s) / (RATE_ORBITS * orbit_s) -
           phase.rate_m_s * braking_m_s2 / root_m_s;
}

/* More drag on one side of the orbit than on the other moves the eccentricity vector. */
static double rounding_m_s2(const hf_situation *now, double spare_m_s2) {
    const double *roe_m = now->mean.roe_m;
    const double latitude_rad = now->mean.chief.mean_latitude_rad + HF_PI * ORDER_ORBITS;
    const double error_m = (roe_m[HF_ROE_DEX] - now->target_roe_m[HF_ROE_DEX]) * cos(latitude_rad) +
                           (roe_m[HF_ROE_DEY] - now->target_roe_m[HF_ROE_DEY]) * sin(latitude_rad);
    const double wanted = 3.0 * now->n_rad_s * error_m / (VECTOR_ORBITS * now->orbit_s);
    return fmin(fmax(wanted, -spare_m_s2), spare_m_s2);
}

static hf_proposal step(hf_guidance *guidance, const hf_situation *now, hf_output *output) {
    const hf_drag_parameters *table = &now->parameters->drag;
    hf_drag_steering *drag = &guidance->drag;
    learn(drag, now);
    drag->due_time_s = now->time_s + ORDER_ORBITS * now->orbit_s;
    const hf_drag_reach reach = hf_drag_reach_of(drag, now, 0.0);
    const double wanted = wanted_m_s2(reach, hf_phase_from(now, now->target_roe_m), now->orbit_s);
    const double spare_m_s2 =
        fmax(fmin(wanted - reach.least_m_s2, reach.greatest_m_s2 - wanted), 0.0);
    const double share = (wanted + rounding_m_s2(now, spare_m_s2) - reach.least_m_s2) /
                         (reach.greatest_m_s2 - reach.least_m_s2);
    if (!(reach.greatest_m_s2 > reach.least_m_s2)) {
        return (hf_proposal){0}; /* there is no air to steer by */
    }
    const double level = round(LEVELS * fmin(fmax(share, 0.0), 1.0)) / LEVELS;
    const double area_mm2 = round(
        1e6 * (table->least_area_m2 + level * (table->greatest_area_m2 - table->least_area_m2)));
    if (!drag->has_area || area_mm2 / 1e6 != drag->area_m2) {
        drag->has_area = output->has_area = true;
        drag->area_m2 = output->area_m2 = area_mm2 / 1e6;
        raise_event(output, HF_EVENT_AREA_ORDERED, (uint32_t)area_mm2);
    }
    return (hf_proposal){0};
}

/* What it has learned of the air outlives an estimate. */
static void reset(hf_guidance *guidance, const hf_situation *now) {
    guidance->drag.started = false;
    guidance->drag.due_time_s = now->time_s;
}

static bool is_due(const hf_guidance *guidance, const hf_parameters *parameters, double time_s) {
    (void)parameters;
    return time_s >= guidance->drag.due_time_s;
}

static const hf_law_model MODEL = {
    .aim = AIM_ALONG_TRACK,
    .needs_no_burn = true,
    .reset = reset,
    .is_due = is_due,
    .step = step,
};

const hf_law_model *hf_differential_drag_law(void) { return &MODEL; }
