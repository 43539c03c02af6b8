#include "formats/markers/csv_header.h"

#include <string.h>

#include "core/base/limits.h"
#include "core/base/number.h"
#include "formats/text/json.h"

typedef struct {
    char **cells;
    int count;
} row;

/* The lines above the columns' titles, as far as they matter. */
typedef struct {
    dm_csv_header *header;
    bool unit_given;
    row above;               /* the line before this one */
    row names, kinds, parts; /* what stands above each column, if the titles are bare axes */
    json_t *latest;          /* the last point of each name */
} reader;

static const char *cell_of(row line, int index) {
    return index < line.count ? line.cells[index] : "";
}

static bool is_key(row line, const char *key) {
    return dm_text_equal_nocase(cell_of(line, 0), key);
}

/* Motive puts a line's key in its first or second cell. */
static bool has_key(row line, const char *key) {
    return is_key(line, key) || (!*cell_of(line, 0) && dm_text_equal_nocase(cell_of(line, 1), key));
}

static dm_status refuse_flat(const dm_csv_header *header, const char *why, dm_error *error) {
    return DM_BAD_INPUT(error,
                        "%s:%d: these are 2D or pixel keypoints (%s), and densemark needs 3D ones "
                        "in a unit of length; triangulate them first, as OpenCap and Pose2Sim do",
                        header->lines.path, header->line, why);
}

static dm_status parse_unit(const reader *r, const char *word, double *unit, dm_error *error) {
    const dm_csv_header *header = r->header;
    if (dm_unit_is_pixel(word))
        return refuse_flat(header, "their unit is the pixel", error);
    *unit = dm_unit_parse(word);
    if (*unit == 0 && *word && !r->unit_given)
        return DM_BAD_INPUT(error,
                            "%s:%d: the unit \"%.40s\" is not a length; pass --units m or mm",
                            header->lines.path, header->lines.number, word);
    return DM_OK;
}

static dm_status parse_amount(const reader *r, const char *what, const char *cell, double *value,
                              dm_error *error) {
    if (dm_cell_number(cell, value) && *value >= 0 && isfinite(*value))
        return DM_OK;
    return DM_BAD_INPUT(error, "%s:%d: the %s is \"%.40s\", not a number; mend the header",
                        r->header->lines.path, r->header->lines.number, what, cell);
}

static dm_status add_point(dm_csv_header *header, const char *name, int length, dm_error *error) {
    dm_arena *arena = header->lines.arena;
    int index = header->names.count;
    header->has_points = true;
    DM_TRY(dm_limit_samples(header->lines.path, 0, index + 1, 0, error));
    DM_GROW(header->points, index + 1, arena, error);
    header->points[index] = (dm_csv_point){.columns = {-1, -1, -1}};
    return length > 0 ? dm_names_add(&header->names, arena, error, "%.*s", length, name)
                      : dm_names_add(&header->names, arena, error, "unlabelled_%d", index + 1);
}

/* A column joins the last point of its name, unless that has this axis already. */
static dm_status add_column(reader *r, dm_csv_title title, int column, dm_error *error) {
    dm_csv_header *header = r->header;
    size_t length = (size_t)title.name_length;
    const json_t *known = json_object_getn(r->latest, title.name, length);
    int index = (int)json_integer_value(known);
    if (!known || header->points[index].columns[title.axis] >= 0) {
        index = header->names.count;
        DM_TRY(add_point(header, title.name, title.name_length, error));
        if (json_object_setn_new_nocheck(r->latest, title.name, length, json_integer(index)) != 0)
            return DM_NO_MEMORY(error);
    }
    header->points[index].columns[title.axis] = column;
    return parse_unit(r, title.unit, &header->points[index].units[title.axis], error);
}

static bool is_one_of(dm_csv_title title, const char *const *words, int count) {
    for (int i = 0; i < count; i++)
        if ((int)strlen(words[i]) == title.name_length &&
            dm_text_starts_nocase(title.name, words[i]))
            return true;
    return false;
}

static dm_status parse_time_unit(dm_csv_header *header, const char *word, dm_error *error) {
    if (dm_text_equal_nocase(word, "ms") || dm_text_starts_nocase(word, "millis"))
        header->time_unit = 0.001;
    else if (*word && !dm_text_starts_nocase(word, "s"))
        return DM_BAD_INPUT(error, "%s:%d: the time is in \"%.40s\"; give it in s or ms",
                            header->lines.path, header->lines.number, word);
    return DM_OK;
}

