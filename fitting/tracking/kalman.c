#include "fitting/tracking/kalman.h"

#include <cblas.h>
#include <string.h>

#include "core/base/linalg.h"
#include "core/base/number.h"
#include "fitting/ik/ball.h"
#include "fitting/ik/search.h"

/* Metres. Only its ratio to the jerks shapes the motion; its size sets the markers' gates. */
static const double MARKER_NOISE = 0.004;

/* Deviations in radians or metres, and the same a second and a second squared: of a state that is
 * just found, and of one that nothing is known of. */
static const double FRESH[3] = {0.1, 3, 20}, UNKNOWN[3] = {0.7, 12, 3000};

static void copy(double *to, const double *from, ptrdiff_t count) {
    memcpy(to, from, (size_t)count * sizeof *to);
}

/* `step` is [size]. */
static void advance(const dm_kalman *f, const double *from, const double *step, double *to) {
    const dm_skeleton *skeleton = f->solver.skeleton;
    double *steps = f->solver.step;
    for (int c = 0; c < skeleton->coordinate_count; c++) {
        steps[c] = f->slots[c] == DM_NONE ? 0 : step[f->slots[c]];
        to[c] = from[c] + steps[c];
    }
    for (int b = 1; b < skeleton->body_count; b++)
        if (f->solver.is_ball[b])
            dm_ball_step(&skeleton->bodies[b].joint, from, steps, to);
    dm_skeleton_apply_couplings(skeleton, to);
}

static void place_estimate(dm_kalman *f) {
    const dm_skeleton *skeleton = f->solver.skeleton;
    dm_kinematics_update(skeleton, f->estimate, &f->solver.kinematics);
    for (int b = 1; b < skeleton->body_count; b++)
        if (f->solver.is_ball[b])
            dm_ball_set_twists(skeleton, b, &f->solver.kinematics);
    dm_drivers_update(&f->solver.drivers, skeleton, f->estimate);
}

static void estimate_by_prediction(dm_kalman *f) {
    ptrdiff_t n = f->size;
    copy(f->estimate, f->pose, f->solver.skeleton->coordinate_count);
    for (ptrdiff_t i = 0; i < n; i++)
        copy(f->doubts + i * n, f->covariance + i * 3 * n, n);
    place_estimate(f);
}

/* Sets `information`, and in `pull` the slope of the frame's log-likelihood, at the estimate. */
static void linearise(dm_kalman *f, dm_ik_frame frame) {
    const dm_sparse *hessian = &f->solver.hessian;
    ptrdiff_t n = f->size;
    dm_ik_linearise(&f->solver, frame, f->estimate);
    double scale = f->solver.total_weight / (MARKER_NOISE * MARKER_NOISE);
    memset(f->information, 0, (size_t)(n * n) * sizeof *f->information);
    for (ptrdiff_t i = 0; i < n; i++) {
        int c = f->coordinates[i];
        f->pull[i] = -scale * f->solver.gradient[c];
        for (int at = hessian->starts[c]; at < hessian->starts[c + 1]; at++) {
            ptrdiff_t j = f->slots[hessian->columns[at]];
            if (j != DM_NONE)
                f->information[i * n + j] = f->information[j * n + i] = scale * hessian->values[at];
        }
    }
}

/* A third-order filter's corner is where the jerk's noise, thrice integrated, meets that of the
 * measurement. So a coordinate that the markers show poorly gets more of it. */
static dm_status set_jerks(dm_kalman *f, double bandwidth, dm_error *error) {
    const double vaguest = 0.15, bend = 0.5; /* radians */
    DM_SCRATCH(scratch);
    const dm_skeleton *skeleton = f->solver.skeleton;
    dm_vec3 *targets;
    ptrdiff_t n = f->size;
    DM_ALLOC(targets, skeleton->marker_count, &scratch, error);
    dm_skeleton_default_pose(skeleton, f->estimate);
    for (int c = 0; c < skeleton->coordinate_count;
         c++) /* straight limbs would hide their twists */
        if (f->slots[c] != DM_NONE && isfinite(f->solver.ranges.lower[c]) &&
            skeleton->coordinates[c].type == DM_ROTATIONAL)
            f->estimate[c] += dm_clamp((f->solver.ranges.lower[c] + f->solver.ranges.upper[c]) / 2 -
                                           f->estimate[c],
                                       -bend, bend);
    dm_skeleton_apply_couplings(skeleton, f->estimate);
    linearise(f, (dm_ik_frame){targets, f->solver.goals->marker_weights});
    for (ptrdiff_t i = 0; i < n; i++)
        f->information[i * n + i] += 1 / (vaguest * vaguest);
    if (!dm_cholesky(f->information, f->size))
        return DM_BAD_INPUT(error, "%s: its markers or joints are not finite; check the model",
                            skeleton->name);
    dm_invert_cholesky(f->information, f->size);
    for (ptrdiff_t i = 0; i < n; i++)
        f->jerks[i] = pow(2 * DM_PI * bandwidth, 3) * sqrt(f->information[i * n + i]);
    return DM_OK;
}

