/* A user's text as one cell of a CSV or TSV file. */
#ifndef DM_FORMATS_TEXT_CELL_H
#define DM_FORMATS_TEXT_CELL_H

#include "core/base/text.h"

/* It is quoted if it needs to be or `always_quoted`, and gets an apostrophe in front where a
 * spreadsheet would run it as a formula. */
void dm_buffer_cell(dm_buffer *buffer, const char *text, bool always_quoted);

#endif
