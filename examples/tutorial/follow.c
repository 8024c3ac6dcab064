#include "hillframe/law.h"

static const double PI = 3.141592653589793;

bool hf_user_law(const hf_view *view, double memory[HF_LAW_MEMORY], hf_burn *burn) {
    if (view->time_s < memory[0]) {
        return false;
    }
    memory[0] = view->time_s + PI / view->n_rad_s; /* wait half an orbit */
    const double ahead_m = view->roe_m[1] - view->target_roe_m[1];
    const double raise_m = ahead_m / (3 * PI) - view->roe_m[0]; /* a higher orbit falls behind */
    *burn = (hf_burn){view->time_s, {0, view->n_rad_s * raise_m / 2, 0}};
    return true;
}
