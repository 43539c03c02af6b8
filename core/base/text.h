/* Strings, lists of names, and growing buffers. Letter case means ASCII's, in every locale. */
#ifndef DM_CORE_BASE_TEXT_H
#define DM_CORE_BASE_TEXT_H

#include "core/base/arena.h"

bool dm_text_equal(const char *a, const char *b);
bool dm_text_equal_nocase(const char *a, const char *b);
bool dm_text_starts_nocase(const char *text, const char *start);
bool dm_text_ends_nocase(const char *text, const char *end);
bool dm_text_contains_nocase(const char *text, const char *part);
bool dm_is_blank(char c);

/* Cuts the blanks off both ends, in place. */
char *dm_text_trim(char *text);

dm_status dm_format(const char **text, dm_arena *arena, dm_error *error, const char *format, ...)
    DM_PRINTF(4, 5);

/* A list of strings. Start it at {0}, and always grow it in the same arena. */
typedef struct {
    const char **items;
    int count;
} dm_names;

dm_status dm_names_add(dm_names *names, dm_arena *arena, dm_error *error, const char *format, ...)
    DM_PRINTF(4, 5);
dm_status dm_names_append(dm_names *names, const dm_names *more, dm_arena *arena, dm_error *error);

/* Adds each blank-separated word of `text`. */
dm_status dm_names_split(dm_names *names, const char *text, dm_arena *arena, dm_error *error);

/* The index of the first exact match, or -1. */
int dm_names_find(const dm_names *names, const char *name);
void dm_names_sort(dm_names *names);
bool dm_sorted_names_hold(const dm_names *sorted, const char *name);

/* "a, b, c and 4 more", for messages. */
typedef struct {
    char text[640];
} dm_listing;
dm_listing dm_names_list(const dm_names *names);

/* Bytes that grow, always followed by a zero. A failed append sets `failed` and later ones do
 * nothing, so a writer checks once, at its end. Start it at {.arena = ...}. */
typedef struct {
    dm_arena *arena;
    char *bytes;
    size_t size;
    bool failed;
} dm_buffer;

void dm_buffer_add(dm_buffer *buffer, const void *bytes, size_t size);
void dm_buffer_print(dm_buffer *buffer, const char *format, ...) DM_PRINTF(2, 3);

/* Appends `separator`, then `value` as dm_print_fixed writes it. */
void dm_buffer_fixed(dm_buffer *buffer, char separator, double value, int decimals);

#endif
