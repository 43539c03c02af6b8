#include "core/base/band.h"

#include <cblas.h>
#include <lapacke.h>

#include "core/base/linalg.h"
#include "core/base/number.h"

dm_status dm_band_create(dm_band *band, int count, int size, int reach, int columns,
                         dm_arena *arena, dm_error *error) {
    *band = (dm_band){count, size, reach, columns, NULL, NULL};
    DM_ALLOC(band->values, dm_band_stride(band) * count * size, arena, error);
    DM_ALLOC(band->sides, (ptrdiff_t)columns * count * size, arena, error);
    dm_prepare_blas();
    return DM_OK;
}

void dm_band_add_rows(dm_band *band, int first, const double *rows, const double *sides,
                      int count) {
    int n = band->size, stride = (int)dm_band_stride(band);
    for (int k = 0; k <= band->reach; k++)
        cblas_dgemm(CblasRowMajor, CblasTrans, CblasNoTrans, n, (k + 1) * n, count, 1,
                    rows + (ptrdiff_t)k * n, stride, rows, stride, 1,
                    dm_band_block(band, first + k, first), stride);
    cblas_dgemm(CblasRowMajor, CblasTrans, CblasNoTrans, stride, band->columns, count, 1, rows,
                stride, sides, band->columns, 1, dm_band_side(band, first, 0), band->columns);
}

bool dm_band_reduce(dm_band *band) {
    int n = band->size, stride = (int)dm_band_stride(band), columns = band->columns;
    for (int k = 0; k < band->count; k++) {
        int first = dm_max(k - band->reach, 0);
        const double *row = dm_band_block(band, k, first);
        for (int j = first; j < k; j++) {
            double *block = dm_band_block(band, k, j);
            cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasTrans, n, n, (j - first) * n, -1, row,
                        stride, dm_band_block(band, j, first), stride, 1, block, stride);
            cblas_dtrsm(CblasRowMajor, CblasRight, CblasLower, CblasTrans, CblasNonUnit, n, n, 1,
                        dm_band_block(band, j, j), stride, block, stride);
        }
        double *diagonal = dm_band_block(band, k, k), *side = dm_band_side(band, k, 0);
        cblas_dsyrk(CblasRowMajor, CblasLower, CblasNoTrans, n, (k - first) * n, -1, row, stride, 1,
                    diagonal, stride);
        if (LAPACKE_dpotrf_work(LAPACK_COL_MAJOR, 'U', n, diagonal, stride) != 0)
            return false;
        cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasNoTrans, n, columns, (k - first) * n, -1, row,
                    stride, dm_band_side(band, first, 0), columns, 1, side, columns);
        cblas_dtrsm(CblasRowMajor, CblasLeft, CblasLower, CblasNoTrans, CblasNonUnit, n, columns, 1,
                    diagonal, stride, side, columns);
    }
    return true;
}

void dm_band_substitute(dm_band *band) {
    int n = band->size, stride = (int)dm_band_stride(band), columns = band->columns;
    for (int k = band->count - 1; k >= 0; k--) {
        int first = dm_max(k - band->reach, 0);
        double *side = dm_band_side(band, k, 0);
        cblas_dtrsm(CblasRowMajor, CblasLeft, CblasLower, CblasTrans, CblasNonUnit, n, columns, 1,
                    dm_band_block(band, k, k), stride, side, columns);
        cblas_dgemm(CblasRowMajor, CblasTrans, CblasNoTrans, (k - first) * n, columns, n, -1,
                    dm_band_block(band, k, first), stride, side, columns, 1,
                    dm_band_side(band, first, 0), columns);
    }
}
