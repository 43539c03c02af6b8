/* Text tables, line by line and cell by cell, however they were saved. */
#ifndef DM_FORMATS_TEXT_LINES_H
#define DM_FORMATS_TEXT_LINES_H

#include "core/base/text.h"

typedef struct {
    const char *path;
    dm_arena *arena;
    char *rest;     /* what follows the current line */
    char *line;     /* the current line, which splitting destroys */
    int number;     /* of the current line, from 1 */
    bool ended;     /* a line break followed the current line */
    char delimiter; /* of the last split: a tab, ';', ',' or ' ' for runs of blanks */
    char **cells;   /* trimmed and unquoted */
    int cell_count;
    bool guessed_encoding;
    size_t size; /* of the whole text, in bytes */
    /* Of the point and the comma: whether it has surely been a decimal mark, and the first line in
     * which it could as well have parted thousands. */
    bool sure_marks[2];
    int doubtful_marks[2];
} dm_lines;

dm_status dm_lines_open(dm_lines *lines, const char *path, dm_arena *arena, dm_error *error);

/* Fails if a name is too long. Warns if the encoding was a guess and one of the `names` depends on
 * it. */
dm_status dm_lines_check_names(const dm_lines *lines, const dm_names *names, dm_names *warnings,
                               dm_arena *arena, dm_error *error);

/* Moves to the next line that holds more than blanks, delimiters and quotes. False at the end. */
bool dm_lines_next(dm_lines *lines);

/* A copy of the lines that stands on the next line, in `arena`; its line is NULL at the end. */
dm_status dm_lines_peek(const dm_lines *lines, dm_lines *next, dm_arena *arena, dm_error *error);

/* At most how many lines follow; or, with `until_text`, come before one that starts with a letter.
 */
size_t dm_lines_left(const dm_lines *lines, bool until_text);

/* Split the current line. A line of names keeps the blanks inside each name, unless blanks are its
 * only delimiter. In a line of values, blanks always separate cells. */
dm_status dm_lines_split_names(dm_lines *lines, dm_error *error);
dm_status dm_lines_split_values(dm_lines *lines, bool commas_may_delimit, dm_error *error);

/* The same at a known delimiter alone. */
dm_status dm_lines_split_at(dm_lines *lines, char delimiter, dm_error *error);

/* Drops the empty cells at the end, or all of them. */
void dm_lines_trim_cells(dm_lines *lines);
void dm_lines_drop_empty_cells(dm_lines *lines);

/* Reads a number with a decimal point or comma. An empty cell, and the usual spellings of "not a
 * number", give NaN. */
bool dm_cell_number(const char *cell, double *value);

/* The same for cell `index`, or an error that names its place and its `column`. */
dm_status dm_lines_number(dm_lines *lines, int index, const char *column, double *value,
                          dm_error *error);

/* Fails if the numbers so far have both marks, and one of them may part thousands: 0.5 and 1,234.
 */
dm_status dm_lines_check_marks(const dm_lines *lines, dm_error *error);

#endif
