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

/* One thread's workspace, for chunks of up to some number of floats. */
typedef struct {
    void *encoder, *decoder;
    unsigned char *planes, *stored;
    size_t capacity; /* of `stored`, which holds any such chunk */
} dm_codec;

dm_status dm_codec_create(dm_codec *codec, size_t most_floats, dm_arena *arena, dm_error *error);

/* The chunk lies in `stored`. Its size is zero if memory runs out. */
dm_chunk dm_chunk_encode(const dm_codec *codec, const float *values, size_t count);

/* False if the chunk is damaged or of another size. */
bool dm_chunk_decode(const dm_codec *codec, dm_chunk chunk, float *values, size_t count);

#endif