dm_status dm_kalman_create(dm_kalman *filter, const dm_skeleton *skeleton, const dm_ik_goals *goals,
                           double bandwidth, dm_arena *arena, dm_error *error) {
    dm_kalman *f = filter;
    size_t count = (size_t)skeleton->coordinate_count;
    *f = (dm_kalman){.bandwidth = bandwidth, .period = INFINITY};
    DM_TRY(dm_ik_solver_create(&f->solver, skeleton, goals, arena, error));
    DM_ALLOC(f->coordinates, count, arena, error);
    DM_ALLOC(f->slots, count, arena, error);
    for (int c = 0; c < skeleton->coordinate_count; c++) {
        bool is_free = !skeleton->coordinates[c].locked && !skeleton->coordinates[c].dependent;
        f->slots[c] = is_free ? f->size : DM_NONE;
        f->coordinates[f->size] = c;
        f->size += is_free;
    }
    DM_ALLOC(f->last_on_path, skeleton->body_count, arena, error);
    for (int b = 0; b < skeleton->body_count; b++)
        f->last_on_path[b] = dm_ik_last_on_path(skeleton, b);
    if (f->size == 0)
        return DM_BAD_INPUT(error, "%s: no coordinate is free to move; unlock some",
                            skeleton->name);
    size_t n = (size_t)f->size;
    const struct {
        double **array;
        size_t size;
    } arrays[] = {{&f->pose, count},
                  {&f->estimate, count},
                  {&f->speeds, count},
                  {&f->accelerations, count},
                  {&f->nearby, count},
                  {&f->rates, 3 * n},
                  {&f->jerks, n},
                  {&f->scaled, n},
                  {&f->step, n},
                  {&f->pull, n},
                  {&f->doubts, n * n},
                  {&f->root, n * n},
                  {&f->information, n * n},
                  {&f->system, n * n},
                  {&f->work, n * n},
                  {&f->gains, 3 * n * n},
                  {&f->covariance, 9 * n * n}};
    for (int i = 0; i < DM_COUNT(arrays); i++)
        DM_ALLOC(*arrays[i].array, arrays[i].size, arena, error);
    DM_TRY(set_jerks(f, bandwidth, error));
    dm_skeleton_default_pose(skeleton, f->nearby);
    dm_kalman_restart(f, DM_GROUND, f->nearby);
    return DM_OK;
}

/* Scales a state's deviation, and keeps its correlations. */
static void scale_state(dm_kalman *f, ptrdiff_t index, double factor) {
    ptrdiff_t all = 3 * (ptrdiff_t)f->size;
    for (ptrdiff_t j = 0; j < all; j++) {
        f->covariance[index * all + j] *= factor;
        f->covariance[j * all + index] *= factor;
    }
}

void dm_kalman_restart(dm_kalman *filter, int limb, const double *pose) {
    dm_kalman *f = filter;
    const dm_skeleton *skeleton = f->solver.skeleton;
    ptrdiff_t n = f->size, all = 3 * n;
    for (int c = 0; c < skeleton->coordinate_count; c++)
        f->solver.candidate[c] = dm_skeleton_descends(skeleton, skeleton->coordinates[c].body, limb)
                                     ? pose[c]
                                     : f->pose[c];
    dm_ik_unwrap(&f->solver, NULL, f->solver.candidate);
    for (int c = 0; c < skeleton->coordinate_count; c++) {
        if (!dm_skeleton_descends(skeleton, skeleton->coordinates[c].body, limb))
            continue;
        f->pose[c] = f->solver.candidate[c];
        for (ptrdiff_t order = 0; order < 3 && f->slots[c] != DM_NONE; order++) {
            ptrdiff_t index = order * n + f->slots[c];
            for (ptrdiff_t j = 0; j < all; j++)
                f->covariance[index * all + j] = f->covariance[j * all + index] = 0;
            f->covariance[index * all + index] = FRESH[order] * FRESH[order];
            f->rates[index] = 0;
        }
    }
    estimate_by_prediction(f);
}

