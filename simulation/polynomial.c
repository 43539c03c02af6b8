#include "simulation/polynomial.h"

#include <cblas.h>
#include <string.h>

#include "core/base/linalg.h"
#include "core/base/number.h"
#include "core/base/random.h"

enum { FITTED = 400, SAMPLES = 500, HIGHEST_DEGREE = 6, MOST_TERMS = 130 };

typedef struct {
    const dm_skeleton *skeleton;
    const int *free;
    const bool *may_cross;
    int count;
    double *poses;             /* [SAMPLES][coordinate_count] */
    dm_kinematics *kinematics; /* [SAMPLES] */
} sampling;

/* A simulation mostly stays within a few degrees of the motion, and so do most samples. */
static dm_status draw_poses(sampling *s, const dm_motion *motion, dm_arena *arena,
                            dm_error *error) {
    const double usual = 0.12; /* radians */
    dm_random random = dm_random_seed(1);
    ptrdiff_t size = motion->coordinate_count;
    DM_ALLOC(s->poses, SAMPLES * size, arena, error);
    DM_ALLOC(s->kinematics, SAMPLES, arena, error);
    for (int sample = 0; sample < SAMPLES; sample++) {
        double *pose = s->poses + sample * size;
        memcpy(pose, dm_motion_pose(motion, dm_random_below(&random, motion->frame_count)),
               (size_t)size * sizeof *pose);
        for (int i = 0; i < s->count; i++) {
            const dm_coordinate *c = &s->skeleton->coordinates[s->free[i]];
            double *value = &pose[s->free[i]],
                   stray = s->may_cross[i] ? dm_clamp(usual * dm_random_normal(&random),
                                                      -DM_WIDEST_STRAY, DM_WIDEST_STRAY)
                                           : 0;
            *value = dm_clamp(*value + stray, fmin(c->minimum, *value), fmax(c->maximum, *value));
        }
        dm_skeleton_apply_couplings(s->skeleton, pose);
        DM_TRY(dm_kinematics_create(s->skeleton, &s->kinematics[sample], arena, error));
        dm_kinematics_update(s->skeleton, pose, &s->kinematics[sample]);
    }
    return DM_OK;
}

/* All terms of the next degree, each once; false if there is no room for them. */
static bool add_degree(dm_length_polynomial *p, int *first_of_last) {
    int end = p->term_count, count = end;
    for (int term = *first_of_last; term < end; term++)
        for (int k = p->count - 1; k >= 0; k--) {
            if (count == MOST_TERMS)
                return false;
            memcpy(p->powers[count], p->powers[term], sizeof *p->powers);
            p->powers[count++][k]++;
            if (p->powers[term][k] > 0)
                break;
        }
    *first_of_last = end;
    p->term_count = count;
    return count > end;
}

/* The terms, or with `by` not DM_NONE their slopes by that coordinate. */
static void fill_row(const dm_length_polynomial *p, const double *angles, int by, double *row) {
    for (int term = 0; term < p->term_count; term++) {
        row[term] = by == DM_NONE ? 1 : p->powers[term][by];
        for (int k = 0; k < p->count; k++)
            for (int power = k == by; power < p->powers[term][k]; power++)
                row[term] *= angles[k];
    }
}

/* angles: [SAMPLES][count]; targets: [SAMPLES][1 + count]; rows: room for each target's terms. */
static bool fit_degree(dm_length_polynomial *p, const double *angles, const double *targets,
                       double *rows, double *gram) {
    const double length_weight = 4, ridge = 1e-7;
    int each = 1 + p->count, n = p->term_count;
    double squares[2] = {0, 0};
    memset(gram, 0, (size_t)n * (size_t)n * sizeof *gram);
    memset(p->coefficients, 0, (size_t)n * sizeof *p->coefficients);
    for (ptrdiff_t i = 0; i < (ptrdiff_t)SAMPLES * each; i++) {
        double weight = i % each == 0 && i < (ptrdiff_t)FITTED * each ? length_weight : 1;
        fill_row(p, angles + i / each * p->count, (int)(i % each) - 1, rows + i * n);
        cblas_dscal(n, weight, rows + i * n, 1);
        if (i < (ptrdiff_t)FITTED * each)
            cblas_daxpy(n, weight * targets[i], rows + i * n, 1, p->coefficients, 1);
    }
    dm_add_gram(gram, n, 1, rows, FITTED * each);
    for (ptrdiff_t i = 1; i < n; i++)
        gram[i * n + i] += ridge * FITTED;
    if (!dm_cholesky(gram, n))
        return false;
    dm_solve_cholesky(gram, n, p->coefficients, 1);
    for (ptrdiff_t i = (ptrdiff_t)FITTED * each; i < (ptrdiff_t)SAMPLES * each; i++)
        squares[i % each > 0] +=
            pow(cblas_ddot(n, rows + i * n, 1, p->coefficients, 1) - targets[i], 2) /
            (SAMPLES - FITTED);
    p->length_error = sqrt(squares[0]);
    p->arm_error = sqrt(squares[1] / fmax(p->count, 1));
    return isfinite(p->length_error + p->arm_error);
}

