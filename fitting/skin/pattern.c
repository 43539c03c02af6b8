#include "fitting/skin/pattern.h"

#include <cblas.h>
#include <string.h>

#include "core/base/linalg.h"
#include "core/skeleton/dynamics.h"

enum { SAMPLES = 40 };

typedef struct {
    const dm_skin *skin;
    int size, count;    /* the skin's, and the coordinates' */
    double *shifts;     /* [SAMPLES][size] */
    double *jacobians;  /* [SAMPLES][count][size] */
    double *covariance; /* [size][size] */
    double *expected, *root, *rows, *factor;
} learning;

static int frame_at(const dm_motion *motion, const double *phases, int sample) {
    int best = 0;
    double nearest = -INFINITY;
    for (int frame = 0; frame < motion->frame_count; frame++) {
        double nearness = cos(phases[frame] - 2 * DM_PI * sample / SAMPLES);
        best = nearness > nearest ? frame : best;
        nearest = fmax(nearest, nearness);
    }
    return best;
}

/* A marker on a limb, away from the bony places at its joints. */
static bool is_on_flesh(const dm_skeleton *skeleton, const dm_marker *marker) {
    const double bony = 0.09; /* metres */
    int children = 0;
    bool is_away = dm_distance(marker->location,
                               skeleton->bodies[marker->body].joint.child_from_outer.origin) > bony;
    for (int b = marker->body + 1; b < skeleton->body_count; b++)
        if (skeleton->bodies[b].parent == marker->body &&
            dm_subtree_mass(skeleton, b) > skeleton->bodies[marker->body].mass / 5) {
            children++;
            is_away =
                is_away && dm_distance(marker->location,
                                       skeleton->bodies[b].joint.parent_from_inner.origin) > bony;
        }
    return is_away && children == 1;
}

/* What is expected beforehand, up to each body's size: every marker moves by itself, and those on
 * flesh also slide and turn as one, which is most of their motion (Barre et al. 2017). */
static void expect(const learning *l) {
    const double together = 1.5, lever = 0.1; /* a ratio of variances; metres */
    const dm_skeleton *skeleton = l->skin->skeleton;
    const int *order = l->skin->markers;
    ptrdiff_t n = l->size;
    for (ptrdiff_t i = 0; i < n / 3; i++) {
        const dm_marker *a = &skeleton->markers[order[i]];
        for (ptrdiff_t j = 0; j <= i; j++) {
            const dm_marker *b = &skeleton->markers[order[j]];
            dm_vec3 centre = skeleton->bodies[a->body].mass_centre,
                    u = dm_times(1 / lever, dm_sub(a->location, centre)),
                    v = dm_times(1 / lever, dm_sub(b->location, centre));
            double shared =
                a->body == b->body && is_on_flesh(skeleton, a) && is_on_flesh(skeleton, b)
                    ? together
                    : 0;
            for (ptrdiff_t k = 0; k < 9; k++)
                l->expected[(3 * i + k / 3) * n + 3 * j + k % 3] =
                    (k / 3 == k % 3) * ((i == j) + shared * (1 + dm_dot(u, v))) -
                    shared * v.e[k / 3] * u.e[k % 3];
        }
    }
}

/* Keeps only what is within a body, and draws that by `shrinkage` towards what is expected. */
static void constrain(const learning *l, double shrinkage, double noise) {
    const dm_marker *markers = l->skin->skeleton->markers;
    const int *order = l->skin->markers;
    ptrdiff_t n = l->size;
    for (ptrdiff_t first = 0, end; first < n; first = end) {
        double size = 0;
        for (end = first; end < n && markers[order[end / 3]].body == markers[order[first / 3]].body;
             end++)
            size += l->covariance[end * n + end] / l->expected[end * n + end];
        for (ptrdiff_t i = first; i < end; i++) {
            for (ptrdiff_t j = 0; j <= i; j++)
                l->covariance[i * n + j] =
                    j < first
                        ? 0
                        : (1 - shrinkage) * l->covariance[i * n + j] +
                              shrinkage * size / (double)(end - first) * l->expected[i * n + j];
            l->covariance[i * n + i] += noise;
        }
    }
}

/* In units of the covariance's root, a sample's unknown part is white within the Jacobian's span.
 */
