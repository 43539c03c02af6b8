#include <string.h>

#include "core/base/limits.h"
#include "core/base/number.h"
#include "formats/markers/clock.h"
#include "formats/markers/trc.h"
#include "formats/text/lines.h"

typedef struct {
    dm_lines lines;
    dm_trial *trial;
    dm_arena *arena;
    int header_line;                      /* the one with the rate, the counts and the unit */
    double stated_frames, stated_markers; /* NaN if absent */
    bool commas_delimit;
    bool names_confirmed; /* the row of X1, Y1, Z1... has as many markers as there are names */
    int short_rows, rows_with_strays;
} trc_reader;

static dm_status read_header_value(trc_reader *reader, const char *key, const char *cell,
                                   dm_error *error) {
    dm_trial *trial = reader->trial;
    if (dm_text_equal_nocase(key, "Units") && trial->file_unit == 0) {
        trial->file_unit = dm_unit_parse(cell);
        if (trial->file_unit == 0)
            return DM_BAD_INPUT(error, "%s:%d: the unit \"%s\" is not a length; %s", trial->path,
                                reader->lines.number, cell,
                                dm_unit_is_pixel(cell)
                                    ? "triangulate these pixel keypoints to 3D ones first"
                                    : "pass --units m or mm");
    }
    double *field = dm_text_equal_nocase(key, "DataRate")     ? &trial->rate
                    : dm_text_equal_nocase(key, "NumFrames")  ? &reader->stated_frames
                    : dm_text_equal_nocase(key, "NumMarkers") ? &reader->stated_markers
                                                              : NULL;
    if (field && (!dm_cell_number(cell, field) || isinf(*field)))
        return DM_BAD_INPUT(error, "%s:%d: %s is \"%s\", not a number; mend the header",
                            trial->path, reader->lines.number, key, cell);
    return DM_OK;
}

static dm_status read_header(trc_reader *reader, dm_error *error) {
    dm_lines *lines = &reader->lines;
    do {
        if (!dm_lines_next(lines))
            return DM_BAD_INPUT(error,
                                "%s: no line names DataRate, NumFrames and Units, so this is not a "
                                "TRC file; check its extension",
                                lines->path);
    } while (!dm_text_starts_nocase(lines->line + strspn(lines->line, " \t\",;"), "DataRate"));
    dm_names keys = {0};
    DM_TRY(dm_lines_split_values(lines, true, error));
    dm_lines_drop_empty_cells(lines);
    for (int i = 0; i < lines->cell_count; i++)
        DM_TRY(dm_names_add(&keys, lines->arena, error, "%s", lines->cells[i]));
    if (!dm_lines_next(lines))
        return DM_BAD_INPUT(error, "%s:%d: the file ends within its header; export it again",
                            lines->path, lines->number);
    reader->header_line = lines->number;
    DM_TRY(dm_lines_split_values(lines, lines->delimiter == ',', error));
    dm_lines_trim_cells(lines);
    if (lines->cell_count > keys.count)
        dm_lines_drop_empty_cells(lines);
    for (int i = 0; i < dm_min(keys.count, lines->cell_count); i++)
        DM_TRY(read_header_value(reader, keys.items[i], lines->cells[i], error));
    if (reader->trial->file_unit == 0)
        return DM_BAD_INPUT(error, "%s:%d: the header gives no unit; pass --units m or mm",
                            lines->path, lines->number);
    return DM_OK;
}

static dm_status add_name(trc_reader *reader, const char *name, dm_error *error) {
    dm_names *names = &reader->trial->names;
    return *name ? dm_names_add(names, reader->arena, error, "%s", name)
                 : dm_names_add(names, reader->arena, error, "unlabelled_%d", names->count + 1);
}

