/* A text file whose head is known only after its rows, which may be more than memory holds. It
 * belongs in a folder that is being staged. */
#ifndef DM_FORMATS_TEXT_SPOOL_H
#define DM_FORMATS_TEXT_SPOOL_H

#include "core/base/text.h"

typedef struct {
    const char *path, *rows_path;
    dm_buffer rows; /* the caller adds to it */
} dm_spool;

dm_status dm_spool_begin(dm_spool *spool, const char *path, dm_arena *arena, dm_error *error);

/* Moves the rows to the disk, once there are enough of them. */
dm_status dm_spool_flush(dm_spool *spool, dm_error *error);

/* Writes the head, the rows and a line's end. */
dm_status dm_spool_finish(dm_spool *spool, const dm_buffer *head, dm_error *error);

#endif
