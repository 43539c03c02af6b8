#include "formats/text/lines.h"

#include <math.h>
#include <string.h>

#include "core/base/limits.h"
#include "core/base/number.h"
#include "formats/text/decode.h"

static const char PADDING[] = " \t,;\"";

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
    lines->size = strlen(lines->rest);
    return DM_OK;
}

dm_status dm_lines_check_names(const dm_lines *lines, const dm_names *names, dm_names *warnings,
                               dm_arena *arena, dm_error *error) {
    for (int i = 0; i < names->count; i++)
        if (strlen(names->items[i]) > DM_LONGEST_NAME)
            return DM_BAD_INPUT(error,
                                "%s: the name \"%.40s...\" is over the limit of %d bytes; check "
                                "the header's delimiters",
                                lines->path, names->items[i], DM_LONGEST_NAME);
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
        if (lines->line[strspn(lines->line, PADDING)] != '\0')
            return true;
    }
    return false;
}

/* The first character from `text` on that is neither padding nor a line's end. */
static const char *next_content(const char *text) {
    return text + strspn(text, " \t,;\"\r\n");
}

dm_status dm_lines_peek(const dm_lines *lines, dm_lines *next, dm_arena *arena, dm_error *error) {
    const char *start = next_content(lines->rest);
    size_t length = strcspn(start, "\r\n");
    *next = (dm_lines){.path = lines->path, .arena = arena, .number = lines->number + 1};
    if (length == 0)
        return DM_OK;
    for (; start > lines->rest && start[-1] != '\n' && start[-1] != '\r'; start--)
        length++;
    DM_ALLOC(next->line, length + 1, arena, error);
    memcpy(next->line, start, length);
    return DM_OK;
}

size_t dm_lines_left(const dm_lines *lines, bool until_text) {
    size_t count = 0;
    for (const char *at = next_content(lines->rest); *at;
         at = next_content(at + strcspn(at, "\r\n"))) {
        if (until_text && (*at | ' ') >= 'a' && (*at | ' ') <= 'z')
            break;
        count++;
    }
    return count;
}

static dm_status add_cell(dm_lines *lines, char *cell, dm_error *error) {
    if (lines->cell_count == DM_MOST_COLUMNS)
        return DM_BAD_INPUT(error,
                            "%s:%d: this line is over the limit of %d cells; check the file's "
                            "line ends",
                            lines->path, lines->number, DM_MOST_COLUMNS);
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

/* A delimiter between quotes is part of a name. */
static char find_delimiter(const char *line, bool commas) {
    bool semicolon = false, comma = false;
    if (strchr(line, '\t'))
        return '\t';
    for (const char *c = strpbrk(line, ";,\""); c; c = strpbrk(c + 1, comma ? ";\"" : ";,\"")) {
        semicolon = semicolon || *c == ';';
        comma = comma || *c == ',';
        const char *closing = *c == '"' ? strchr(c + 1, '"') : NULL;
        c = closing ? closing : c;
    }
    return (char)(semicolon ? ';' : commas && comma ? ',' : ' ');
}

static dm_status split(dm_lines *lines, char delimiter, bool words, dm_error *error) {
    lines->delimiter = delimiter;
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
    return split(lines, find_delimiter(lines->line, true), false, error);
}

dm_status dm_lines_split_values(dm_lines *lines, bool commas_may_delimit, dm_error *error) {
    return split(lines, find_delimiter(lines->line, commas_may_delimit), true, error);
}

dm_status dm_lines_split_at(dm_lines *lines, char delimiter, dm_error *error) {
    return split(lines, delimiter, delimiter == ' ', error);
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

static void note_mark(dm_lines *lines, const char *cell) {
    static const char DIGITS[] = "0123456789";
    cell += *cell == '-' || *cell == '+';
    size_t before = strspn(cell, DIGITS);
    int mark = cell[before] == ',';
    if (cell[before] != ".,"[mark] || lines->sure_marks[mark])
        return;
    if (before == 0 || before > 3 || *cell == '0' || strspn(cell + before + 1, DIGITS) != 3 ||
        cell[before + 4] != '\0')
        lines->sure_marks[mark] = true;
    else if (!lines->doubtful_marks[mark])
        lines->doubtful_marks[mark] = lines->number;
}

dm_status dm_lines_check_marks(const dm_lines *lines, dm_error *error) {
    for (int mark = 1; mark >= 0; mark--)
        if (lines->doubtful_marks[mark] && !lines->sure_marks[mark] &&
            (lines->sure_marks[!mark] || lines->doubtful_marks[!mark]))
            return DM_BAD_INPUT(error,
                                "%s:%d: other numbers have a decimal %s, so the %s here may part "
                                "thousands; write all with one mark, and no thousands separators",
                                lines->path, lines->doubtful_marks[mark], mark ? "point" : "comma",
                                mark ? "comma" : "point");
    return DM_OK;
}

dm_status dm_lines_number(dm_lines *lines, int index, const char *column, double *value,
                          dm_error *error) {
    const char *cell = lines->cells[index];
    bool plain = dm_parse_number(cell, value);
    if (!plain || !lines->sure_marks[0])
        note_mark(lines, cell);
    if ((plain || dm_cell_number(cell, value)) && !isinf(*value))
        return DM_OK;
    return DM_BAD_INPUT(error,
                        "%s:%d: \"%.40s\" in column %d (%s) is not a number; write a plain one "
                        "without thousands separators, or NaN if it is missing",
                        lines->path, lines->number, lines->cells[index], index + 1, column);
}
