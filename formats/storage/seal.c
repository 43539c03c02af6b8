#include "formats/storage/seal.h"

#include <string.h>
#include <zstd.h>

#include "core/base/os.h"
#include "core/base/random.h"

typedef struct {
    uint64_t start, end;
} stretch;

typedef struct {
    uint64_t count, sum;
    char mark[8];
} ending;

static const char MARK[] = "dmseal01";
enum { BLOCK = 1 << 16 }; /* the sum takes a stretch in blocks of this many bytes */

/* The size of the frame that starts here, if it is worth passing over; or zero. */
static size_t large_frame(const char *bytes, size_t size) {
    enum { LARGE = 4096 };
    if (size < LARGE || memcmp(bytes, "\x28\xB5\x2F\xFD", 4) != 0)
        return 0;
    size_t frame = ZSTD_findFrameCompressedSize(bytes, size);
    return ZSTD_isError(frame) || frame < LARGE ? 0 : frame;
}

static size_t block_at(uint64_t at, stretch covered) {
    return covered.end - at < BLOCK ? (size_t)(covered.end - at) : BLOCK;
}

void dm_seal_make(const char *bytes, size_t size, dm_buffer *seal) {
    dm_random sum = {0};
    ending end = {0};
    for (stretch covered = {0}; covered.start < size;) {
        size_t frame = 0;
        for (covered.end = covered.start; covered.end < size; covered.end++)
            if ((frame = large_frame(bytes + covered.end, size - covered.end)) > 0)
                break;
        for (uint64_t at = covered.start; at < covered.end; at += BLOCK)
            sum = dm_random_of_bytes(sum, bytes + at, block_at(at, covered));
        if (covered.end > covered.start) {
            dm_buffer_add(seal, &covered, sizeof covered);
            end.count++;
        }
        covered.start = covered.end + frame;
    }
    end.sum = dm_random_of_bytes(sum, seal->bytes, seal->size).state;
    memcpy(end.mark, MARK, sizeof end.mark);
    dm_buffer_add(seal, &end, sizeof end);
}

static dm_status damaged(const char *path, dm_error *error) {
    return DM_BAD_INPUT(error,
                        "%s: the file is damaged, for its checksum is wrong; restore it, or make "
                        "it again",
                        path);
}

dm_status dm_seal_check(const char *path, dm_error *error) {
    enum { MOST_STRETCHES = 1 << 22 };
    DM_SCRATCH(scratch);
    uint64_t size = (uint64_t)dm_file_size(path), reached = 0;
    ending end = {0};
    if (size >= sizeof end)
        DM_TRY(dm_file_read_part(path, size -= sizeof end, &end, sizeof end, error));
    if (memcmp(end.mark, MARK, sizeof end.mark) != 0)
        return DM_OK;
    if (end.count > MOST_STRETCHES || end.count * sizeof(stretch) > size)
        return damaged(path, error);
    stretch *stretches;
    char *block;
    size_t listed = (size_t)end.count * sizeof *stretches;
    DM_ALLOC(stretches, end.count, &scratch, error);
    DM_ALLOC(block, BLOCK, &scratch, error);
    DM_TRY(dm_file_read_part(path, size -= listed, stretches, listed, error));
    dm_random sum = {0};
    for (const stretch *covered = stretches; covered < stretches + end.count; covered++) {
        if (covered->start < reached || covered->end < covered->start || covered->end > size)
            return damaged(path, error);
        for (uint64_t at = covered->start; at < covered->end; at += BLOCK) {
            DM_TRY(dm_file_read_part(path, at, block, block_at(at, *covered), error));
            sum = dm_random_of_bytes(sum, block, block_at(at, *covered));
        }
        reached = covered->end;
    }
    return dm_random_of_bytes(sum, stretches, listed).state == end.sum ? DM_OK
                                                                       : damaged(path, error);
}
