#include "formats/animation/words.h"

dm_status dm_words_open(dm_words *words, const char *path, dm_arena *arena, dm_error *error) {
    words->rest = NULL;
    return dm_lines_open(&words->lines, path, arena, error);
}

static bool parts_words(char c) {
    return c == ' ' || c == '\t';
}

bool dm_words_next_line(dm_words *words) {
    while (dm_lines_next(&words->lines)) {
        words->rest = words->lines.line;
        while (parts_words(*words->rest))
            words->rest++;
        if (*words->rest != '#')
            return true;
    }
    words->rest = NULL;
    return false;
}

const char *dm_words_in_line(dm_words *words) {
    char *word = words->rest;
    if (!word || !*word)
        return NULL;
    while (*words->rest && !parts_words(*words->rest))
        words->rest++;
    while (parts_words(*words->rest))
        *words->rest++ = '\0';
    return word;
}

const char *dm_words_next(dm_words *words) {
    const char *word = dm_words_in_line(words);
    while (!word && dm_words_next_line(words))
        word = dm_words_in_line(words);
    return word;
}

char *dm_words_rest(dm_words *words) {
    char *rest = dm_text_trim(words->rest);
    while (*words->rest)
        words->rest++;
    return rest;
}

dm_status dm_words_parse(const dm_words *words, const char *word, const char *what, double *value,
                         dm_error *error) {
    const double largest = 1e9; /* beyond any length or angle, and far from overflow */
    if (!word)
        return DM_BAD_WORDS(words, error, "the file ends before %s; copy or export it again", what);
    if (!dm_cell_number(word, value) || !(fabs(*value) < largest))
        return DM_BAD_WORDS(words, error, "\"%.40s\" stands where %s needs a number; correct it",
                            word, what);
    return DM_OK;
}

dm_status dm_words_number(dm_words *words, const char *what, double *value, dm_error *error) {
    return dm_words_parse(words, dm_words_next(words), what, value, error);
}

dm_status dm_words_vector(dm_words *words, const char *what, dm_vec3 *value, dm_error *error) {
    for (int k = 0; k < 3; k++)
        DM_TRY(dm_words_number(words, what, &value->e[k], error));
    return DM_OK;
}

dm_status dm_words_row(dm_words *words, const char *what, double *values, int count,
                       dm_error *error) {
    int found = 0;
    for (const char *word; (word = dm_words_in_line(words)); found++)
        if (found < count)
            DM_TRY(dm_words_parse(words, word, what, &values[found], error));
    if (found == count)
        return DM_OK;
    return DM_BAD_WORDS(
        words, error, "this line has %d values, and %s needs %d; %s", found, what, count,
        found < count && !words->lines.ended ? "the file is cut short, so copy or export it again"
                                             : "mend the line");
}
