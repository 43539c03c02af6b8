/* zstd as HDF5's registered filter 32015, which h5py reads through hdf5plugin. */
#ifndef DM_FORMATS_STORAGE_ZSTD_FILTER_H
#define DM_FORMATS_STORAGE_ZSTD_FILTER_H

#include <stdbool.h>
#include <stddef.h>

#include "core/base/arena.h"

enum { DM_ZSTD_FILTER = 32015, DM_ZSTD_LEVEL = 1 };

bool dm_zstd_filter_register(void);

/* A chunk of floats as it is stored: its bytes shuffled, then compressed with a checksum. HDF5 runs
 * its filters on one thread, so these two do the same work outside it, on any. */
typedef struct {
    void *bytes;
    size_t size;
} dm_chunk;

dm_status dm_chunk_encode(const float *values, size_t count, dm_chunk *chunk, dm_arena *arena,
                          dm_error *error);

/* `spare` holds `count` floats too. False if the chunk is damaged or of another size. */
bool dm_chunk_decode(const dm_chunk *chunk, float *values, size_t count, void *spare);

#endif