static dm_status read_names(trc_reader *reader, dm_error *error) {
    dm_lines *lines = &reader->lines;
    if (!dm_lines_next(lines) ||
        !dm_text_starts_nocase(lines->line + strspn(lines->line, " \t\",;"), "Frame"))
        return DM_BAD_INPUT(error,
                            "%s:%d: expected Frame#, Time and the markers' names; mend the "
                            "header",
                            lines->path, lines->number);
    DM_TRY(dm_lines_split_names(lines, error));
    reader->commas_delimit = lines->delimiter == ',';
    dm_lines_trim_cells(lines);
    /* Where each name stands above its own X column, an empty cell there is a marker too. */
    bool aligned = lines->cell_count > 2 && *lines->cells[0] && *lines->cells[1];
    int named = 0;
    for (int i = 2; i < lines->cell_count; i++) {
        aligned = aligned && (!*lines->cells[i] || (i - 2) % 3 == 0);
        named += *lines->cells[i] != '\0';
    }
    aligned = aligned && named != reader->stated_markers;
    if (!aligned)
        dm_lines_drop_empty_cells(lines);
    for (int i = 2; i < lines->cell_count; i += aligned ? 3 : 1)
        DM_TRY(add_name(reader, lines->cells[i], error));
    return DM_OK;
}

/* True if the cells are a frame, a time, and points that are each whole or wholly empty. */
static bool has_whole_points(const dm_lines *lines) {
    bool whole = lines->cell_count % 3 == 2 && *lines->cells[0] && *lines->cells[1];
    for (int i = 2; whole && i < lines->cell_count; i += 3)
        whole = !*lines->cells[i] == !*lines->cells[i + 1] &&
                !*lines->cells[i] == !*lines->cells[i + 2];
    return whole;
}

/* Leaves the cells as frame, time and coordinates, or fails if they cannot be told apart. */
static dm_status align_row(trc_reader *reader, dm_error *error) {
    dm_lines *lines = &reader->lines;
    dm_trial *trial = reader->trial;
    int expected = 2 + 3 * trial->names.count, written = lines->cell_count, filled = 0;
    dm_lines_trim_cells(lines);
    for (int i = 0; i < lines->cell_count; i++)
        filled += *lines->cells[i] != '\0';
    if (filled == expected && !has_whole_points(lines))
        dm_lines_drop_empty_cells(lines);
    int indent = 0;
    while (indent < lines->cell_count && !*lines->cells[indent])
        indent++;
    int count = lines->cell_count -= indent;
    if (indent > 0)
        memmove((void *)lines->cells, (void *)(lines->cells + indent),
                (size_t)count * sizeof *lines->cells);
    if (count == expected || (count < expected && written >= expected))
        return DM_OK;
    /* Blanks cannot show which cells are empty, and commas may be decimal ones. */
    bool positional = has_whole_points(lines) && lines->delimiter != ' ';
    if (count > expected && positional && reader->names_confirmed && lines->delimiter != ',') {
        reader->rows_with_strays++;
        return DM_OK;
    }
    /* A short last row without a line break is cut off, unless the file has the habit. */
    if (count < expected && positional &&
        (lines->ended ||
         (reader->short_rows > 0 && !(trial->frame_count + 1 < reader->stated_frames)))) {
        reader->short_rows++;
        return DM_OK;
    }
    return DM_BAD_INPUT(error, "%s:%d: this row has %d values, and %d markers need %d; %s",
                        lines->path, lines->number, count, trial->names.count, expected,
                        count > expected ? "name each marker in the header, or mend the row"
                        : lines->ended   ? "mend the row, with NaN for each hidden coordinate"
                                         : "the file is cut short, so copy or export it again");
}

static dm_status read_row(trc_reader *reader, dm_error *error) {
    dm_lines *lines = &reader->lines;
    dm_trial *trial = reader->trial;
    DM_TRY(align_row(reader, error));
    int frame = trial->frame_count;
    double number = NAN, *time = &trial->times[frame];
    DM_TRY(dm_lines_number(lines, 0, "Frame#", &number, error));
    *time = NAN;
    if (lines->cell_count > 1)
        DM_TRY(dm_lines_number(lines, 1, "Time", time, error));
    if (isnan(*time) || (frame > 0 && *time < time[-1]))
        return DM_BAD_INPUT(error, "%s:%d: the time is missing or goes backwards; mend this row",
                            lines->path, lines->number);
    if (frame == 0 && fabs(number) < 1e9)
        trial->first_frame = (int)number;
    for (int m = 0; m < trial->names.count; m++) {
        dm_vec3 point = dm_hidden();
        for (int k = 0, cell = 2 + 3 * m; k < 3 && cell < lines->cell_count; k++, cell++)
            DM_TRY(dm_lines_number(lines, cell, trial->names.items[m], &point.e[k], error));
        dm_trial_frame(trial, frame)[m] =
            isnan(dm_mean3(point)) ? dm_hidden() : dm_times(trial->file_unit, point);
    }
    trial->frame_count++;
    return DM_OK;
}

