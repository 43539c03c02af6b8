#include "formats/text/spool.h"

#include "core/base/os.h"

enum { CHUNK = 1 << 16 };

dm_status dm_spool_begin(dm_spool *spool, const char *path, dm_arena *arena, dm_error *error) {
    *spool = (dm_spool){.rows.arena = arena};
    DM_TRY(dm_format(&spool->path, arena, error, "%s", path));
    DM_TRY(dm_format(&spool->rows_path, arena, error, "%s~", path));
    return dm_file_start_writing(spool->rows_path, "", 0, error);
}

dm_status dm_spool_flush(dm_spool *spool, dm_error *error) {
    if (spool->rows.failed)
        return DM_NO_MEMORY(error);
    if (spool->rows.size < CHUNK)
        return DM_OK;
    DM_TRY(dm_file_append(spool->rows_path, spool->rows.bytes, spool->rows.size, error));
    spool->rows.size = 0;
    return DM_OK;
}

dm_status dm_spool_finish(dm_spool *spool, const dm_buffer *head, dm_error *error) {
    DM_SCRATCH(scratch);
    char *chunk;
    uint64_t size = (uint64_t)dm_file_size(spool->rows_path);
    DM_ALLOC(chunk, CHUNK, &scratch, error);
    dm_buffer_print(&spool->rows, "\n");
    if (head->failed || spool->rows.failed)
        return DM_NO_MEMORY(error);
    DM_TRY(dm_file_start_writing(spool->path, head->bytes, head->size, error));
    for (uint64_t start = 0; start < size; start += CHUNK) {
        size_t count = size - start < CHUNK ? (size_t)(size - start) : CHUNK;
        DM_TRY(dm_file_read_part(spool->rows_path, start, chunk, count, error));
        DM_TRY(dm_file_append(spool->path, chunk, count, error));
    }
    DM_TRY(dm_file_append(spool->path, spool->rows.bytes, spool->rows.size, error));
    dm_remove(spool->rows_path);
    return dm_file_finish_writing(spool->path, error);
}