static bool improve(const learning *l) {
    int n = l->size, count = l->count;
    double *shift = l->rows + (ptrdiff_t)count * n, *along = shift + n;
    memcpy(l->root, l->covariance, (size_t)n * (size_t)n * sizeof *l->root);
    memset(l->covariance, 0, (size_t)n * (size_t)n * sizeof *l->covariance);
    if (!dm_cholesky(l->root, n))
        return false;
    for (ptrdiff_t s = 0; s < SAMPLES; s++) {
        memcpy(l->rows, l->jacobians + s * count * n, (size_t)count * (size_t)n * sizeof *l->rows);
        memcpy(shift, l->shifts + s * n, (size_t)n * sizeof *shift);
        cblas_dtrsm(CblasRowMajor, CblasRight, CblasLower, CblasTrans, CblasNonUnit, count + 1, n,
                    1, l->root, n, l->rows, n);
        if (!dm_skin_orthonormalise(l->rows, count, n, l->factor))
            return false;
        cblas_dgemv(CblasRowMajor, CblasNoTrans, count, n, 1, l->rows, n, shift, 1, 0, along, 1);
        cblas_dgemv(CblasRowMajor, CblasTrans, count, n, -1, l->rows, n, along, 1, 1, shift, 1);
        dm_add_gram(l->covariance, n, 1.0 / SAMPLES, l->rows, count + 1);
    }
    for (ptrdiff_t i = 0; i < (ptrdiff_t)n * n; i++)
        if (i % n > i / n)
            l->covariance[i] = l->covariance[i % n * n + i / n];
    cblas_dtrmm(CblasRowMajor, CblasLeft, CblasLower, CblasNoTrans, CblasNonUnit, n, n, 1, l->root,
                n, l->covariance, n);
    cblas_dtrmm(CblasRowMajor, CblasRight, CblasLower, CblasTrans, CblasNonUnit, n, n, 1, l->root,
                n, l->covariance, n);
    return true;
}

dm_status dm_skin_learn_pattern(dm_skin *skin, const dm_motion *motion, const double *phases,
                                double noise, double *precision, dm_error *error) {
    enum { PLAIN_ROUNDS = 5, ROUNDS = 25 }; /* many more would learn the noise */
    const double shrinkage = 0.04;
    DM_SCRATCH(scratch);
    learning l = {.skin = skin,
                  .size = skin->size,
                  .count = skin->skeleton->coordinate_count,
                  .covariance = precision};
    ptrdiff_t n = l.size, count = l.count;
    double variance = noise;
    DM_ALLOC(l.shifts, SAMPLES * n, &scratch, error);
    DM_ALLOC(l.jacobians, SAMPLES * count * n, &scratch, error);
    DM_ALLOC(l.expected, n * n, &scratch, error);
    DM_ALLOC(l.root, n * n, &scratch, error);
    DM_ALLOC(l.rows, (count + 1) * n + count, &scratch, error);
    DM_ALLOC(l.factor, count * count, &scratch, error);
    for (int s = 0; s < SAMPLES; s++) {
        int frame = frame_at(motion, phases, s);
        dm_skin_pose(skin, dm_motion_pose(motion, frame), phases[frame]);
        dm_skin_differentiate(skin, dm_motion_pose(motion, frame));
        memcpy(l.shifts + s * n, skin->shifts, (size_t)n * sizeof *l.shifts);
        memcpy(l.jacobians + s * count * n, skin->jacobian,
               (size_t)(count * n) * sizeof *l.jacobians);
        variance += cblas_ddot(l.size, skin->shifts, 1, skin->shifts, 1) / (double)(SAMPLES * n);
    }
    expect(&l);
    for (ptrdiff_t i = 0; i < n * n; i++)
        precision[i] = variance * l.expected[i];
    bool is_sound = true;
    for (int round = 0; round < ROUNDS && is_sound; round++) {
        is_sound = improve(&l);
        constrain(&l, round < PLAIN_ROUNDS ? 1 : shrinkage, noise / 3 + 1e-6 * variance);
    }
    if (!is_sound || !dm_cholesky(precision, l.size))
        return DM_BAD_INPUT(
            error,
            "the markers are too wild for their skin motion to be found; check their labels");
    dm_invert_cholesky(precision, l.size);
    return DM_OK;
}
