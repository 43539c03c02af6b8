#include "formats/opensim/mot.h"

#include <math.h>
#include <string.h>

#include "core/base/limits.h"
#include "core/base/number.h"
#include "core/base/os.h"
#include "formats/text/lines.h"

bool dm_is_mot_file(const char *path) {
    return dm_text_ends_nocase(path, ".mot") || dm_text_ends_nocase(path, ".sto");
}

typedef struct {
    dm_lines lines;
    dm_table *table;
    dm_arena *arena;
    int parts;          /* numbers in each cell */
    double stated_rows; /* NaN if absent */
    int time_column;
    bool commas_delimit;
} mot_reader;

/* The value in a header line "KEY=VALUE" or "KEY VALUE"; NULL if the line has another key. */
static const char *header_value(const char *line, const char *key) {
    if (!dm_text_starts_nocase(line, key))
        return NULL;
    size_t gap = strspn(line + strlen(key), " \t=,;");
    return gap > 0 ? line + strlen(key) + gap : NULL;
}

static char *without_padding(char *line) {
    static const char PADDING[] = " \t\",;";
    line += strspn(line, PADDING);
    for (size_t length = strlen(line); length > 0 && strchr(PADDING, line[length - 1]);)
        line[--length] = '\0';
    return line;
}

static dm_status read_header_line(mot_reader *reader, const char *line, dm_error *error) {
    dm_table *table = reader->table;
    const char *degrees = header_value(line, "inDegrees"), *type = header_value(line, "DataType");
    const char *rows = header_value(line, "nRows");
    if (degrees) {
        bool yes = strchr("yYtT1", *degrees) != NULL;
        if (!*degrees || (!yes && !strchr("nNfF0", *degrees)))
            return DM_BAD_INPUT(error, "%s:%d: inDegrees is \"%s\"; write yes or no", table->path,
                                reader->lines.number, degrees);
        table->angles = yes ? DM_ANGLES_DEGREES : DM_ANGLES_RADIANS;
    } else if (type) {
        reader->parts =
            dm_text_ends_nocase(type, "Vec3")                                                ? 3
            : dm_text_equal_nocase(type, "Quaternion")                                       ? 4
            : dm_text_equal_nocase(type, "SpatialVec") || dm_text_equal_nocase(type, "Vec6") ? 6
                                                                                             : 1;
    } else if (rows) {
        dm_cell_number(rows, &reader->stated_rows);
    } else if (dm_text_starts_nocase(line, "Angles are in ") &&
               table->angles == DM_ANGLES_UNSTATED) {
        table->angles =
            dm_text_contains_nocase(line, "degrees") ? DM_ANGLES_DEGREES : DM_ANGLES_RADIANS;
    } else if (reader->lines.number == 1 && !strchr(line, '=')) {
        const char *name = header_value(line, "name");
        DM_TRY(dm_format(&table->title, reader->arena, error, "%s", name ? name : line));
    }
    return DM_OK;
}

/* Leaves the reader on the line of column names. */
static dm_status read_header(mot_reader *reader, dm_error *error) {
    dm_lines *lines = &reader->lines;
    bool has_end = dm_text_contains_nocase(lines->rest, "endheader");
    while (dm_lines_next(lines)) {
        if (!has_end && header_value(lines->line + strspn(lines->line, " \t\""), "time"))
            return DM_OK;
        const char *line = without_padding(lines->line);
        if (!dm_text_equal_nocase(line, "endheader"))
            DM_TRY(read_header_line(reader, line, error));
        else if (dm_lines_next(lines))
            return DM_OK;
    }
    return DM_BAD_INPUT(
        error,
        "%s:%d: no line \"endheader\" is followed by column names, so this is not a "
        "MOT or STO file; check its extension",
        lines->path, lines->number);
}

static dm_status read_names(mot_reader *reader, dm_error *error) {
    dm_lines *lines = &reader->lines;
    DM_TRY(dm_lines_split_names(lines, error));
    dm_lines_drop_empty_cells(lines);
    reader->commas_delimit = lines->delimiter == ',';
    reader->time_column = -1;
    for (int i = 0; i < lines->cell_count; i++) {
        if (reader->time_column < 0 && dm_text_equal_nocase(lines->cells[i], "time")) {
            reader->time_column = i;
            continue;
        }
        for (int part = 1; part <= reader->parts; part++)
            DM_TRY(dm_names_add(&reader->table->names, reader->arena, error,
                                reader->parts > 1 ? "%s_%d" : "%s", lines->cells[i], part));
    }
    if (reader->time_column < 0)
        return DM_BAD_INPUT(error, "%s:%d: no column is named \"time\"; name the first one so",
                            lines->path, lines->number);
    return DM_OK;
}

