#include "fitting/skin/estimate.h"

#include <cblas.h>
#include <string.h>

#include "core/base/linalg.h"
#include "fitting/skin/cycles.h"
#include "fitting/skin/pattern.h"

enum { MOST_TERMS = 2 * DM_MOST_HARMONICS + 1, MOST_FRAMES = 1200 };

typedef struct {
    dm_skin *skin;
    const dm_observation *observation;
    const double *phases;
    dm_motion *motion;
    int terms, stride;
    dm_vec3 *targets;
    double *misses, *along, *factor, *projector;
    double *moments; /* [2 terms - 1][size][size]: the frames' projectors, by twice the harmonics */
    double *system, *pull, *step, *precision;
    double shares[MOST_TERMS];       /* of the skin's variance, by term */
    double squares, freedom, frames; /* sums of what is left of the misses */
} problem;

/* Moves a frame's pose by one Gauss-Newton step, and leaves the misses that no pose explains. The
 * skin's Jacobian becomes an orthonormal basis of those that one does. */
static bool settle_frame(problem *p, int frame) {
    dm_skin *skin = p->skin;
    double *pose = dm_motion_pose(p->motion, frame);
    int n = skin->size, count = skin->skeleton->coordinate_count, seen = 0;
    dm_observation_gather(p->observation, frame, p->targets);
    dm_skin_pose(skin, pose, p->phases[frame]);
    dm_skin_differentiate(skin, pose);
    for (int i = 0; i < skin->marker_count; i++) {
        dm_transform body_from_world = dm_invert(dm_skin_body(skin, i));
        dm_vec3 miss = dm_sub(
            dm_apply(&body_from_world, p->targets[skin->markers[i]]),
            dm_add(skin->skeleton->markers[skin->markers[i]].location, dm_skin_shift(skin, i)));
        seen += dm_is_seen(miss);
        ((dm_vec3 *)p->misses)[i] = dm_is_seen(miss) ? miss : dm_vec(0, 0, 0);
        for (ptrdiff_t c = 0; c < count && !dm_is_seen(miss); c++)
            ((dm_vec3 *)(skin->jacobian + c * n))[i] = dm_vec(0, 0, 0);
    }
    if (2 * seen < skin->marker_count ||
        !dm_skin_orthonormalise(skin->jacobian, count, n, p->factor))
        return false;
    cblas_dgemv(CblasRowMajor, CblasNoTrans, count, n, 1, skin->jacobian, n, p->misses, 1, 0,
                p->along, 1);
    cblas_dgemv(CblasRowMajor, CblasTrans, count, n, -1, skin->jacobian, n, p->along, 1, 1,
                p->misses, 1);
    cblas_dtrsv(CblasRowMajor, CblasLower, CblasTrans, CblasNonUnit, count, p->factor, count,
                p->along, 1);
    for (int c = 0; c < count; c++)
        pose[c] += fmax(fmin(p->along[c], 0.1), -0.1);
    dm_skeleton_apply_couplings(skin->skeleton, pose);
    p->squares += cblas_ddot(n, p->misses, 1, p->misses, 1);
    p->freedom += 3 * seen - cblas_ddot(count * n, skin->jacobian, 1, skin->jacobian, 1);
    p->frames++;
    return true;
}

static void settle_poses(problem *p) {
    for (int round = 0; round < 2; round++) {
        p->squares = p->freedom = p->frames = 0;
        for (int frame = 0; frame < p->motion->frame_count; frame += p->stride)
            settle_frame(p, frame);
    }
}

