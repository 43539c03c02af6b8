#include "formats/text/lines.h"

#include <math.h>
#include <string.h>

#include "core/base/number.h"
#include "formats/text/decode.h"

/* Word processors and web pages turn spaces and minus signs into look-alikes. */
static void simplify_characters(char *text) {
    char *out = strpbrk(text, "\xC2\xE2");
    for (const char *in = out; in && *in;) {
        bool space = strncmp(in, "\xC2\xA0", 2) == 0, minus = strncmp(in, "\xE2\x88\x92", 3) == 0;
        *out++ = (char)(space ? ' ' : minus ? '-' : *in);
        in += space ? 2 : minus ? 3 : 1;
    }
    if (out)
        *out = '\0';
}

dm_status dm_lines_open(dm_lines *lines, const char *path, dm_arena *arena, dm_error *error) {
    *lines = (dm_lines){.path = path, .arena = arena};
    DM_TRY(dm_text_read(path, &lines->rest, &lines->guessed_encoding, arena, error));
    simplify_characters(lines->rest);
    return DM_OK;
}

dm_status dm_lines_check_names(const dm_lines *lines, const dm_names *names, dm_names *warnings,
                               dm_arena *arena, dm_error *error) {
    for (int i = 0; i < names->count && lines->guessed_encoding; i++)
        for (const char *c = names->items[i]; *c; c++)
            if ((unsigned char)*c >= 0x80)
                return dm_names_add(warnings, arena, error,
                                    "%s: the file is not UTF-8, so \"%s\" is read as Windows-1252; "
                                    "if that is wrong, save the file as UTF-8",
                                    lines->path, names->items[i]);
    return DM_OK;
}

bool dm_lines_next(dm_lines *lines) {
    while (*lines->rest) {
        char *end = lines->rest + strcspn(lines->rest, "\r\n");
        lines->line = lines->rest;
        lines->number++;
        lines->ended = *end != '\0';
        lines->rest = end + lines->ended + (end[0] == '\r' && end[1] == '\n');
        *end = '\0';
        if (lines->line[strspn(lines->line, " \t,;\"")] != '\0')
            return true;
    }
    return false;
}

static dm_status add_cell(dm_lines *lines, char *cell, dm_error *error) {
    DM_GROW(lines->cells, lines->cell_count + 1, lines->arena, error);
    lines->cells[lines->cell_count++] = cell;
    return DM_OK;
}

/* Cuts the next cell off `*rest`, which becomes NULL after the last. */
static char *cut_cell(char **rest, char delimiter) {
    char *cell = *rest;
    while (*cell == ' ')
        cell++;
    char *in = cell, *out = cell;
    if (*in == '"' && strchr(in + 1, '"')) {
        for (in++; *in && (*in != '"' || in[1] == '"'); in++) {
            in += *in == '"';
            *out++ = *in;
        }
        in += *in == '"';
    }
    while (*in && *in != delimiter)
        *out++ = *in++;
    *rest = *in ? in + 1 : NULL;
    while (out > cell && dm_is_blank(out[-1]))
        out--;
    *out = '\0';
    while (dm_is_blank(*cell))
        cell++;
    return cell;
}

static bool parts_words(char c) {
    return c == ' ' || c == '\t';
}

static dm_status add_words(dm_lines *lines, char *cell, dm_error *error) {
    do {
        char *next = cell;
        while (*next && !parts_words(*next))
            next++;
        while (parts_words(*next))
            *next++ = '\0';
        DM_TRY(add_cell(lines, cell, error));
        cell = next;
    } while (*cell);
    return DM_OK;
}

static dm_status split(dm_lines *lines, bool commas, bool words, dm_error *error) {
    const char *line = lines->line;
    lines->delimiter = (char)(strchr(line, '\t')            ? '\t'
                              : strchr(line, ';')           ? ';'
                              : commas && strchr(line, ',') ? ','
                                                            : ' ');
    lines->cell_count = 0;
    for (char *rest = lines->line; rest;) {
        char *cell = cut_cell(&rest, lines->delimiter);
        DM_TRY(words ? add_words(lines, cell, error) : add_cell(lines, cell, error));
    }
    if (lines->delimiter == ' ')
        dm_lines_drop_empty_cells(lines);
    return DM_OK;
}

dm_status dm_lines_split_names(dm_lines *lines, dm_error *error) {
    return split(lines, true, false, error);
}

dm_status dm_lines_split_values(dm_lines *lines, bool commas_may_delimit, dm_error *error) {
    return split(lines, commas_may_delimit, true, error);
}

void dm_lines_trim_cells(dm_lines *lines) {
    while (lines->cell_count > 0 && !*lines->cells[lines->cell_count - 1])
        lines->cell_count--;
}

void dm_lines_drop_empty_cells(dm_lines *lines) {
    int kept = 0;
    for (int i = 0; i < lines->cell_count; i++)
        if (*lines->cells[i])
            lines->cells[kept++] = lines->cells[i];
    lines->cell_count = kept;
}

bool dm_cell_number(const char *cell, double *value) {
    static const char *const ABSENT[] = {"", "NA", "N/A", "#N/A", "null", "None", "-"};
    if (dm_parse_number(cell, value))
        return true;
    *value = NAN;
    for (int i = 0; i < DM_COUNT(ABSENT); i++)
        if (dm_text_equal_nocase(cell, ABSENT[i]))
            return true;
    if (strstr(cell, "1.#QNAN") || strstr(cell, "1.#IND")) /* Microsoft's C library */
        return true;
    char copy[64];
    const char *comma = strchr(cell, ',');
    if (!comma || strlen(cell) >= sizeof copy)
        return false;
    dm_print(copy, sizeof copy, "%.*s.%s", (int)(comma - cell), cell, comma + 1);
    return dm_parse_number(copy, value);
}

dm_status dm_lines_number(const dm_lines *lines, int index, const char *column, double *value,
                          dm_error *error) {
    if (dm_cell_number(lines->cells[index], value) && !isinf(*value))
        return DM_OK;
    return DM_BAD_INPUT(error,
                        "%s:%d: \"%.40s\" in column %d (%s) is not a number; write a plain one "
                        "without thousands separators, or NaN if it is missing",
                        lines->path, lines->number, lines->cells[index], index + 1, column);
}