static bool is_axis_row(const dm_lines *lines) {
    char first = lines->line[strspn(lines->line, " \t\",;")];
    return first == 'X' || first == 'x';
}

/* Markers without names at the end of the list show only in the header's two counts. */
static dm_status read_axis_row(trc_reader *reader, dm_error *error) {
    DM_TRY(dm_lines_split_values(&reader->lines, true, error));
    dm_lines_drop_empty_cells(&reader->lines);
    if (reader->lines.cell_count == 3 * reader->stated_markers)
        while (reader->trial->names.count < reader->stated_markers)
            DM_TRY(add_name(reader, "", error));
    reader->names_confirmed = reader->lines.cell_count == 3 * reader->trial->names.count;
    return DM_OK;
}

static dm_status check_count(trc_reader *reader, const char *what, double stated, int found,
                             dm_error *error) {
    if (isnan(stated) || stated == found)
        return DM_OK;
    return dm_names_add(&reader->trial->warnings, reader->arena, error,
                        "%s:%d: the header says %g %s, but the file holds %d", reader->trial->path,
                        reader->header_line, stated, what, found);
}

/* For this row and those that follow. */
static dm_status reserve_frames(trc_reader *reader, dm_error *error) {
    dm_trial *trial = reader->trial;
    size_t frames = 1 + dm_lines_left(&reader->lines, false);
    DM_TRY(dm_limit_samples(trial->path, (double)frames, trial->names.count, reader->lines.size,
                            error));
    DM_ALLOC(trial->times, frames, reader->arena, error);
    DM_ALLOC(trial->positions, frames * (size_t)trial->names.count, reader->arena, error);
    return DM_OK;
}

dm_status dm_trc_read(const char *path, double unit, dm_trial *trial, dm_arena *arena,
                      dm_error *error) {
    DM_SCRATCH(scratch);
    trc_reader reader = {
        .trial = trial, .arena = arena, .stated_frames = NAN, .stated_markers = NAN};
    DM_TRY(dm_trial_create(trial, path, &(dm_names){0}, 0, 0, arena, error));
    trial->file_unit = unit;
    DM_TRY(dm_lines_open(&reader.lines, path, &scratch, error));
    DM_TRY(read_header(&reader, error));
    DM_TRY(read_names(&reader, error));
    DM_TRY(dm_lines_check_names(&reader.lines, &trial->names, &trial->warnings, arena, error));
    while (dm_lines_next(&reader.lines)) {
        if (trial->frame_count == 0 && is_axis_row(&reader.lines)) {
            DM_TRY(read_axis_row(&reader, error));
            continue;
        }
        if (trial->frame_count == 0)
            DM_TRY(reserve_frames(&reader, error));
        DM_TRY(dm_lines_split_values(&reader.lines, reader.commas_delimit, error));
        DM_TRY(read_row(&reader, error));
    }
    if (trial->frame_count == 0 && reader.stated_frames != 0)
        return DM_BAD_INPUT(error, "%s:%d: the file ends before its first frame; export it again",
                            path, reader.lines.number);
    DM_TRY(dm_lines_check_marks(&reader.lines, error));
    DM_TRY(check_count(&reader, "frames", reader.stated_frames, trial->frame_count, error));
    DM_TRY(check_count(&reader, "markers", reader.stated_markers, trial->names.count, error));
    if (reader.rows_with_strays >
        0) /* Motion Analysis appends the reflections that it could not name */
        DM_TRY(dm_names_add(&trial->warnings, arena, error,
                            "%s: %d rows end in points that have no name; those are not read", path,
                            reader.rows_with_strays));
    DM_TRY(dm_clock_settle(trial, reader.header_line, arena, error));
    return dm_trial_hide_zeros(trial, arena, error);
}
