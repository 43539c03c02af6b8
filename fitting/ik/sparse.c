#include "fitting/ik/sparse.h"

#include <math.h>
#include <string.h>

/* A held unknown keeps its row, with a diagonal beside which all else vanishes. */
static const double HELD = 0x1p100;

static int row_length(const dm_sparse *matrix, int row) {
    return matrix->starts[row + 1] - matrix->starts[row];
}

dm_status dm_sparse_create(dm_sparse *matrix, int size, bool *pattern, dm_arena *arena,
                           dm_error *error) {
    DM_SCRATCH(scratch);
    int *parents;
    DM_ALLOC(parents, size, &scratch, error);
    for (ptrdiff_t k = size - 1; k >= 0; k--) {
        ptrdiff_t parent = k - 1;
        while (parent >= 0 && !pattern[k * size + parent])
            parent--;
        for (ptrdiff_t i = 0; i < parent; i++)
            pattern[parent * size + i] |= pattern[k * size + i];
        parents[k] = (int)parent;
    }
    matrix->size = size;
    DM_ALLOC(matrix->starts, size + 1, arena, error);
    for (int k = 0; k < size; k++)
        matrix->starts[k + 1] =
            matrix->starts[k] + 1 + (parents[k] < 0 ? 0 : row_length(matrix, parents[k]));
    DM_ALLOC(matrix->columns, matrix->starts[size], arena, error);
    DM_ALLOC(matrix->values, matrix->starts[size], arena, error);
    DM_ALLOC(matrix->factor, matrix->starts[size], arena, error);
    for (int k = 0; k < size; k++)
        for (int at = matrix->starts[k + 1] - 1, i = k; i >= 0; at--, i = parents[i])
            matrix->columns[at] = i;
    return DM_OK;
}

void dm_sparse_clear(dm_sparse *matrix) {
    memset(matrix->values, 0, (size_t)matrix->starts[matrix->size] * sizeof *matrix->values);
}

/* The factor's diagonal holds the inverse of D. */
void dm_sparse_factorise(dm_sparse *matrix, const bool *held, double damping) {
    memcpy(matrix->factor, matrix->values,
           (size_t)matrix->starts[matrix->size] * sizeof *matrix->values);
    for (int k = matrix->size - 1; k >= 0; k--) {
        double *restrict row = matrix->factor + matrix->starts[k];
        const int *columns = matrix->columns + matrix->starts[k];
        int last = row_length(matrix, k) - 1;
        /* Rounding can leave a little less than zero where no marker shows a coordinate. */
        double inverse = 1 / (held[k] ? HELD : (row[last] > 0 ? row[last] : 0) + damping);
        bool moves = !held[k];
        row[last] = inverse;
        for (int i = last - 1; i >= 0; i--) {
            double multiple = row[i] * inverse;
            double *restrict above = matrix->factor + matrix->starts[columns[i]];
            for (int j = 0; j <= i && moves; j++)
                above[j] -= multiple * row[j];
            row[i] = multiple;
        }
    }
}

void dm_sparse_descend(const dm_sparse *matrix, const bool *held, const double *gradient,
                       double *x) {
    for (int k = 0; k < matrix->size; k++)
        x[k] = held[k] ? HELD * x[k] : -gradient[k];
    for (int k = matrix->size - 1; k > 0; k--) {
        double value = x[k];
        for (int at = matrix->starts[k]; at < matrix->starts[k + 1] - 1 && value != 0; at++)
            if (!held[matrix->columns[at]])
                x[matrix->columns[at]] -= matrix->factor[at] * value;
    }
    for (int k = 0; k < matrix->size; k++) {
        int last = matrix->starts[k + 1] - 1;
        double value = x[k] * matrix->factor[last];
        for (int at = matrix->starts[k]; at < last && !held[k]; at++)
            value -= matrix->factor[at] * x[matrix->columns[at]];
        x[k] = value;
    }
}

void dm_sparse_half_solve(const dm_sparse *matrix, const bool *held, double weight, double *b,
                          int columns) {
    for (int k = matrix->size - 1; k >= 0; k--) {
        double *restrict row = b + (ptrdiff_t)k * columns;
        int last = matrix->starts[k + 1] - 1;
        for (int at = matrix->starts[k]; at < last && !held[k]; at++) {
            double *restrict above = b + (ptrdiff_t)matrix->columns[at] * columns;
            for (int j = 0; j < columns; j++)
                above[j] -= matrix->factor[at] * row[j];
        }
        double factor = held[k] ? 0 : sqrt(weight * matrix->factor[last]);
        for (int j = 0; j < columns; j++)
            row[j] *= factor;
    }
}