static dm_status read_row(mot_reader *reader, dm_error *error) {
    dm_lines *lines = &reader->lines;
    dm_table *table = reader->table;
    for (char *c = lines->line; reader->parts > 1 && *c; c++)
        *c = (char)(*c == ',' ? ' ' : *c);
    DM_TRY(dm_lines_split_values(lines, reader->commas_delimit, error));
    int columns = table->names.count, written = lines->cell_count, row = table->row_count;
    dm_lines_trim_cells(lines);
    if (lines->cell_count > columns + 1)
        dm_lines_drop_empty_cells(lines);
    else
        lines->cell_count = dm_min(written, columns + 1);
    if (lines->cell_count != columns + 1)
        return DM_BAD_INPUT(error, "%s:%d: this row has %d values for %d columns; %s", lines->path,
                            lines->number, lines->cell_count, columns + 1,
                            lines->ended ? "mend the row, with NaN for each missing value"
                                         : "the file is cut short, so copy or export it again");
    DM_GROW(table->times, row + 1, reader->arena, error);
    DM_GROW(table->values, (size_t)(row + 1) * columns, reader->arena, error);
    for (int cell = 0, c = 0; cell <= columns; cell++) {
        if (cell == reader->time_column) {
            DM_TRY(dm_lines_number(lines, cell, "time", &table->times[row], error));
            continue;
        }
        DM_TRY(dm_lines_number(lines, cell, table->names.items[c],
                               &table->values[(size_t)row * columns + c], error));
        c++;
    }
    if (isnan(table->times[row]))
        return DM_BAD_INPUT(error, "%s:%d: the time is missing; mend this row", lines->path,
                            lines->number);
    table->row_count++;
    return DM_OK;
}

dm_status dm_mot_read(const char *path, dm_table *table, dm_arena *arena, dm_error *error) {
    DM_SCRATCH(scratch);
    mot_reader reader = {.table = table, .arena = arena, .parts = 1, .stated_rows = NAN};
    *table = (dm_table){.title = ""};
    DM_TRY(dm_format(&table->path, arena, error, "%s", path));
    DM_TRY(dm_lines_open(&reader.lines, path, &scratch, error));
    DM_TRY(read_header(&reader, error));
    DM_TRY(read_names(&reader, error));
    DM_TRY(dm_lines_check_names(&reader.lines, &table->names, &table->warnings, arena, error));
    DM_TRY(dm_limit_samples(path, (double)dm_lines_left(&reader.lines, false),
                            table->names.count / 3.0, reader.lines.size, error));
    while (dm_lines_next(&reader.lines))
        DM_TRY(read_row(&reader, error));
    DM_TRY(dm_lines_check_marks(&reader.lines, error));
    if (!isnan(reader.stated_rows) && reader.stated_rows != table->row_count)
        DM_TRY(dm_names_add(&table->warnings, arena, error,
                            "%s: the header says %g rows, but the file holds %d", path,
                            reader.stated_rows, table->row_count));
    return DM_OK;
}

void dm_mot_add_head(dm_buffer *out, const char *path, const dm_table *table) {
    static const char *const ANGLE_LINES[] = {"", "inDegrees=yes\n", "inDegrees=no\n"};
    /* OpenSim takes a version 1 file that has no inDegrees line for radians; an older one it reads
     * by its extension, as it did the file that this table came from. */
    dm_buffer_print(out, "%s\n%snRows=%d\nnColumns=%d\n%sendheader\ntime",
                    *table->title ? table->title : dm_path_stem(path).text,
                    table->angles == DM_ANGLES_UNSTATED ? "" : "version=1\n", table->row_count,
                    table->names.count + 1, ANGLE_LINES[table->angles]);
    for (int c = 0; c < table->names.count; c++)
        dm_buffer_print(out, "\t%s", table->names.items[c]);
}

void dm_mot_add_row(dm_buffer *out, double time, const double *values, int count) {
    enum { DECIMALS = 10 };
    dm_buffer_fixed(out, '\n', time, DECIMALS);
    for (int c = 0; c < count; c++)
        dm_buffer_fixed(out, '\t', values[c], DECIMALS);
}

dm_status dm_mot_write(const char *path, const dm_table *table, dm_error *error) {
    DM_SCRATCH(scratch);
    dm_buffer out = {.arena = &scratch};
    dm_mot_add_head(&out, path, table);
    for (int row = 0; row < table->row_count; row++)
        dm_mot_add_row(&out, table->times[row], table->values + (size_t)row * table->names.count,
                       table->names.count);
    dm_buffer_print(&out, "\n");
    return dm_file_write_buffer(path, &out, error);
}
