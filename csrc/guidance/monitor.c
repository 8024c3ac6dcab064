/* A law that is working spends fuel to shrink its error. One that does the opposite, orbit after
 * orbit, has met a thruster, a sensor or a force that it was not made for. */
#include "common/events.h"
#include "estimation/filters.h"

#include "guidance/manoeuvre.h"

enum { STRIKES = 3 };

static const double GROWTH = 1.15;
/* An error within this many of the impulsive law's bands is ordinary for any law. */
static const double ORDINARY_BANDS = 5.0;
/* A change of da by drag that no plan allowed for, which excuses that plan. */
static const double UNPLANNED_M = 20.0;

/* Of whatever the law keeps: the drift in an orbit, the drift law's two elements, or all of
 * them. */
static double error_m(const hf_situation *now) {
    const hf_law_model *law = hf_law_of(now->parameters);
    if (law->aim == AIM_NONE) {
        const hf_roe_rates rates = hf_roe_rates_of(&now->parameters->earth, &now->mean.chief);
        return fabs(vec_dot(6, rates.row[HF_ROE_DLAMBDA], now->mean.roe_m)) * now->orbit_s;
    }
    double difference_m[6];
    vec_subtract(6, now->mean.roe_m, now->target_roe_m, difference_m);
    if (law->holds_da) {
        difference_m[HF_ROE_DEX] = 0.0;
        difference_m[HF_ROE_DEY] = 0.0;
    }
    return hf_size_m(&now->mean.chief, difference_m);
}

void hf_halt_law(hf_guidance *guidance, hf_output *output) {
    if (!guidance->monitor.has_stopped) {
        raise_event(output, HF_EVENT_LAW_STOPPED, 0);
    }
    guidance->monitor.has_stopped = true;
}

/* A wrong burn looks like drag to the decay filter, so a thruster that is in doubt has no such
 * excuse. Nor has a command. */
bool hf_drag_is_to_blame(const hf_flight *flight) {
    const hf_guidance *guidance = &flight->guidance;
    const double unplanned_m = (guidance->decay.rate_m_s - guidance->monitor.planned_decay_m_s) *
                               (guidance->decay.time_s - guidance->manoeuvre.start_time_s);
    return !guidance->manoeuvre.must_arrive && !flight->navigation.burn_doubted &&
           !is_mistrusted(&flight->navigation) && fabs(unplanned_m) >= UNPLANNED_M;
}

void hf_monitor_law(hf_flight *flight, const hf_situation *now, hf_output *output) {
    hf_guidance *guidance = &flight->guidance;
    hf_monitor *monitor = &guidance->monitor;
    /* The planner's manoeuvres may go a long way round, and have a limit of fuel instead. What a
     * user's law is meant to do is not known. */
    if (guidance->activity != ACTIVITY_LAW || !law_is_at_work(guidance) ||
        now->parameters->control.law == HF_LAW_NONE ||
        now->parameters->control.law == HF_LAW_USER ||
        now->time_s < monitor->time_s + now->orbit_s) {
        return;
    }
    const double present_m = error_m(now);
    const bool is_large = present_m > ORDINARY_BANDS * hf_keeping_band_m(now, &guidance->decay);
    const bool has_spent = guidance->spent_m_s > monitor->spent_m_s && isfinite(monitor->time_s);
    monitor->time_s = now->time_s;
    monitor->spent_m_s = guidance->spent_m_s;
    if (!is_large || present_m < monitor->error_m / GROWTH) {
        monitor->strikes = 0;
        monitor->error_m = present_m;
    } else if (has_spent && present_m > GROWTH * monitor->error_m) {
        ++monitor->strikes;
        monitor->error_m = present_m;
    }
    if (monitor->strikes >= STRIKES) {
        hf_halt_law(guidance, output);
        hf_give_up(guidance, now, HF_REASON_NO_PROGRESS);
    }
}