/* The degree rises until the fit is close, or gains no more. */
static dm_status choose_degree(dm_length_polynomial *p, const double *angles, const double *targets,
                               const char *name, dm_error *error) {
    const double close = 0.0007, gain = 0.9; /* metres; a ratio */
    DM_SCRATCH(scratch);
    double *rows, *gram, least = INFINITY;
    int first_of_last = 0, best = 1;
    DM_ALLOC(rows, (size_t)SAMPLES * (size_t)(1 + p->count) * MOST_TERMS, &scratch, error);
    DM_ALLOC(gram, MOST_TERMS * MOST_TERMS, &scratch, error);
    p->term_count = 1;
    for (int degree = 1; degree <= HIGHEST_DEGREE && least > close && add_degree(p, &first_of_last);
         degree++)
        if (fit_degree(p, angles, targets, rows, gram) && p->arm_error < gain * least) {
            least = p->arm_error;
            best = p->term_count;
        }
    p->term_count = best;
    return fit_degree(p, angles, targets, rows, gram)
               ? DM_OK
               : DM_BAD_INPUT(error, "the path of %s has no finite length; correct it", name);
}

static dm_status fit_muscle(const sampling *s, const dm_muscle *muscle, dm_length_polynomial *p,
                            dm_error *error) {
    const double least_arm = 2e-4; /* metres, on average */
    DM_SCRATCH(scratch);
    ptrdiff_t size = s->skeleton->coordinate_count;
    double *arms, *angles, *targets, lengths[SAMPLES];
    dm_route route;
    DM_ALLOC(route.nodes, dm_path_node_count(&muscle->path), &scratch, error);
    DM_ALLOC(arms, SAMPLES * size, &scratch, error);
    DM_ALLOC(angles, SAMPLES * DM_MOST_CROSSED, &scratch, error);
    DM_ALLOC(targets, SAMPLES * (1 + DM_MOST_CROSSED), &scratch, error);
    for (int i = 0; i < SAMPLES; i++) {
        dm_route_find(&muscle->path, s->poses + i * size, &s->kinematics[i], &route);
        dm_route_arms(&muscle->path, &route, s->skeleton, s->poses + i * size, &s->kinematics[i],
                      arms + i * size);
        lengths[i] = route.length;
    }
    for (int i = 0; i < s->count; i++) {
        if (!s->may_cross[i] ||
            cblas_dasum(SAMPLES, arms + s->free[i], (int)size) < least_arm * SAMPLES)
            continue;
        if (p->count == DM_MOST_CROSSED)
            return DM_BAD_INPUT(error,
                                "the muscle %s crosses over %d coordinates; lock some of them",
                                muscle->name, DM_MOST_CROSSED);
        for (int sample = 0; sample < SAMPLES; sample++)
            p->centres[p->count] += s->poses[sample * size + s->free[i]] / SAMPLES;
        p->crossed[p->count++] = i;
    }
    for (ptrdiff_t sample = 0; sample < SAMPLES; sample++) {
        targets[sample * (1 + p->count)] = lengths[sample];
        for (int k = 0; k < p->count; k++) {
            angles[sample * p->count + k] =
                s->poses[sample * size + s->free[p->crossed[k]]] - p->centres[k];
            targets[sample * (1 + p->count) + 1 + k] =
                -arms[sample * size + s->free[p->crossed[k]]];
        }
    }
    return choose_degree(p, angles, targets, muscle->name, error);
}

dm_status dm_fit_length_polynomials(const dm_skeleton *skeleton, const dm_musculature *musculature,
                                    const dm_motion *motion, const int *free, const bool *may_cross,
                                    int count, dm_length_polynomial *polynomials, dm_arena *arena,
                                    dm_error *error) {
    DM_SCRATCH(scratch);
    sampling s = {.skeleton = skeleton, .free = free, .may_cross = may_cross, .count = count};
    dm_loop_error failure = {0};
    dm_prepare_blas();
    DM_TRY(draw_poses(&s, motion, &scratch, error));
    for (int m = 0; m < musculature->muscle_count; m++) {
        DM_ALLOC(polynomials[m].powers, MOST_TERMS, arena, error);
        DM_ALLOC(polynomials[m].coefficients, MOST_TERMS, arena, error);
    }
#pragma omp parallel for schedule(dynamic)
    for (int m = 0; m < musculature->muscle_count; m++) {
        dm_error fault;
        if (fit_muscle(&s, &musculature->muscles[m], &polynomials[m], &fault) != DM_OK)
            dm_loop_error_keep(&failure, m, &fault);
    }
    return dm_loop_error_finish(&failure, error);
}

/* The term with one power less of coordinate `k`. */
static int lowered(const dm_length_polynomial *p, int term, int k) {
    int powers[DM_MOST_CROSSED], found = 0;
    memcpy(powers, p->powers[term], sizeof powers);
    powers[k]--;
    while (memcmp(powers, p->powers[found], sizeof powers) != 0)
        found++;
    return found;
}

void dm_length_polynomial_record(const dm_length_polynomial *polynomial, dm_tape *tape,
                                 const dm_term *angles, dm_term *results) {
    const dm_length_polynomial *p = polynomial;
    dm_term terms[MOST_TERMS] = {dm_constant(1)};
    for (int k = 0; k <= p->count; k++)
        results[k] = dm_constant(k == 0 ? p->coefficients[0] : 0);
    for (int term = 1; term < p->term_count; term++) {
        for (int k = 0; k < p->count; k++) {
            if (p->powers[term][k] == 0)
                continue;
            dm_term lower = terms[lowered(p, term, k)];
            if (terms[term].scale == 0)
                terms[term] = dm_tape_times(tape, lower, dm_affine(1, angles[k], -p->centres[k]));
            results[1 + k] = dm_tape_add(tape, results[1 + k],
                                         p->powers[term][k] * p->coefficients[term], lower);
        }
        results[0] = dm_tape_add(tape, results[0], p->coefficients[term], terms[term]);
    }
}
