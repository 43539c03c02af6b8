#include "formats/text/cell.h"

#include <string.h>

void dm_buffer_cell(dm_buffer *buffer, const char *text, bool always_quoted) {
    char first = text[strspn(text, " \t\r\n")];
    size_t quoted = always_quoted || strpbrk(text, ",;\"") != NULL;
    dm_buffer_add(buffer, "\"", quoted);
    dm_buffer_add(buffer, "'", first && strchr("=+-@", first));
    for (; *text; text++) {
        dm_buffer_add(buffer, dm_is_blank(*text) ? " " : text, 1);
        dm_buffer_add(buffer, "\"", *text == '"');
    }
    dm_buffer_add(buffer, "\"", quoted);
}
