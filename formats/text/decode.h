/* The one place where a text file's bytes become UTF-8. */
#ifndef DM_FORMATS_TEXT_DECODE_H
#define DM_FORMATS_TEXT_DECODE_H

#include "core/base/text.h"

/* Reads UTF-8, or UTF-16 or -32 of either byte order, with or without a byte-order mark. Bytes that
 * are none of those are read as Windows-1252, which can only affect names; that sets `*guessed`,
 * unless it is NULL. */
dm_status dm_text_read(const char *path, char **text, bool *guessed, dm_arena *arena,
                       dm_error *error);

/* Appends `size` bytes of UTF-8. False if some were not, and were taken for Windows-1252. */
bool dm_text_append_utf8(dm_buffer *utf8, const char *bytes, size_t size);

#endif