/* Equation 2, on `count` values a state that lie `stride` apart. */
static void carry(double *values, ptrdiff_t count, ptrdiff_t stride, double seconds) {
    double *restrict position = values, *restrict speed = values + stride,
                     *restrict acceleration = values + 2 * stride;
    for (ptrdiff_t i = 0; i < count; i++) {
        position[i] += seconds * (speed[i] + seconds / 2 * acceleration[i]);
        speed[i] += seconds * acceleration[i];
    }
}

/* A filter that is nearly as fast as its frames has little margin of gain, and the curvature that
 * Gauss-Newton leaves out then makes it ring. */
static double usable_bandwidth(const dm_kalman *f) {
    const double most_of_the_rate = 0.181;
    return fmin(f->bandwidth, most_of_the_rate / f->period);
}

static double lag_of(const dm_kalman *f) {
    return isinf(f->period) ? 0 : 1 / (DM_PI * usable_bandwidth(f));
}

/* Of a white jerk. The paper's equation 3 has the acceleration leap once a frame instead. */
static void add_noise(dm_kalman *f, double seconds) {
    ptrdiff_t n = f->size;
    const double effects[3] = {seconds * seconds / 2, seconds, 1},
                 narrowing = pow(usable_bandwidth(f) / f->bandwidth, 6);
    for (ptrdiff_t row = 0; row < 3; row++)
        for (ptrdiff_t column = 0; column < 3; column++) {
            double share = narrowing * effects[row] * effects[column] * seconds * f->period /
                           (double)(5 - row - column);
            for (ptrdiff_t i = 0; i < n; i++)
                f->covariance[(row * n + i) * 3 * n + column * n + i] +=
                    share * f->jerks[i] * f->jerks[i];
        }
}

/* The bounds must stay clear of the deviations that a seen coordinate has, or they would upset its
 * gains. */
static void bound_doubts(dm_kalman *f) {
    ptrdiff_t n = f->size, all = 3 * n;
    double span = 1 / (DM_PI * f->bandwidth);
    const double usual[3] = {0, 2 * span * span, 2 * span};
    for (ptrdiff_t index = 0; index < all; index++) {
        double deviation = sqrt(f->covariance[index * all + index]),
               most = fmax(UNKNOWN[index / n], usual[index / n] * f->jerks[index % n]);
        if (deviation > most)
            scale_state(f, index, most / deviation);
    }
}

void dm_kalman_predict(dm_kalman *filter, double seconds) {
    const double unseen = 0.12, coasting = 0.05; /* radians or metres of doubt; seconds */
    dm_kalman *f = filter;
    ptrdiff_t n = f->size, all = 3 * n;
    f->period =
        isinf(f->period) ? seconds : f->period * pow(dm_clamp(seconds / f->period, 0.5, 2), 0.2);
    f->elapsed = seconds;
    for (ptrdiff_t i = 0; i < n; i++) {
        double *speed = &f->rates[i], *acceleration = &f->rates[n + i];
        /* A limb that no marker holds would otherwise fly off along its parabola. */
        if (f->covariance[i * all + i] > unseen * unseen) {
            *speed *= exp(-seconds / coasting);
            *acceleration = 0;
        }
        f->step[i] = seconds * (*speed + seconds / 2 * *acceleration);
        *speed += seconds * *acceleration;
    }
    advance(f, f->pose, f->step, f->nearby);
    copy(f->pose, f->nearby, f->solver.skeleton->coordinate_count);
    carry(f->covariance, n * all, n * all, seconds);
    for (ptrdiff_t row = 0; row < all; row++)
        carry(f->covariance + row * all, n, n, seconds);
    add_noise(f, seconds);
    bound_doubts(f);
    estimate_by_prediction(f);
}

/* With the prediction's covariance L L', the system is I + L' information L, and `scaled` is the
 * step in units of L. `pull` must be the slope at the prediction. */
