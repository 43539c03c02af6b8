/* Every call to the operating system: files, folders and the clock. */
#ifndef DM_CORE_BASE_OS_H
#define DM_CORE_BASE_OS_H

#include <stdint.h>

#include "core/base/path.h"

bool dm_is_file(const char *path);
bool dm_is_folder(const char *path);
bool dm_same_file(const char *a, const char *b);
double dm_file_size(const char *path); /* in bytes; zero if there is no such file */

/* Fails, with the system's reason, unless `path` is a file that can be read. */
dm_status dm_file_check(const char *path, dm_error *error);

/* Fails if the file is larger. */
dm_status dm_file_check_size(const char *path, int megabytes, dm_error *error);

/* The absolute path of something that exists, without links or dots. */
dm_status dm_real_path(const char *path, dm_path *real, dm_error *error);

/* Appends the whole file to `contents`. */
dm_status dm_file_read(const char *path, dm_buffer *contents, dm_error *error);

/* Reads `size` bytes from `start` on. Those beyond the file's end are zeros. */
dm_status dm_file_read_part(const char *path, uint64_t start, void *bytes, size_t size,
                            dm_error *error);

/* Fails unless a file could be written at `path`: for use before a long computation. */
dm_status dm_file_check_writable(const char *path, dm_error *error);

/* Fails if `output` is one of the `inputs`, under any name. */
dm_status dm_file_check_not_input(const char *output, const dm_names *inputs, dm_error *error);

/* Makes the folders on the way, and replaces `path` in one step once the bytes are on disk. */
dm_status dm_file_write(const char *path, const void *bytes, size_t size, dm_error *error);
dm_status dm_file_write_buffer(const char *path, const dm_buffer *buffer, dm_error *error);

/* The same in two steps, for a folder that is being staged. Only after the second is the
 * file safe from a power cut. */
dm_status dm_file_start_writing(const char *path, const void *bytes, size_t size, dm_error *error);
dm_status dm_file_finish_writing(const char *path, dm_error *error);

/* Adds to a file that dm_file_start_writing has begun. */
dm_status dm_file_append(const char *path, const void *bytes, size_t size, dm_error *error);

/* Writes as many whole pages as the system takes straight to the disk, which spares the processor a
 * copy. Returns their size; the caller writes the rest, and so meets any error. */
size_t dm_write_pages(int file, const void *bytes, size_t size);

/* Adds the paths of the files in `folder` and up to `depth` folders below it, in sorted order.
 * Hidden names are passed over; links are followed, but never in a circle. */
enum { DM_ANY_DEPTH = 64 };
dm_status dm_folder_list(const char *folder, int depth, dm_names *paths, dm_arena *arena,
                         dm_error *error);

/* Removes a file, or a folder with all in it. Links are not followed. */
void dm_remove(const char *path);
void dm_remove_if_empty(const char *folder);

/* Makes the folders on the way, and replaces `to` in one step. */
dm_status dm_file_move(const char *from, const char *to, dm_error *error);

/* Makes a folder, and keeps other processes from claiming it until the arena is freed or this one
 * ends. */
dm_status dm_folder_claim(const char *folder, dm_arena *arena, dm_error *error);

/* A new folder in the system's place for temporary files, removed with the arena. */
dm_status dm_temporary_folder(const char **path, dm_arena *arena, dm_error *error);

/* A folder of results under construction. Write below `path`, then commit; otherwise the arena
 * removes it, and the target stays as it was. */
typedef struct {
    const char *path, *target;
} dm_staging;

dm_status dm_staging_begin(dm_staging *staging, const char *target, dm_arena *arena,
                           dm_error *error);

/* A new target appears in one step. In one that exists, each file is replaced in one step, `index`
 * last, and files of other names stay. It fails before it would replace one of the `inputs`, which
 * may be NULL. */
dm_status dm_staging_commit(const dm_staging *staging, const char *index, const dm_names *inputs,
                            dm_error *error);

/* Zeroed memory that the arena frees, in large pages where the system has them; or NULL. A page is
 * placed near the thread that first uses it, and takes no memory until then. */
void *dm_large_pages(size_t size, dm_arena *arena);

/* Seconds on a clock that never goes back. */
double dm_seconds(void);

#endif
