/* Dense linear algebra, on OpenBLAS and LAPACKE. Matrices are row-major. OpenBLAS is held to one
 * thread, so these may be called inside OpenMP regions. */
#ifndef DM_CORE_BASE_LINALG_H
#define DM_CORE_BASE_LINALG_H

#include "core/base/geometry.h"

/* Call it before using OpenBLAS directly. */
void dm_prepare_blas(void);

/* gram[n][n] += factor * rows' * rows, for rows[count][n]. Only the lower triangle is touched. */
void dm_add_gram(double *gram, int n, double factor, const double *rows, int count);

/* Replaces the lower triangle of a[n][n] by its Cholesky factor L. False unless it is positive
 * definite. */
bool dm_cholesky(double *a, int n);

/* b[n][columns] = inverse(L) * b, and b = inverse(L * L') * b. */
void dm_solve_lower(const double *factor, int n, double *b, int columns);
void dm_solve_cholesky(const double *factor, int n, double *b, int columns);

/* Replaces the factor by the whole inverse of the matrix that it came from. */
void dm_invert_cholesky(double *factor, int n);

/* b[n] = inverse(a) * b for any square a, which is destroyed. False if it is singular. */
bool dm_solve(double *a, int n, double *b);

/* Brings the singular values of x[rows][columns] near one, by the five Newton-Schulz steps of
 * Jordan et al. (2024). `work` has room for three times its values. */
void dm_orthogonalise(float *x, int rows, int columns, float *work);

/* The rigid motion that best takes each `from` to its `to` (Horn 1987). Pairs with a hidden point
 * or no weight are left out; the identity if none remains. */
dm_transform dm_align_points(const dm_vec3 *from, const dm_vec3 *to, const double *weights,
                             int count);

/* The value that `fraction` of the values lie below. It sorts them; NaN if there are none. */
double dm_quantile(double *values, int count, double fraction);

#endif
