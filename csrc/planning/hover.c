/* Hovering: a small impulse in each period, which leaves the deputy at its aim when the next is
 * due. */
#include "orbit/rtn.h"
#include "planning/manoeuvre.h"

/* The time in which an error is taken out. A shorter one spends fuel on noise. */
static const double RESPONSE_S = 100.0;

static void error_at(const hf_situation *now, const double aim_rtn_m[3], double time_s,
                     double error_m[3]) {
    double chief_eci[6];
    double offset_eci[6];
    hf_states_at(now, time_s, chief_eci, offset_eci);
    const hf_rtn_frame frame = hf_rtn_frame_of(chief_eci);
    rtn_resolve(&frame, offset_eci, error_m);
    vec_subtract(3, error_m, aim_rtn_m, error_m);
}

hf_proposal hf_hover(hf_manoeuvre *manoeuvre, const hf_situation *now) {
    const double step_s = now->parameters->step_s;
    const double burn_time_s = hf_burn_time_s(now, now->time_s);
    const double period_s = fmax(step_s * round(now->parameters->control.period_s / step_s),
                                 burn_time_s - now->time_s + step_s);
    double before_m[3];
    double after_m[3];
    double dv_rtn_m_s[3];
    error_at(now, manoeuvre->goal.aim_rtn_m, burn_time_s, before_m);
    error_at(now, manoeuvre->goal.aim_rtn_m, burn_time_s + period_s, after_m);
    vec3_combine(1.0 / period_s - 1.0 / fmax(RESPONSE_S, 2.0 * period_s), before_m, -1.0 / period_s,
                 after_m, dv_rtn_m_s);
    round_planned(dv_rtn_m_s);
    manoeuvre->due_time_s = now->time_s + period_s - 0.5 * step_s;
    return hf_propose(now, burn_time_s, dv_rtn_m_s, 0.0);
}

/* Hill's equations at rest, with the gradient and the change of the orbit's rate at perigee. */
double hf_hover_m_s2(const hf_situation *now, const double aim_rtn_m[3]) {
    const double e = hypot(now->mean.chief.ex, now->mean.chief.ey);
    const double gradient_1_s2 = square(now->n_rad_s) / (square(1.0 - e) * (1.0 - e));
    return gradient_1_s2 *
           hypot((3.0 + e) * fabs(aim_rtn_m[0]) + e * fabs(aim_rtn_m[1]), aim_rtn_m[2]);
}
