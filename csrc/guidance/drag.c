/* Steering along the track by area alone.
 *
 * Drag changes da at a rate that is linear in the area, and da drives dlambda: a double integrator
 * with a bounded input. The law follows the curve from which most of that input can still stop it,
 * and which turns straight near the target. The rates at the two ends of the range are learned. */
#include "guidance/drag.h"

#include "common/events.h"
#include "estimation/drag_filter.h"
#include "guidance/laws.h"

enum { LEVELS = 32 };

/* The share of the input that the curve counts on. */
static const double BRAKING = 0.78;
/* In orbits: the time constants of the lead, its rate and the eccentricity vector, and the time
 * between orders. */
static const double LEAD_ORBITS = 0.9;
static const double RATE_ORBITS = 0.3;
static const double VECTOR_ORBITS = 12.0;
static const double ORDER_ORBITS = 1.0 / 8.0;

hf_drag_reach hf_drag_reach_of(const hf_drag_steering *drag, const hf_situation *now,
                               double sigmas) {
    const hf_drag_rates rates = hf_drag_filter_rates(&drag->filter, now, sigmas);
    const double shear_1_s = HF_SHEAR * now->n_rad_s;
    return (hf_drag_reach){-shear_1_s * rates.at_least_area_m_s,
                           -shear_1_s * rates.at_greatest_area_m_s};
}

hf_phase hf_phase_from(const hf_situation *now, const double target_m[6]) {
    const hf_elements deputy = hf_formation_deputy(&now->mean);
    return (hf_phase){
        now->mean.roe_m[HF_ROE_DLAMBDA] - target_m[HF_ROE_DLAMBDA],
        deputy.a_m * hf_along_track_rate_rad_s(&now->parameters->earth, &now->mean.chief, &deputy)};
}

/* The fastest way: a push at one end of the range, and then one at the other. */
typedef struct {
    double push_m_s2[2];
    double length_s[2];
} bang_bang;

static bool is_two_sided(hf_drag_reach reach) {
    return reach.least_m_s2 < 0.0 && reach.greatest_m_s2 > 0.0;
}

static double stopping_m(hf_drag_reach reach, double rate_m_s) {
    return -0.5 * square(rate_m_s) / (rate_m_s > 0.0 ? reach.least_m_s2 : reach.greatest_m_s2);
}

static bang_bang fastest_way(hf_drag_reach reach, hf_phase phase) {
    const bool goes_back = phase.lead_m + stopping_m(reach, phase.rate_m_s) > 0.0;
    const double first_m_s2 = goes_back ? reach.least_m_s2 : reach.greatest_m_s2;
    const double then_m_s2 = goes_back ? reach.greatest_m_s2 : reach.least_m_s2;
    const double peak_m_s =
        copysign(sqrt(fabs((square(phase.rate_m_s) - 2.0 * first_m_s2 * phase.lead_m) * then_m_s2 /
                           (first_m_s2 - then_m_s2))),
                 first_m_s2);
    return (bang_bang){{first_m_s2, then_m_s2},
                       {(peak_m_s - phase.rate_m_s) / first_m_s2, -peak_m_s / then_m_s2}};
}

double hf_least_phasing_s(hf_drag_reach reach, hf_phase phase) {
    const bang_bang way = fastest_way(reach, phase);
    return is_two_sided(reach) ? way.length_s[0] + way.length_s[1] : HUGE_VAL;
}

static hf_drag_reach counted_reach(const hf_drag_steering *drag, const hf_situation *now) {
    const hf_drag_reach reach = hf_drag_reach_of(drag, now, 0.0);
    return (hf_drag_reach){BRAKING * reach.least_m_s2, BRAKING * reach.greatest_m_s2};
}

double hf_drag_decay_m_s(const hf_drag_steering *drag, const hf_situation *now) {
    const hf_drag_parameters *table = &now->parameters->drag;
    const hf_drag_rates rates = hf_drag_filter_rates(&drag->filter, now, 0.0);
    const double share =
        ((drag->has_area ? drag->area_m2 : table->first_area_m2) - table->least_area_m2) /
        fmax(table->greatest_area_m2 - table->least_area_m2, 1e-12);
    return (1.0 - share) * rates.at_least_area_m_s + share * rates.at_greatest_area_m_s;
}

hf_coast hf_drag_stopping_place(const hf_drag_steering *drag, const hf_situation *now) {
    const hf_drag_reach reach = counted_reach(drag, now);
    const double rate_m_s = hf_phase_from(now, now->mean.roe_m).rate_m_s;
    hf_coast place = {.mean = now->mean, .time_s = now->time_s, .is_held = true};
    place.mean.roe_m[HF_ROE_DA] += rate_m_s / (HF_SHEAR * now->n_rad_s);
    place.mean.roe_m[HF_ROE_DLAMBDA] += is_two_sided(reach) ? stopping_m(reach, rate_m_s) : 0.0;
    return place;
}

hf_encounter hf_phasing_encounter(const hf_drag_steering *drag, const hf_situation *now,
                                  const double target_m[6]) {
    const hf_drag_reach reach = counted_reach(drag, now);
    const double stay_orbits = now->parameters->safety.horizon_orbits;
    hf_coast coast = present_coast(now);
    if (!is_two_sided(reach)) {
        return hf_any_encounter(now, &coast, stay_orbits);
    }
    const bang_bang way = fastest_way(reach, hf_phase_from(now, target_m));
    hf_encounter nearest = {HUGE_VAL, 0};
    /* The law takes out an error of da as it goes, so that adds no margin. */
    coast.sigma.da_m = 0.0;
    for (int leg = 0; leg <= 2; ++leg) {
        const double length_s = leg < 2 ? way.length_s[leg] : stay_orbits * now->orbit_s;
        coast.is_held = leg == 2;
        coast.decay_m_s = leg < 2 ? -way.push_m_s2[leg] / (HF_SHEAR * now->n_rad_s) : 0.0;
        const hf_encounter found = hf_any_encounter(now, &coast, length_s / now->orbit_s);
        nearest = found.range_m < nearest.range_m ? found : nearest;
        coast = hf_coast_later(now, &coast, coast.time_s + length_s);
    }
    return nearest;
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
    hf_drag_filter_update(&drag->filter, now,
                          drag->has_area ? drag->area_m2 : table->first_area_m2);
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
    guidance->drag.filter.started = false;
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