static bool solve_step(dm_kalman *f) {
    int n = f->size;
    copy(f->system, f->information, (ptrdiff_t)n * n);
    cblas_dtrmm(CblasRowMajor, CblasRight, CblasLower, CblasNoTrans, CblasNonUnit, n, n, 1, f->root,
                n, f->system, n);
    cblas_dtrmm(CblasRowMajor, CblasLeft, CblasLower, CblasTrans, CblasNonUnit, n, n, 1, f->root, n,
                f->system, n);
    for (ptrdiff_t i = 0; i < n; i++)
        f->system[i * n + i] += 1;
    if (!dm_cholesky(f->system, n))
        return false;
    copy(f->scaled, f->pull, n);
    cblas_dtrmv(CblasRowMajor, CblasLower, CblasTrans, CblasNonUnit, n, f->root, n, f->scaled, 1);
    cblas_dtrsv(CblasRowMajor, CblasLower, CblasNoTrans, CblasNonUnit, n, f->system, n, f->scaled,
                1);
    cblas_dtrsv(CblasRowMajor, CblasLower, CblasTrans, CblasNonUnit, n, f->system, n, f->scaled, 1);
    copy(f->step, f->scaled, n);
    cblas_dtrmv(CblasRowMajor, CblasLower, CblasNoTrans, CblasNonUnit, n, f->root, n, f->step, 1);
    return true;
}

/* A limit that the step crosses becomes a measurement of that coordinate. False if none is. */
static bool obey_limits(dm_kalman *f) {
    const double stiffness = 1e7, slack = 1e-3; /* per square radian; radians */
    bool any = false;
    for (ptrdiff_t i = 0; i < f->size; i++) {
        int c = f->coordinates[i];
        double wanted = f->pose[c] + f->step[i],
               allowed = dm_clamp(wanted, f->solver.limits.lower[c], f->solver.limits.upper[c]);
        if (fabs(wanted - allowed) > slack) {
            f->information[i * f->size + i] += stiffness;
            f->pull[i] += stiffness * (allowed - f->pose[c]);
            any = true;
        }
    }
    return any;
}

/* Rounding can leave the covariance a little short of positive. */
static void factor_prediction(dm_kalman *f) {
    ptrdiff_t n = f->size;
    for (int attempt = 0; attempt < 2; attempt++) {
        for (ptrdiff_t i = 0; i < n; i++)
            for (ptrdiff_t j = 0; j < n; j++)
                f->root[i * n + j] = j <= i ? f->covariance[i * 3 * n + j] : 0;
        if (dm_cholesky(f->root, f->size))
            return;
        dm_kalman_restart(f, DM_GROUND, f->pose);
    }
}

static void find_doubts(dm_kalman *f) {
    ptrdiff_t n = f->size;
    for (ptrdiff_t i = 0; i < n; i++)
        for (ptrdiff_t j = 0; j < n; j++)
            f->work[i * n + j] = f->root[j * n + i];
    dm_solve_lower(f->system, f->size, f->work, f->size);
    cblas_dgemm(CblasRowMajor, CblasTrans, CblasNoTrans, f->size, f->size, f->size, 1, f->work,
                f->size, f->work, f->size, 0, f->doubts, f->size);
}

/* Where the step is long, the markers are linearised again at its end. */
void dm_kalman_correct(dm_kalman *filter, dm_ik_frame frame) {
    enum { MOST_ROUNDS = 6, MOST_LIMIT_ROUNDS = 3 };
    const double linear = 0.08, longest = 0.6; /* radians */
    dm_kalman *f = filter;
    int n = f->size;
    factor_prediction(f);
    copy(f->estimate, f->pose, f->solver.skeleton->coordinate_count);
    double *before = f->work, change = INFINITY;
    memset(before, 0, (size_t)n * sizeof *before);
    for (int round = 0; round < MOST_ROUNDS && change > linear; round++) {
        linearise(f, frame);
        cblas_dgemv(CblasRowMajor, CblasNoTrans, n, n, 1, f->information, n, before, 1, 1, f->pull,
                    1);
        bool solved = solve_step(f);
        for (int again = 0; solved && again < MOST_LIMIT_ROUNDS && obey_limits(f); again++)
            solved = solve_step(f);
        change = 0;
        for (int i = 0; i < n; i++)
            change = solved && isfinite(f->step[i]) ? fmax(change, fabs(f->step[i] - before[i]))
                                                    : INFINITY;
        if (isinf(change)) { /* a frame that is beyond any number's range tells nothing */
            memset(f->information, 0, (size_t)n * (size_t)n * sizeof *f->information);
            memset(f->pull, 0, (size_t)n * sizeof *f->pull);
            memset(before, 0, (size_t)n * sizeof *before);
            solve_step(f);
            change = 0;
        }
        for (int i = 0; i < n; i++)
            before[i] += fmin(longest / change, 1) * (f->step[i] - before[i]);
        advance(f, f->pose, before, f->estimate);
    }
    for (int i = 0; i < n; i++) {
        int c = f->coordinates[i];
        f->estimate[c] =
            dm_clamp(f->estimate[c], f->solver.limits.lower[c], f->solver.limits.upper[c]);
    }
    dm_skeleton_apply_couplings(f->solver.skeleton, f->estimate);
    place_estimate(f);
    find_doubts(f);
}