static void gather_equations(problem *p) {
    const dm_skin *skin = p->skin;
    int n = skin->size, moments = 2 * p->terms - 1;
    double terms[2 * MOST_TERMS];
    memset(p->moments, 0, (size_t)moments * (size_t)n * (size_t)n * sizeof *p->moments);
    memset(p->pull, 0, (size_t)p->terms * (size_t)n * sizeof *p->pull);
    p->squares = p->freedom = p->frames = 0;
    for (int frame = 0; frame < p->motion->frame_count; frame += p->stride) {
        if (!settle_frame(p, frame))
            continue;
        cblas_dgemm(CblasRowMajor, CblasTrans, CblasNoTrans, n, n, skin->skeleton->coordinate_count,
                    -1, skin->jacobian, n, skin->jacobian, n, 0, p->projector, n);
        for (ptrdiff_t i = 0; i < n; i++)
            p->projector[i * n + i] += dm_is_seen(p->targets[skin->markers[i / 3]]);
        dm_fourier_terms(p->phases[frame], 2 * skin->harmonics, terms);
        cblas_dger(CblasRowMajor, moments, n * n, 1, terms, 1, p->projector, 1, p->moments, n * n);
        cblas_dger(CblasRowMajor, p->terms, n, 1, terms, 1, p->misses, 1, p->pull, n);
    }
}

/* A product of two terms is half the terms of their harmonics' sum and difference. */
static void fill_block(const problem *p, ptrdiff_t row, ptrdiff_t column, double prior) {
    ptrdiff_t n = p->skin->size, high = (row + 1) / 2, low = (column + 1) / 2;
    bool row_is_sine = row > 0 && row % 2 == 0, column_is_sine = column > 0 && column % 2 == 0,
         is_sine = row_is_sine != column_is_sine;
    ptrdiff_t sum = high + low > 0 ? 2 * (high + low) - !is_sine : 0,
              difference = high > low ? 2 * (high - low) - !is_sine : 0;
    double of_sum = row_is_sine && column_is_sine ? -0.5 : 0.5, of_difference = !is_sine      ? 0.5
                                                                                : high == low ? 0
                                                                                : row_is_sine
                                                                                    ? 0.5
                                                                                    : -0.5;
    for (ptrdiff_t i = 0; i < n; i++)
        for (ptrdiff_t j = 0; j < n; j++)
            p->system[(row * n + i) * p->terms * n + column * n + j] =
                of_sum * p->moments[(sum * n + i) * n + j] +
                of_difference * p->moments[(difference * n + i) * n + j] +
                prior * p->precision[i * n + j];
}

/* The step to the likeliest series, if the misses have the variance `noise`. */
static bool find_step(const problem *p, double noise) {
    int n = p->skin->size;
    memcpy(p->step, p->pull, (size_t)p->terms * (size_t)n * sizeof *p->step);
    for (ptrdiff_t row = 0; row < p->terms; row++) {
        for (ptrdiff_t column = 0; column <= row; column++)
            fill_block(p, row, column, column == row ? noise / p->shares[row] : 0);
        cblas_dgemv(CblasRowMajor, CblasNoTrans, n, n, -noise / p->shares[row], p->precision, n,
                    p->skin->coefficients + row * n, 1, 1, p->step + row * n, 1);
    }
    if (!dm_cholesky(p->system, p->terms * n))
        return false;
    dm_solve_cholesky(p->system, p->terms * n, p->step, 1);
    return true;
}

static void learn_shares(problem *p) {
    ptrdiff_t n = p->skin->size;
    double total = 0, power[DM_MOST_HARMONICS + 1] = {0};
    for (ptrdiff_t term = 0; term < p->terms; term++) {
        double own = cblas_ddot((int)n, p->skin->coefficients + term * n, 1,
                                p->skin->coefficients + term * n, 1) /
                         (term > 0 ? 2 : 1) +
                     1e-30;
        power[(term + 1) / 2] += own;
        total += own;
    }
    for (int term = 0; term < p->terms; term++)
        p->shares[term] = fmax(power[(term + 1) / 2] / total, 1e-4);
}

