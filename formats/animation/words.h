/* The blank-separated words of a text file, for formats that are not tables. */
#ifndef DM_FORMATS_ANIMATION_WORDS_H
#define DM_FORMATS_ANIMATION_WORDS_H

#include "core/base/geometry.h"
#include "formats/text/lines.h"

typedef struct {
    dm_lines lines;
    char *rest; /* of the current line; NULL before the first */
} dm_words;

dm_status dm_words_open(dm_words *words, const char *path, dm_arena *arena, dm_error *error);

/* Moves to the next line that is neither blank nor a comment. False at the end. */
bool dm_words_next_line(dm_words *words);

/* The next word of this line, or of any later one. NULL if there is none. */
const char *dm_words_in_line(dm_words *words);
const char *dm_words_next(dm_words *words);

/* All that is left of this line, without the blanks around it. */
char *dm_words_rest(dm_words *words);

/* Read finite numbers, with a decimal point or comma. `what` names them in an error. */
dm_status dm_words_parse(const dm_words *words, const char *word, const char *what, double *value,
                         dm_error *error);
dm_status dm_words_number(dm_words *words, const char *what, double *value, dm_error *error);
dm_status dm_words_vector(dm_words *words, const char *what, dm_vec3 *value, dm_error *error);

/* Reads the rest of the line, which must be `count` numbers. */
dm_status dm_words_row(dm_words *words, const char *what, double *values, int count,
                       dm_error *error);

/* Sets an error about the current line, and evaluates to its status. */
#define DM_BAD_WORDS(words, error, ...)                                                            \
    (dm_error_set(error, DM_ERROR_INPUT, __VA_ARGS__),                                             \
     dm_error_prefix(error, "%s:%d", (words)->lines.path, (words)->lines.number), DM_ERROR_INPUT)

#endif
