/* A symmetric matrix over a skeleton's free coordinates, in which only those on one path to the
 * ground meet. Factored from the leaves to the root it keeps those zeros (Featherstone 2005). */
#ifndef DM_FITTING_IK_SPARSE_H
#define DM_FITTING_IK_SPARSE_H

#include "core/base/arena.h"

/* Row k holds its ancestors' columns from the root down, and last its diagonal. So an ancestor's
 * row is as long as the part of row k that it shares. */
typedef struct {
    int size;
    int *starts;             /* [size + 1] */
    int *columns;            /* [starts[size]] */
    double *values, *factor; /* [starts[size]] */
} dm_sparse;

/* pattern[size][size] marks the entries below the diagonal that may be set; it is overwritten. */
dm_status dm_sparse_create(dm_sparse *matrix, int size, bool *pattern, dm_arena *arena,
                           dm_error *error);

/* The entry of a row, in a column that is not greater. */
static inline double *dm_sparse_at(const dm_sparse *matrix, int row, int column) {
    return matrix->values + matrix->starts[row] +
           (matrix->starts[column + 1] - matrix->starts[column] - 1);
}

void dm_sparse_clear(dm_sparse *matrix);

/* Factors values + damping as L' D L. The unknowns that are `held` are taken as given. */
void dm_sparse_factorise(dm_sparse *matrix, const bool *held, double damping);

/* Solves matrix * x = -gradient for the entries of x[size] that are not held. */
void dm_sparse_descend(const dm_sparse *matrix, const bool *held, const double *gradient,
                       double *x);

/* Turns b[size][columns] into the Y with Y'Y = weight * b' * inverse(matrix) * b. */
void dm_sparse_half_solve(const dm_sparse *matrix, const bool *held, double weight, double *b,
                          int columns);

#endif
