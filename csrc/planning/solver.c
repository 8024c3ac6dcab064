#include "planning/solver.h"

/* A warm start that has not converged in so many iterations is given up for a cold one. */
enum { WARM_ITERATIONS = 40, MAX_PINNINGS = 3 };

/* The primer's excess over one, were all the fuel spent in one slot: at first, and in the end. Near
 * the zone, burns that are more spread have smaller errors, and are found sooner. */
static const double FIRST_EXCESS = 1.0;
static const double LAST_EXCESS = 0.015;
static const double CONSTRAINED_EXCESS = 0.15;

/* The gain rises by this factor, each time that the Newton decrement is under this share of the
 * surplus. */
static const double SHARPENING = 6.0;
static const double NEAR = 0.2;

static double last_gain_m(const hf_transfer *transfer) {
    return transfer->fuel_m / (transfer->is_constrained ? CONSTRAINED_EXCESS : LAST_EXCESS);
}

static bool is_sharp(const hf_transfer *transfer) {
    return transfer->gain_m >= 0.5 * last_gain_m(transfer);
}

static void start_cold(hf_transfer *transfer) {
    const double none[HF_MAX_ROWS] = {0.0};
    vec_copy(HF_MAX_ROWS, none, transfer->dual);
    const double size_m = sqrt(vec_dot(6, transfer->wanted_m, transfer->wanted_m));
    transfer->gain_m = (transfer->slack_m + size_m / leverage(&transfer->grid)) / FIRST_EXCESS;
    transfer->fuel_m = 0.0;
}

/* From what each row gets to what it lacks, which is the gradient of the dual objective. Returns
 * its length. */
static double find_residual(hf_transfer *transfer, double residual_m[HF_MAX_ROWS]) {
    vec_subtract(row_count(transfer), transfer->wanted_m, residual_m, residual_m);
    transfer->miss_m = sqrt(vec_dot(MISS_ROWS, residual_m, residual_m));
    for (int row = 0; row < row_count(transfer); ++row) {
        residual_m[row] -= slack_of_m(transfer, row) * transfer->dual[row];
        const bool is_met = row >= MISS_ROWS && transfer->dual[row] == 0.0 && residual_m[row] < 0.0;
        residual_m[row] = is_met ? 0.0 : residual_m[row];
    }
    return sqrt(vec_dot(HF_MAX_ROWS, residual_m, residual_m));
}

/* Cholesky's method on the free rows. */
static bool solve_free_rows(const hf_transfer *transfer, const double *hessian_m, const int *rows,
                            int count, double *vector) {
    double factor[HF_TRIANGLE_SIZE]; /* its diagonal is inverted */
    if (count < 0 || count > HF_MAX_ROWS) {
        return false;
    }
    for (int i = 0; i < count; ++i) {
        const double *given_m = &hessian_m[place_in(rows[i], 0)];
        double *row = &factor[place_in(i, 0)];
        for (int j = 0; j < i; ++j) {
            const double *other = &factor[place_in(j, 0)];
            row[j] = (given_m[rows[j]] - vec_dot(j, row, other)) * other[j];
        }
        const double pivot =
            given_m[rows[i]] + slack_of_m(transfer, rows[i]) - vec_dot(i, row, row);
        if (!(pivot > 0.0)) {
            return false;
        }
        row[i] = 1.0 / sqrt(pivot);
        vector[i] = (vector[i] - vec_dot(i, row, vector)) * row[i];
    }
    for (int i = count - 1; i >= 0; --i) {
        const double *row = &factor[place_in(i, 0)];
        vector[i] *= row[i];
        for (int j = 0; j < i; ++j) {
            vector[j] -= row[j] * vector[i];
        }
    }
    return true;
}

/* Newton's direction. A constraint whose dual variable is zero, and would become negative, is
 * pinned there, and the direction is found again without it. Returns false if the Hessian is
 * singular. */
