#include "formats/storage/zstd_filter.h"

#include <hdf5.h>
#include <stdint.h>
#include <zstd.h>

#include "core/base/number.h"

/* Returns the compressed size, or zero. */
static size_t compress_with(ZSTD_CCtx *context, void *out, size_t capacity, const void *in,
                            size_t size) {
    ZSTD_CCtx_setParameter(context, ZSTD_c_compressionLevel, DM_ZSTD_LEVEL);
    ZSTD_CCtx_setParameter(context, ZSTD_c_checksumFlag, 1);
    size_t written = ZSTD_compress2(context, out, capacity, in, size);
    return ZSTD_isError(written) ? 0 : written;
}

static size_t compress(void *out, size_t capacity, const void *in, size_t size) {
    ZSTD_CCtx *context = ZSTD_createCCtx();
    size_t written = context ? compress_with(context, out, capacity, in, size) : 0;
    ZSTD_freeCCtx(context);
    return written;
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

static void free_encoder(void *encoder) {
    ZSTD_freeCCtx(encoder);
}

static void free_decoder(void *decoder) {
    ZSTD_freeDCtx(decoder);
}

dm_status dm_codec_create(dm_codec *codec, size_t most_floats, dm_arena *arena, dm_error *error) {
    *codec = (dm_codec){.capacity = ZSTD_compressBound(most_floats * sizeof(float))};
    DM_TRY(dm_arena_defer(arena, free_encoder, codec->encoder = ZSTD_createCCtx(), error));
    DM_TRY(dm_arena_defer(arena, free_decoder, codec->decoder = ZSTD_createDCtx(), error));
    DM_ALLOC(codec->planes, most_floats * sizeof(float), arena, error);
    DM_ALLOC(codec->stored, codec->capacity, arena, error);
    return codec->encoder && codec->decoder ? DM_OK : DM_NO_MEMORY(error);
}

DM_WIDE_IF_POSSIBLE
dm_chunk dm_chunk_encode(const dm_codec *codec, const float *values, size_t count) {
    const unsigned char *bytes = (const unsigned char *)values;
    unsigned char *planes = codec->planes;
#pragma omp simd
    for (size_t i = 0; i < count; i++) {
        planes[i] = bytes[4 * i];
        planes[count + i] = bytes[4 * i + 1];
        planes[2 * count + i] = bytes[4 * i + 2];
        planes[3 * count + i] = bytes[4 * i + 3];
    }
    return (dm_chunk){codec->stored, compress_with(codec->encoder, codec->stored, codec->capacity,
                                                   planes, 4 * count)};
}

bool dm_chunk_decode(const dm_codec *codec, dm_chunk chunk, float *values, size_t count) {
    const unsigned char *planes = codec->planes;
    unsigned char *bytes = (unsigned char *)values;
    if (ZSTD_decompressDCtx(codec->decoder, codec->planes, 4 * count, chunk.bytes, chunk.size) !=
        4 * count)
        return false;
#pragma omp simd
    for (size_t i = 0; i < count; i++) {
        bytes[4 * i] = planes[i];
        bytes[4 * i + 1] = planes[count + i];
        bytes[4 * i + 2] = planes[2 * count + i];
        bytes[4 * i + 3] = planes[3 * count + i];
    }
    return true;
}