/* With B = inverse(L) times the covariance's rows of positions, the state gains B' scaled, and the
 * covariance loses B' (I - inverse(system)) B. */
void dm_kalman_commit(dm_kalman *filter) {
    dm_kalman *f = filter;
    int n = f->size, all = 3 * n;
    copy(f->gains, f->covariance, (ptrdiff_t)n * all);
    dm_solve_lower(f->root, n, f->gains, all);
    double *accelerations = f->rates + n, *changes = accelerations + n;
    copy(changes, accelerations, n);
    cblas_dgemv(CblasRowMajor, CblasTrans, n, 2 * n, 1, f->gains + n, all, f->scaled, 1, 1,
                f->rates, 1);
    for (int i = 0; i < n; i++)
        changes[i] = f->elapsed > 0 ? (accelerations[i] - changes[i]) / f->elapsed : 0;
    dm_add_gram(f->covariance, all, -1, f->gains, n);
    dm_solve_lower(f->system, n, f->gains, all);
    dm_add_gram(f->covariance, all, 1, f->gains, n);
    for (ptrdiff_t i = 0; i < all; i++)
        for (ptrdiff_t j = 0; j < i; j++)
            f->covariance[j * all + i] = f->covariance[i * all + j];
    copy(f->pose, f->estimate, f->solver.skeleton->coordinate_count);
}

dm_mat3 dm_kalman_spread(const dm_kalman *filter, int body, dm_vec3 point) {
    enum {
        LONGEST_PATH = 48
    }; /* on a longer one, the coordinates nearest the ground are left out */
    const dm_ik_solver *solver = &filter->solver;
    dm_vec3 columns[LONGEST_PATH];
    int slots[LONGEST_PATH], count = 0;
    for (int c = filter->last_on_path[body]; c != DM_NONE; c = solver->previous_on_path[c])
        for (int t = solver->drivers.starts[c];
             t < solver->drivers.starts[c + 1] && count < LONGEST_PATH; t++) {
            slots[count] = filter->slots[solver->drivers.sources[t]];
            columns[count++] = dm_times(solver->drivers.slopes[t],
                                        dm_twist_at(&solver->kinematics.twists[c], point));
        }
    dm_mat3 spread = {0};
    for (int i = 0; i < count; i++) {
        const double *row = filter->doubts + (ptrdiff_t)slots[i] * filter->size;
        dm_vec3 sum = {{0}};
        for (int j = 0; j < count; j++)
            sum = dm_add_times(sum, row[slots[j]], columns[j]);
        for (int k = 0; k < 3; k++)
            spread.row[k] = dm_add_times(spread.row[k], columns[i].e[k], sum);
    }
    return spread;
}

/* Central differences along the state's own parabola give the rates of any coordinate. */
dm_state dm_kalman_state(dm_kalman *filter, bool is_prompt) {
    const double instant = 1e-4; /* seconds */
    dm_kalman *f = filter;
    double lead = is_prompt ? lag_of(f) : 0;
    for (int side = 0; side < 2; side++) {
        double seconds = side ? instant : -instant;
        for (int i = 0; i < f->size; i++)
            f->step[i] = seconds *
                         (f->rates[i] +
                          seconds / 2 * (f->rates[f->size + i] + lead * f->rates[2 * f->size + i]));
        advance(f, f->pose, f->step, side ? f->speeds : f->nearby);
    }
    for (int c = 0; c < f->solver.skeleton->coordinate_count; c++) {
        f->accelerations[c] = (f->speeds[c] - 2 * f->pose[c] + f->nearby[c]) / (instant * instant);
        f->speeds[c] = (f->speeds[c] - f->nearby[c]) / (2 * instant);
    }
    return (dm_state){f->pose, f->speeds, f->accelerations};
}