static bool find_direction(const hf_transfer *transfer, const double *hessian_m,
                           const double *residual_m, double direction[HF_MAX_ROWS]) {
    vec_copy(HF_MAX_ROWS, residual_m, direction);
    bool has_pinned = true;
    for (int pinning = 0; pinning < MAX_PINNINGS && has_pinned; ++pinning) {
        int rows[HF_MAX_ROWS];
        double found[HF_MAX_ROWS];
        int count = 0;
        for (int row = 0; row < row_count(transfer); ++row) {
            if (row < MISS_ROWS || transfer->dual[row] > 0.0 || direction[row] > 0.0) {
                rows[count] = row;
                found[count++] = residual_m[row];
            }
        }
        if (!solve_free_rows(transfer, hessian_m, rows, count, found)) {
            return false;
        }
        has_pinned = false;
        for (int i = 0; i < count; ++i) {
            const bool is_pinned =
                i >= MISS_ROWS && transfer->dual[rows[i]] == 0.0 && found[i] < 0.0;
            direction[rows[i]] = is_pinned ? 0.0 : found[i];
            has_pinned = has_pinned || is_pinned;
        }
    }
    return true;
}

/* One of Newton's iterations. Returns TRANSFER_UNSOLVED if there is to be another. */
static hf_transfer_status iterate(hf_planner_workspace *workspace, hf_pass *pass, bool is_last) {
    hf_transfer *transfer = &workspace->transfer;
    double residual_m[HF_MAX_ROWS] = {0.0};
    const hf_spending spent = hf_respond(pass, residual_m, workspace->hessian_m);
    transfer->fuel_m = spent.fuel_m;
    const double left_m = find_residual(transfer, residual_m);
    const double enough_m =
        0.5 * transfer->slack_m + fmin(1e-3 * transfer->fuel_m, 4.0 * transfer->slack_m);
    if (is_last || !isfinite(left_m) || (is_sharp(transfer) && left_m <= enough_m)) {
        return left_m <= 10.0 * transfer->slack_m + 0.05 * transfer->fuel_m ? TRANSFER_SOLVED
                                                                            : TRANSFER_FAILED;
    }
    double direction[HF_MAX_ROWS];
    if (!find_direction(transfer, workspace->hessian_m, residual_m, direction)) {
        return TRANSFER_FAILED;
    }
    const double rise_m = vec_dot(HF_MAX_ROWS, direction, residual_m);
    const double step = hf_search_line(pass, direction, rise_m, workspace->line);
    for (int row = 0; row < row_count(transfer); ++row) {
        const double next = transfer->dual[row] + step * direction[row];
        transfer->dual[row] = row >= MISS_ROWS && next <= 1e-9 * transfer->dual[row] ? 0.0 : next;
    }
    if (!is_sharp(transfer) && rise_m <= NEAR * spent.surplus_m) {
        transfer->gain_m = fmin(SHARPENING * transfer->gain_m, last_gain_m(transfer));
    }
    return TRANSFER_UNSOLVED;
}

void hf_solve_transfer(hf_planner_workspace *workspace, uint32_t max_iterations,
                       hf_planner_statistics *statistics) {
    hf_transfer *transfer = &workspace->transfer;
    const bool is_warm =
        transfer->status == TRANSFER_SOLVED && transfer->gain_m <= 20.0 * last_gain_m(transfer);
    if (!is_warm) {
        start_cold(transfer);
    } else if (transfer->is_constrained && transfer->fuel_m > 0.0) {
        transfer->gain_m = fmin(transfer->gain_m, 2.0 * last_gain_m(transfer));
    }
    hf_pass pass;
    hf_pass_begin(&pass, transfer);
    transfer->status = TRANSFER_UNSOLVED;
    const uint32_t most = max_iterations + (is_warm ? WARM_ITERATIONS : 0U);
    uint32_t done = 0;
    for (; done < most && transfer->status == TRANSFER_UNSOLVED; ++done) {
        if (is_warm && done == WARM_ITERATIONS) {
            start_cold(transfer);
        }
        transfer->status = iterate(workspace, &pass, done + 1U == most);
    }
    statistics->iterations += done;
    /* An iteration passes over the slots twice, and over the rows three times. */
    statistics->evaluations += done * (uint32_t)(2 * pass.slots.count + 3 * row_count(transfer));
}
