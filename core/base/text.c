#include "core/base/text.h"

#include <stdlib.h>
#include <string.h>

#include "core/base/number.h"

static int lower(char c) {
    return c >= 'A' && c <= 'Z' ? c - 'A' + 'a' : c;
}

bool dm_text_equal(const char *a, const char *b) {
    return strcmp(a, b) == 0;
}

bool dm_text_starts_nocase(const char *text, const char *start) {
    for (; *start; text++, start++)
        if (lower(*text) != lower(*start))
            return false;
    return true;
}

bool dm_text_equal_nocase(const char *a, const char *b) {
    return dm_text_starts_nocase(a, b) && a[strlen(b)] == '\0';
}

bool dm_text_ends_nocase(const char *text, const char *end) {
    size_t length = strlen(text), end_length = strlen(end);
    return length >= end_length && dm_text_starts_nocase(text + length - end_length, end);
}

bool dm_text_contains_nocase(const char *text, const char *part) {
    for (; *text; text++)
        if (dm_text_starts_nocase(text, part))
            return true;
    return false;
}

bool dm_is_blank(char c) {
    return c == ' ' || c == '\t' || c == '\n' || c == '\r';
}

char *dm_text_trim(char *text) {
    while (dm_is_blank(*text))
        text++;
    size_t length = strlen(text);
    while (length > 0 && dm_is_blank(text[length - 1]))
        text[--length] = '\0';
    return text;
}

/* Returns where `size` more bytes may be written, or NULL. */
static char *extend(dm_buffer *buffer, size_t size) {
    char *bytes = buffer->failed
                      ? NULL
                      : dm_arena_grow(buffer->arena, buffer->bytes, buffer->size + size + 1, 1);
    if (!bytes) {
        buffer->failed = true;
        return NULL;
    }
    buffer->bytes = bytes;
    buffer->size += size;
    bytes[buffer->size] = '\0';
    return bytes + buffer->size - size;
}

void dm_buffer_add(dm_buffer *buffer, const void *bytes, size_t size) {
    char *end = extend(buffer, size);
    if (end && size > 0)
        memcpy(end, bytes, size);
}

DM_PRINTF(2, 0)
static void buffer_vprint(dm_buffer *buffer, const char *format, va_list arguments) {
    va_list again;
    va_copy(again, arguments);
    size_t length = (size_t)dm_max(dm_vprint(NULL, 0, format, arguments), 0);
    char *end = extend(buffer, length);
    if (end)
        dm_vprint(end, length + 1, format, again);
    va_end(again);
}

void dm_buffer_print(dm_buffer *buffer, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    buffer_vprint(buffer, format, arguments);
    va_end(arguments);
}

void dm_buffer_fixed(dm_buffer *buffer, char separator, double value, int decimals) {
    char text[1 + DM_NUMBER_CAPACITY];
    text[0] = separator;
    dm_buffer_add(buffer, text, 1 + (size_t)dm_print_fixed(text + 1, value, decimals));
}

dm_status dm_format(const char **text, dm_arena *arena, dm_error *error, const char *format, ...) {
    dm_buffer buffer = {.arena = arena};
    va_list arguments;
    va_start(arguments, format);
    buffer_vprint(&buffer, format, arguments);
    va_end(arguments);
    *text = buffer.bytes;
    return buffer.failed ? DM_NO_MEMORY(error) : DM_OK;
}

dm_status dm_names_add(dm_names *names, dm_arena *arena, dm_error *error, const char *format, ...) {
    DM_GROW(names->items, names->count + 1, arena, error);
    dm_buffer buffer = {.arena = arena};
    va_list arguments;
    va_start(arguments, format);
    buffer_vprint(&buffer, format, arguments);
    va_end(arguments);
    if (buffer.failed)
        return DM_NO_MEMORY(error);
    names->items[names->count++] = buffer.bytes;
    return DM_OK;
}

dm_status dm_names_append(dm_names *names, const dm_names *more, dm_arena *arena, dm_error *error) {
    for (int i = 0; i < more->count; i++)
        DM_TRY(dm_names_add(names, arena, error, "%s", more->items[i]));
    return DM_OK;
}

dm_status dm_names_split(dm_names *names, const char *text, dm_arena *arena, dm_error *error) {
    while (*text) {
        int length = (int)strcspn(text, " \t\r\n");
        if (length > 0)
            DM_TRY(dm_names_add(names, arena, error, "%.*s", length, text));
        text += dm_max(length, 1);
    }
    return DM_OK;
}

int dm_names_find(const dm_names *names, const char *name) {
    for (int i = 0; i < names->count; i++)
        if (dm_text_equal(names->items[i], name))
            return i;
    return -1;
}

static int compare_names(const void *a, const void *b) {
    return strcmp(*(const char *const *)a, *(const char *const *)b);
}

void dm_names_sort(dm_names *names) {
    if (names->count > 1)
        qsort((void *)names->items, (size_t)names->count, sizeof *names->items, compare_names);
}

bool dm_sorted_names_hold(const dm_names *sorted, const char *name) {
    return sorted->count > 0 &&
           bsearch((const void *)&name, (const void *)sorted->items, (size_t)sorted->count,
                   sizeof *sorted->items, compare_names);
}

dm_listing dm_names_list(const dm_names *names) {
    enum { ROOM_FOR_THE_REST = 32 };
    dm_listing listing = {""};
    size_t used = 0;
    int shown = 0;
    for (; shown < names->count; shown++) {
        if (used + strlen(names->items[shown]) + ROOM_FOR_THE_REST > sizeof listing.text)
            break;
        used += (size_t)dm_print(listing.text + used, sizeof listing.text - used, "%s%s",
                                 shown ? ", " : "", names->items[shown]);
    }
    if (shown < names->count)
        dm_print(listing.text + used, sizeof listing.text - used, " and %d more",
                 names->count - shown);
    return listing;
}
