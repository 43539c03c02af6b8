/* NumPy's .npy files, as far as vectors of floats. */
#ifndef DM_FORMATS_STORAGE_NPY_H
#define DM_FORMATS_STORAGE_NPY_H

#include "core/base/arena.h"

/* Fails unless the file holds exactly `count` little-endian floats or doubles. */
dm_status dm_npy_read_vector(const char *path, double *values, int count, dm_error *error);
dm_status dm_npy_write_vector(const char *path, const double *values, int count, dm_error *error);

#endif
