/* The one place where a text file's bytes become UTF-8. */
#ifndef DM_FORMATS_TEXT_DECODE_H
#define DM_FORMATS_TEXT_DECODE_H

#include "core/base/text.h"

/* Reads UTF-8, or UTF-16 or -32 of either byte order, with or without a byte-order mark. Bytes that
 * are none of those are read as Windows-1252, which can only affect names. */
dm_status dm_text_read(const char *path, char **text, dm_arena *arena, dm_error *error);

/* Appends `size` bytes that are UTF-8 or, failing that, Windows-1252. */
void dm_text_append_utf8(dm_buffer *utf8, const char *bytes, size_t size);

#endif