static dm_status find_clock(dm_csv_header *header, dm_csv_title title, int column,
                            dm_error *error) {
    static const char *const TIMES[] = {"time", "t", "times", "timestamp", "seconds", "time_sec"};
    static const char *const FRAMES[] = {"frame",     "frame#",       "frames",
                                         "frame_id",  "frame_number", "frame number",
                                         "frame_idx", "frame_index"};
    if (header->frame_column < 0 && is_one_of(title, FRAMES, DM_COUNT(FRAMES)))
        header->frame_column = column;
    if (header->time_column >= 0 || !is_one_of(title, TIMES, DM_COUNT(TIMES)))
        return DM_OK;
    header->time_column = column;
    return parse_time_unit(header, title.unit, error);
}

/* Motive also exports bones, rigid bodies, and where those would put their markers. */
static bool is_measured(const reader *r, int column) {
    return r->header->format != DM_FROM_MOTIVE ||
           (dm_text_equal_nocase(cell_of(r->kinds, column), "Marker") &&
            !dm_text_equal_nocase(cell_of(r->parts, column), "Rotation"));
}

static dm_status read_titles(reader *r, row titles, dm_error *error) {
    dm_csv_header *header = r->header;
    const char *heading = "";
    for (int column = 0; column < titles.count; column++) {
        dm_csv_title title = dm_csv_title_parse(titles.cells[column]);
        if (title.axis == 0 || *cell_of(r->names, column))
            heading = cell_of(r->names, column);
        if (title.axis < 0) {
            DM_TRY(find_clock(header, title, column, error));
            continue;
        }
        if (title.name_length == 0) {
            title.name = heading;
            title.name_length = (int)strlen(heading);
        }
        if (is_measured(r, column))
            DM_TRY(add_column(r, title, column, error));
    }
    return DM_OK;
}

static bool begins_with_number(const dm_lines *lines) {
    const char *first = lines->line ? lines->line + strspn(lines->line, " \t\",;") : "";
    return dm_scan_number(first, &(double){0}) != NULL || dm_text_starts_nocase(first, "NULL");
}

/* Nexus has a line of units below the titles. */
static dm_status read_units(reader *r, dm_error *error) {
    dm_csv_header *header = r->header;
    dm_lines *lines = &header->lines;
    header->at_row = dm_lines_next(lines);
    if (!header->at_row || strpbrk(lines->line, "0123456789") || begins_with_number(lines))
        return DM_OK;
    DM_TRY(dm_lines_split_at(lines, header->delimiter, error));
    if (header->time_column >= 0 && header->time_column < lines->cell_count)
        DM_TRY(parse_time_unit(header, lines->cells[header->time_column], error));
    for (int m = 0; m < header->names.count; m++)
        for (int k = 0; k < 3; k++) {
            dm_csv_point *point = &header->points[m];
            if (point->columns[k] < lines->cell_count && *lines->cells[point->columns[k]])
                DM_TRY(parse_unit(r, lines->cells[point->columns[k]], &point->units[k], error));
        }
    header->at_row = dm_lines_next(lines);
    return DM_OK;
}

static dm_status check_axes(const dm_csv_header *header, dm_error *error) {
    int flat = 0;
    for (int m = 0; m < header->names.count; m++)
        flat += header->points[m].columns[2] < 0;
    if (header->names.count == 0)
        return DM_BAD_INPUT(error, "%s:%d: no column holds a marker; export it with its markers",
                            header->lines.path, header->line);
    if (flat == header->names.count)
        return refuse_flat(header, "no column holds a z", error);
    for (int m = 0; m < header->names.count; m++)
        for (int k = 0; k < 3; k++)
            if (header->points[m].columns[k] < 0)
                return DM_BAD_INPUT(error,
                                    "%s:%d: \"%.80s\" has no column for %c; add it, or remove "
                                    "the point's other columns",
                                    header->lines.path, header->line, header->names.items[m],
                                    "xyz"[k]);
    return DM_OK;
}

