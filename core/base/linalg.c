#include "core/base/linalg.h"

#include <cblas.h>
#include <lapacke.h>
#include <pthread.h>
#include <stdlib.h>

static void set_one_thread(void) {
    openblas_set_num_threads(1);
}

void dm_prepare_blas(void) {
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, set_one_thread);
}

void dm_add_gram(double *gram, int n, double factor, const double *rows, int count) {
    dm_prepare_blas();
    if (n > 0 && count > 0)
        cblas_dsyrk(CblasRowMajor, CblasLower, CblasTrans, n, count, factor, rows, n, 1, gram, n);
}

bool dm_cholesky(double *a, int n) {
    dm_prepare_blas();
    /* A row-major lower triangle is a column-major upper one, which spares LAPACKE a copy. */
    return n == 0 || LAPACKE_dpotrf_work(LAPACK_COL_MAJOR, 'U', n, a, n) == 0;
}

void dm_solve_lower(const double *factor, int n, double *b, int columns) {
    dm_prepare_blas();
    if (n > 0)
        cblas_dtrsm(CblasRowMajor, CblasLeft, CblasLower, CblasNoTrans, CblasNonUnit, n, columns, 1,
                    factor, n, b, columns);
}

void dm_solve_cholesky(const double *factor, int n, double *b, int columns) {
    dm_solve_lower(factor, n, b, columns);
    if (n > 0)
        cblas_dtrsm(CblasRowMajor, CblasLeft, CblasLower, CblasTrans, CblasNonUnit, n, columns, 1,
                    factor, n, b, columns);
}

void dm_invert_cholesky(double *factor, int n) {
    dm_prepare_blas();
    if (n > 0)
        LAPACKE_dpotri_work(LAPACK_COL_MAJOR, 'U', n, factor, n);
    for (ptrdiff_t i = 0; i < n; i++)
        for (ptrdiff_t j = 0; j < i; j++)
            factor[j * n + i] = factor[i * n + j];
}

bool dm_solve(double *a, int n, double *b) {
    dm_prepare_blas();
    lapack_int *pivots = malloc((size_t)n * sizeof *pivots);
    bool solved = pivots && LAPACKE_dgesv(LAPACK_ROW_MAJOR, n, 1, a, n, pivots, b, 1) == 0;
    free(pivots);
    return solved;
}

/* The rotation whose quaternion is the top eigenvector of Horn's matrix for covariance `c`. */
static dm_mat3 best_rotation(const dm_mat3 *c) {
    const double *x = c->row[0].e, *y = c->row[1].e, *z = c->row[2].e;
    double horn[4][4] = {{x[0] + y[1] + z[2]},
                         {y[2] - z[1], x[0] - y[1] - z[2]},
                         {z[0] - x[2], x[1] + y[0], y[1] - x[0] - z[2]},
                         {x[1] - y[0], z[0] + x[2], y[2] + z[1], z[2] - x[0] - y[1]}};
    double eigenvalues[4], work[64];
    dm_prepare_blas();
    if (LAPACKE_dsyev_work(LAPACK_COL_MAJOR, 'V', 'U', 4, horn[0], 4, eigenvalues, work, 64) != 0 ||
        eigenvalues[3] <= 0)
        return dm_identity();
    return dm_rotation_from_quaternion(horn[3]);
}

dm_transform dm_align_points(const dm_vec3 *from, const dm_vec3 *to, const double *weights,
                             int count) {
    dm_vec3 from_sum = {{0}}, to_sum = {{0}};
    dm_mat3 covariance = {0};
    double total = 0;
    for (int i = 0; i < count; i++) {
        if (!(weights[i] > 0) || !dm_is_seen(from[i]) || !dm_is_seen(to[i]))
            continue;
        total += weights[i];
        from_sum = dm_add_times(from_sum, weights[i], from[i]);
        to_sum = dm_add_times(to_sum, weights[i], to[i]);
        for (int r = 0; r < 3; r++)
            covariance.row[r] = dm_add_times(covariance.row[r], weights[i] * from[i].e[r], to[i]);
    }
    if (total == 0)
        return dm_no_transform();
    for (int r = 0; r < 3; r++)
        covariance.row[r] = dm_add_times(covariance.row[r], -from_sum.e[r] / total, to_sum);
    dm_mat3 rotation = best_rotation(&covariance);
    return (dm_transform){rotation,
                          dm_times(1 / total, dm_sub(to_sum, dm_rotate(&rotation, from_sum)))};
}

static int compare_doubles(const void *a, const void *b) {
    double first = *(const double *)a, second = *(const double *)b;
    return (first > second) - (first < second);
}

double dm_quantile(double *values, int count, double fraction) {
    if (count == 0)
        return NAN;
    qsort(values, (size_t)count, sizeof *values, compare_doubles);
    return values[lround(fraction * (count - 1))];
}

void dm_orthogonalise(float *x, int rows, int columns, float *work) {
    const float linear = 3.4445F, cubic = -4.775F, quintic = 2.0315F;
    enum { STEPS = 5 };
    bool wide = rows <= columns;
    int n = wide ? rows : columns, count = rows * columns;
    float *gram = work, *factor = gram + count, *before = factor + count;
    dm_prepare_blas();
    cblas_sscal(count, 1 / (cblas_snrm2(count, x, 1) + 1e-30F), x, 1);
    for (int step = 0; step < STEPS; step++) {
        cblas_ssyrk(CblasRowMajor, CblasLower, wide ? CblasNoTrans : CblasTrans, n, count / n, 1, x,
                    columns, 0, gram, n);
        for (ptrdiff_t i = 0; i < n; i++)
            for (ptrdiff_t j = 0; j < i; j++)
                gram[j * n + i] = gram[i * n + j];
        cblas_scopy(n * n, gram, 1, factor, 1);
        cblas_ssyrk(CblasRowMajor, CblasLower, CblasNoTrans, n, n, quintic, gram, n, cubic, factor,
                    n);
        cblas_scopy(count, x, 1, before, 1);
        cblas_ssymm(CblasRowMajor, wide ? CblasLeft : CblasRight, CblasLower, rows, columns, 1,
                    factor, n, before, columns, linear, x, columns);
    }
}
