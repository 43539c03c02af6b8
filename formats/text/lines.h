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
} dm_lines;

dm_status dm_lines_open(dm_lines *lines, const char *path, dm_arena *arena, dm_error *error);

/* Warns if the encoding was a guess and one of the `names` depends on it. */
dm_status dm_lines_check_names(const dm_lines *lines, const dm_names *names, dm_names *warnings,
                               dm_arena *arena, dm_error *error);

/* Moves to the next line that holds more than blanks, delimiters and quotes. False at the end. */
bool dm_lines_next(dm_lines *lines);

/* Split the current line. A line of names keeps the blanks inside each name, unless blanks are its
 * only delimiter. In a line of values, blanks always separate cells. */
dm_status dm_lines_split_names(dm_lines *lines, dm_error *error);
dm_status dm_lines_split_values(dm_lines *lines, bool commas_may_delimit, dm_error *error);

/* Drops the empty cells at the end, or all of them. */
void dm_lines_trim_cells(dm_lines *lines);
void dm_lines_drop_empty_cells(dm_lines *lines);

/* Reads a number with a decimal point or comma. An empty cell, and the usual spellings of "not a
 * number", give NaN. */
bool dm_cell_number(const char *cell, double *value);

/* The same for cell `index`, or an error that names its place and its `column`. */
dm_status dm_lines_number(const dm_lines *lines, int index, const char *column, double *value,
                          dm_error *error);

#endif