static dm_status read_columns(reader *r, row titles, dm_error *error) {
    dm_csv_header *header = r->header;
    header->has_points = true;
    header->line = header->lines.number;
    header->delimiter = header->lines.delimiter;
    header->width = titles.count;
    r->names = r->names.count > 0 ? r->names : r->above;
    DM_TRY(read_titles(r, titles, error));
    DM_TRY(check_axes(header, error));
    return read_units(r, error);
}

/* Without titles, a row of Qualisys's has three values a marker, after any frame and time. */
static dm_status assume_columns(reader *r, dm_error *error) {
    dm_csv_header *header = r->header;
    DM_SCRATCH(scratch);
    dm_lines copy = {.path = header->lines.path, .number = header->lines.number, .arena = &scratch};
    DM_TRY(dm_format((const char **)&copy.line, &scratch, error, "%s", header->lines.line));
    DM_TRY(dm_lines_split_at(&copy, header->delimiter, error));
    dm_lines_trim_cells(&copy);
    int count = r->names.count - 1, first = copy.cell_count == 3 * count + 2 ? 2 : 0;
    if (copy.cell_count > 3 * count + first)
        return DM_BAD_INPUT(error,
                            "%s:%d: this row has %d values for %d markers; export it again, with "
                            "the column header",
                            copy.path, copy.number, copy.cell_count, count);
    header->line = copy.number;
    header->width = first + 3 * count;
    header->frame_column = first ? 0 : -1;
    header->time_column = first ? 1 : -1;
    header->at_row = true;
    for (int m = 0; m < count; m++) {
        const char *name = r->names.cells[m + 1];
        DM_TRY(add_point(header, name, (int)strlen(name), error));
        for (int k = 0; k < 3; k++)
            header->points[m].columns[k] = first + 3 * m + k;
    }
    return check_axes(header, error);
}

/* Its first line is pairs of a key and a value. */
static dm_status read_motive_facts(reader *r, row line, dm_error *error) {
    dm_csv_header *header = r->header;
    header->format = DM_FROM_MOTIVE;
    for (int i = 0; i + 1 < line.count; i++) {
        const char *key = line.cells[i], *value = line.cells[i + 1];
        if (dm_text_equal_nocase(key, "Export Frame Rate"))
            DM_TRY(parse_amount(r, "rate", value, &header->rate, error));
        if (dm_text_equal_nocase(key, "Total Exported Frames"))
            DM_TRY(parse_amount(r, "number of frames", value, &header->stated_frames, error));
        if (dm_text_equal_nocase(key, "Length Units"))
            DM_TRY(parse_unit(r, value, &header->unit, error));
    }
    return DM_OK;
}

static dm_status read_qualisys_fact(reader *r, row line, dm_error *error) {
    dm_csv_header *header = r->header;
    const char *value = cell_of(line, 1);
    if (is_key(line, "FREQUENCY"))
        return parse_amount(r, "rate", value, &header->rate, error);
    if (is_key(line, "NO_OF_FRAMES"))
        return parse_amount(r, "number of frames", value, &header->stated_frames, error);
    if (is_key(line, "DATA_INCLUDED") && !dm_text_equal_nocase(value, "3D"))
        return DM_BAD_INPUT(error, "%s:%d: this holds Qualisys's %.40s data; export the 3D data",
                            header->lines.path, header->lines.number, value);
    if (is_key(line, "MARKER_NAMES")) {
        r->names = line;
        header->delimiter = header->lines.delimiter;
    }
    return DM_OK;
}

static bool names_section(row line) {
    static const char *const SECTIONS[] = {"Trajectories",  "Devices",  "Events",
                                           "Model Outputs", "Segments", "Joints"};
    for (int i = 0; i < DM_COUNT(SECTIONS); i++)
        if (is_key(line, SECTIONS[i]))
            return true;
    return false;
}

static bool mentions(row line, const char *words) {
    for (int i = 0; i < line.count; i++)
        if (dm_text_equal_nocase(line.cells[i], words))
            return true;
    return false;
}

static bool is_titles(row line) {
    unsigned axes = 0;
    for (int i = 0; i < line.count; i++)
        axes |= 1U << (dm_csv_title_parse(line.cells[i]).axis + 1);
    return (axes & 6) == 6;
}

