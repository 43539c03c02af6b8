#include "formats/storage/zstd_filter.h"

#include <hdf5.h>
#include <stdint.h>
#include <zstd.h>

/* Returns the compressed size, or zero. */
static size_t compress(void *out, size_t capacity, const void *in, size_t size) {
    ZSTD_CCtx *context = ZSTD_createCCtx();
    if (!context)
        return 0;
    ZSTD_CCtx_setParameter(context, ZSTD_c_compressionLevel, DM_ZSTD_LEVEL);
    ZSTD_CCtx_setParameter(context, ZSTD_c_checksumFlag, 1);
    size_t written = ZSTD_compress2(context, out, capacity, in, size);
    ZSTD_freeCCtx(context);
    return ZSTD_isError(written) ? 0 : written;
}

static size_t run_filter(unsigned flags, size_t option_count, const unsigned options[], size_t size,
                         size_t *buffer_size, void **buffer) {
    (void)option_count, (void)options;
    bool reading = flags & H5Z_FLAG_REVERSE;
    unsigned long long capacity =
        reading ? ZSTD_getFrameContentSize(*buffer, size) : ZSTD_compressBound(size);
    const unsigned long long largest_chunk = 1ULL << 30;
    void *out =
        capacity > 0 && capacity <= largest_chunk ? H5allocate_memory(capacity, false) : NULL;
    if (!out)
        return 0;
    size_t written = reading ? ZSTD_decompress(out, capacity, *buffer, size)
                             : compress(out, capacity, *buffer, size);
    if (written == 0 || ZSTD_isError(written)) {
        H5free_memory(out);
        return 0;
    }
    H5free_memory(*buffer);
    *buffer = out;
    *buffer_size = capacity;
    return written;
}

bool dm_zstd_filter_register(void) {
    static const H5Z_class2_t FILTER = {H5Z_CLASS_T_VERS, DM_ZSTD_FILTER, 1,    1,
                                        "Zstandard",      NULL,           NULL, run_filter};
    return H5Zregister(&FILTER) >= 0;
}

dm_status dm_chunk_encode(const float *values, size_t count, dm_chunk *chunk, dm_arena *arena,
                          dm_error *error) {
    DM_SCRATCH(scratch);
    size_t size = count * sizeof *values, capacity = ZSTD_compressBound(size);
    const unsigned char *restrict bytes = (const unsigned char *)values;
    unsigned char *restrict planes, *out;
    DM_ALLOC(planes, size, &scratch, error);
    DM_ALLOC(out, capacity, arena, error);
    for (size_t i = 0; i < count; i++)
        for (size_t b = 0; b < sizeof *values; b++)
            planes[b * count + i] = bytes[i * sizeof *values + b];
    *chunk = (dm_chunk){out, compress(out, capacity, planes, size)};
    return chunk->size > 0 ? DM_OK : DM_NO_MEMORY(error);
}

bool dm_chunk_decode(const dm_chunk *chunk, float *values, size_t count, void *spare) {
    size_t size = count * sizeof *values;
    if (ZSTD_decompress(spare, size, chunk->bytes, chunk->size) != size)
        return false;
    const unsigned char *restrict planes = spare;
    unsigned char *restrict bytes = (unsigned char *)values;
    for (size_t i = 0; i < count; i++)
        for (size_t b = 0; b < sizeof *values; b++)
            bytes[i * sizeof *values + b] = planes[b * count + i];
    return true;
}