static dm_status allocate(problem *p, dm_arena *arena, dm_error *error) {
    const dm_skeleton *skeleton = p->skin->skeleton;
    size_t n = (size_t)p->skin->size, terms = (size_t)p->terms,
           count = (size_t)skeleton->coordinate_count;
    DM_ALLOC(p->targets, skeleton->marker_count, arena, error);
    const struct {
        double **array;
        size_t size;
    } arrays[] = {{&p->misses, n},
                  {&p->along, count},
                  {&p->factor, count * count},
                  {&p->projector, n * n},
                  {&p->precision, n * n},
                  {&p->moments, 2 * terms * n * n},
                  {&p->system, terms * n * terms * n},
                  {&p->step, terms * n},
                  {&p->pull, terms * n}};
    for (int i = 0; i < DM_COUNT(arrays); i++)
        DM_ALLOC(*arrays[i].array, arrays[i].size, arena, error);
    return DM_OK;
}

/* Takes as much of a step as lowers the misses' part of the cost and the prior's together. Returns
 * the misses' variance. */
static double take_step(problem *p, double noise) {
    int n = p->skin->size, all = p->terms * n;
    double before = INFINITY, taken = 0;
    for (int halvings = -1; halvings < 8; halvings++) {
        double share = halvings < 0 ? 0 : ldexp(1, -halvings);
        cblas_daxpy(all, share - taken, p->step, 1, p->skin->coefficients, 1);
        taken = share;
        if (halvings >= 0)
            settle_poses(p);
        double cost = p->squares / noise;
        for (ptrdiff_t term = 0; term < p->terms; term++) {
            const double *own = p->skin->coefficients + term * n;
            cblas_dgemv(CblasRowMajor, CblasNoTrans, n, n, 1, p->precision, n, own, 1, 0, p->misses,
                        1);
            cost += cblas_ddot(n, own, 1, p->misses, 1) / p->shares[term];
        }
        if (halvings >= 0 && cost <= before)
            break;
        before = halvings < 0 ? cost : before;
    }
    return p->squares / fmax(p->freedom * (1 - p->terms / p->frames), 1);
}

/* The first step is for skin that moves alike everywhere, and finds the part that can be seen. On
 * real markers the second is the last to gain much. */
dm_status dm_skin_estimate(dm_skin *skin, const dm_observation *observation, const double *phases,
                           dm_motion *motion, dm_error *error) {
    enum { MOST_ROUNDS = 60 };
    const double finest = 1e-14, independent = 100; /* square metres; frames */
    DM_SCRATCH(scratch);
    problem p = {.skin = skin,
                 .observation = observation,
                 .phases = phases,
                 .motion = motion,
                 .terms = 2 * skin->harmonics + 1,
                 .stride = 1 + motion->frame_count / MOST_FRAMES};
    ptrdiff_t n = skin->size;
    double noise = INFINITY;
    DM_TRY(allocate(&p, &scratch, error));
    settle_poses(&p);
    if (p.frames < 2 * p.terms || p.freedom < p.frames)
        return DM_BAD_INPUT(error, "too few markers are seen for their skin motion to be found; it "
                                   "needs more than the pose does");
    double variance = p.squares / p.freedom + finest;
    for (ptrdiff_t i = 0; i < n; i++)
        p.precision[i * n + i] = 1 / variance;
    for (int term = 0; term < p.terms; term++)
        p.shares[term] = 1.0 / (skin->harmonics + 1);
    for (int round = 0; round < MOST_ROUNDS; round++) {
        /* What the series cannot hold also repeats, so more cycles do not average it away. */
        double assumed = round == 0 ? variance / 10 : noise * fmax(p.frames / independent, 1),
               before = noise;
        gather_equations(&p);
        if (!find_step(&p, assumed))
            return DM_BAD_INPUT(
                error,
                "the markers are too wild for their skin motion to be found; check their labels");
        noise = take_step(&p, assumed) + finest;
        if (round == 0) {
            learn_shares(&p);
            DM_TRY(dm_skin_learn_pattern(skin, motion, phases, noise * p.terms / p.frames,
                                         p.precision, error));
        } else if (noise > 0.97 * before && (round > 1 || noise > 1e-2 * variance)) {
            break;
        }
    }
    return DM_OK;
}