static dm_status read_line(reader *r, row line, dm_error *error) {
    dm_csv_header *header = r->header;
    if (is_key(line, "Format Version") || mentions(line, "Length Units"))
        return read_motive_facts(r, line, error);
    if (has_key(line, "Type") && (mentions(line, "Marker") || mentions(line, "Rigid Body")))
        header->format = DM_FROM_MOTIVE;
    if (is_key(line, "NO_OF_FRAMES") || is_key(line, "MARKER_NAMES")) {
        header->format = DM_FROM_QUALISYS;
        header->unit = 0.001;
    }
    if (header->format == DM_FROM_QUALISYS)
        return read_qualisys_fact(r, line, error);
    if (header->format != DM_FROM_MOTIVE)
        return DM_OK;
    if (has_key(line, "Type") || r->kinds.count == 0)
        r->kinds = line;
    else if (has_key(line, "Name") || r->names.count == 0)
        r->names = line;
    r->parts = line;
    return DM_OK;
}

/* Splits the line into cells of its own. */
static dm_status take_line(dm_lines *lines, row *line, dm_error *error) {
    bool is_phrase =
        dm_text_starts_nocase(lines->line, "Model Outputs") && !strpbrk(lines->line, "\t;");
    lines->cells = NULL;
    DM_TRY(is_phrase ? dm_lines_split_at(lines, ',', error) : dm_lines_split_names(lines, error));
    dm_lines_trim_cells(lines);
    *line = (row){lines->cells, lines->cell_count};
    lines->cells = NULL;
    return DM_OK;
}

/* A section of Nexus's is a line with its name, one with its rate, and a table. */
static dm_status open_trajectories(dm_csv_header *header, row line, dm_error *error) {
    dm_lines *lines = &header->lines;
    bool found = is_key(line, "Trajectories");
    while (!found && dm_lines_next(lines))
        found = dm_text_starts_nocase(lines->line + strspn(lines->line, " \t\""), "Trajectories");
    if (!found || !dm_lines_next(lines))
        return DM_BAD_INPUT(error,
                            "%s: this export of Vicon Nexus's has no Trajectories; export it "
                            "again, with the markers",
                            lines->path);
    header->format = DM_FROM_NEXUS;
    header->has_points = true;
    DM_TRY(take_line(lines, &line, error));
    return parse_amount(&(reader){.header = header}, "rate", cell_of(line, 0), &header->rate,
                        error);
}

/* What the next line shows this one to be. A title may well mention x and y. */
static dm_status classify(const dm_csv_header *header, row line, bool *opens_section, bool *titles,
                          dm_error *error) {
    DM_SCRATCH(scratch);
    dm_lines next;
    row below = {0};
    *opens_section = header->format == DM_FROM_CSV && names_section(line);
    *titles = !is_key(line, "MARKER_NAMES") && is_titles(line);
    if (!*opens_section && !*titles)
        return DM_OK;
    DM_TRY(dm_lines_peek(&header->lines, &next, &scratch, error));
    if (next.line)
        DM_TRY(take_line(&next, &below, error));
    *opens_section =
        *opens_section && below.count > 0 && dm_cell_number(below.cells[0], &(double){0});
    *titles = *titles && !is_titles(below);
    return DM_OK;
}

dm_status dm_csv_header_read(dm_csv_header *header, bool unit_given, dm_error *error) {
    enum { LONGEST_HEADER = 2000 }; /* lines; Qualisys lists each event */
    dm_lines *lines = &header->lines;
    reader r = {.header = header, .unit_given = unit_given};
    header->format = DM_FROM_CSV;
    header->time_column = header->frame_column = -1;
    header->time_unit = 1;
    DM_TRY(dm_json_keep(json_object(), &r.latest, lines->arena, error));
    for (int count = 0; count < LONGEST_HEADER && dm_lines_next(lines); count++) {
        row line;
        if (header->format == DM_FROM_QUALISYS && r.names.count > 0 && begins_with_number(lines))
            return assume_columns(&r, error);
        DM_TRY(take_line(lines, &line, error));
        bool opens_section, titles;
        DM_TRY(classify(header, line, &opens_section, &titles, error));
        if (titles)
            return read_columns(&r, line, error);
        DM_TRY(opens_section ? open_trajectories(header, line, error) : read_line(&r, line, error));
        r.above = line;
    }
    return DM_BAD_INPUT(error,
                        "%s: no line has columns such as NAME_x, NAME_y, NAME_z, and this is no "
                        "export of Vicon Nexus, Motive or Qualisys; add such a header",
                        lines->path);
}
