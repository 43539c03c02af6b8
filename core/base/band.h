/* Symmetric equations over a row of blocks, in which only near blocks meet, with any number of
 * right-hand sides. */
#ifndef DM_CORE_BASE_BAND_H
#define DM_CORE_BASE_BAND_H

#include "core/base/arena.h"

typedef struct {
    int count, size; /* blocks, and the unknowns in each */
    int reach;       /* a block meets itself and this many on either side */
    int columns;     /* right-hand sides */
    double *values;  /* [count * size][(reach + 1) * size]: a block's row ends with its diagonal */
    double *sides;   /* [count * size][columns] */
} dm_band;

/* Of zeros. */
dm_status dm_band_create(dm_band *band, int count, int size, int reach, int columns,
                         dm_arena *arena, dm_error *error);

static inline ptrdiff_t dm_band_stride(const dm_band *band) {
    return (ptrdiff_t)(band->reach + 1) * band->size;
}

/* The first entry of a block on or below the diagonal. Its rows are a stride apart, and of a block
 * on the diagonal only the lower triangle counts. */
static inline double *dm_band_block(const dm_band *band, int row, int column) {
    return band->values + (row * dm_band_stride(band) + band->reach - row + column) * band->size;
}

static inline double *dm_band_side(const dm_band *band, int block, int unknown) {
    return band->sides + ((ptrdiff_t)block * band->size + unknown) * band->columns;
}

/* Adds rows' * rows to the reach + 1 blocks from `first`, for rows[count][(reach + 1) * size], and
 * rows' * sides to their right-hand sides, for sides[count][columns]. */
void dm_band_add_rows(dm_band *band, int first, const double *rows, const double *sides, int count);

/* Replaces the matrix by its Cholesky factor L, and the sides by inverse(L) * sides. False unless
 * it is positive definite. */
bool dm_band_reduce(dm_band *band);

/* Then replaces the sides by the solutions. */
void dm_band_substitute(dm_band *band);

#endif
