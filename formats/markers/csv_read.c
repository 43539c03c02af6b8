#include <string.h>

#include "core/base/limits.h"
#include "core/base/linalg.h"
#include "core/base/number.h"
#include "formats/markers/clock.h"
#include "formats/markers/csv.h"
#include "formats/markers/csv_header.h"

bool dm_is_csv_file(const char *path) {
    return dm_text_ends_nocase(path, ".csv") || dm_text_ends_nocase(path, ".tsv");
}

bool dm_csv_holds_points(const char *path) {
    DM_SCRATCH(scratch);
    dm_csv_header header = {0};
    dm_error fault;
    if (!dm_is_csv_file(path) || dm_lines_open(&header.lines, path, &scratch, &fault) != DM_OK)
        return false;
    return dm_csv_header_read(&header, true, &fault) == DM_OK || header.has_points;
}

typedef struct {
    dm_csv_header header;
    dm_trial *trial;
    dm_arena *arena;
    double unit, rate; /* that overrule the file's; or zero */
    int needed;        /* cells, up to the last that is read */
} csv_reader;

/* Zero if nobody states it. */
static double unit_of(const csv_reader *reader, int point, int axis) {
    const dm_csv_header *header = &reader->header;
    double own = header->points[point].units[axis];
    return reader->unit > 0 ? reader->unit : own > 0 ? own : header->unit;
}

/* A unit that only some columns state holds for the others, if those that do agree. */
static dm_status share_unit(csv_reader *reader, dm_error *error) {
    dm_csv_header *header = &reader->header;
    double stated = 0;
    bool mixed = false, lacking = false;
    for (int i = 0; i < 3 * header->names.count; i++) {
        double unit = unit_of(reader, i / 3, i % 3);
        mixed = mixed || (unit > 0 && stated > 0 && unit != stated);
        lacking = lacking || unit == 0;
        stated = stated > 0 ? stated : unit;
        reader->needed = dm_max(reader->needed, header->points[i / 3].columns[i % 3] + 1);
    }
    if (mixed && lacking)
        return DM_BAD_INPUT(error,
                            "%s:%d: the columns have several units, and some have none; give each "
                            "its own, as in \"RKnee_x (mm)\"",
                            header->lines.path, header->line);
    header->unit = header->unit > 0 ? header->unit : stated;
    reader->trial->file_unit = stated;
    return DM_OK;
}

/* A row may leave out whole points at its end, unless the file is cut off there. */
static dm_status check_width(csv_reader *reader, dm_error *error) {
    const dm_csv_header *header = &reader->header;
    dm_lines *lines = &reader->header.lines;
    int written = lines->cell_count;
    dm_lines_trim_cells(lines);
    bool whole = written >= reader->needed || (lines->ended && lines->delimiter != ' ');
    for (int m = 0; m < header->names.count && written < reader->needed; m++) {
        const int *columns = header->points[m].columns;
        whole = whole && (columns[0] < written) == (columns[1] < written) &&
                (columns[0] < written) == (columns[2] < written);
    }
    if (lines->cell_count <= header->width && whole)
        return DM_OK;
    return DM_BAD_INPUT(
        error, "%s:%d: this row has %d values for %d columns; %s", lines->path, lines->number,
        lines->cell_count, header->width,
        lines->cell_count > header->width
            ? (lines->delimiter == ',' ? "if its commas are also decimal marks, export it with "
                                         "decimal points or with semicolons between the cells"
                                       : "mend the row, or give each column a title")
        : lines->ended ? "mend the row, with an empty cell or NaN for each hidden coordinate"
                       : "the file is cut short, so copy or export it again");
}

static dm_status read_cell(dm_lines *lines, int column, const char *name, double *value,
                           dm_error *error) {
    *value = NAN;
    return column < 0 || column >= lines->cell_count
               ? DM_OK
               : dm_lines_number(lines, column, name, value, error);
}

/* Without a column of times, `times` holds the frames' numbers for now. */
static dm_status read_time(csv_reader *reader, dm_error *error) {
    dm_csv_header *header = &reader->header;
    dm_trial *trial = reader->trial;
    int frame = trial->frame_count;
    double number, *time = &trial->times[frame];
    DM_TRY(read_cell(&header->lines, header->frame_column, "frame", &number, error));
    DM_TRY(read_cell(&header->lines, header->time_column, "time", time, error));
    *time = header->time_column >= 0    ? *time * header->time_unit
            : header->frame_column >= 0 ? number
                                        : frame + 1;
    if (frame == 0 && fabs(number) < 1e9)
        trial->first_frame = (int)number;
    if (isnan(*time) ||
        (frame > 0 && (header->time_column >= 0 ? *time < time[-1] : *time <= time[-1])))
        return DM_BAD_INPUT(error,
                            "%s:%d: the %s is missing or does not advance; mend this row, or give "
                            "each person and trial a file of their own",
                            trial->path, header->lines.number,
                            header->time_column >= 0 ? "time" : "frame's number");
    return DM_OK;
}

static dm_status read_row(csv_reader *reader, dm_error *error) {
    dm_csv_header *header = &reader->header;
    dm_trial *trial = reader->trial;
    DM_TRY(dm_lines_split_at(&header->lines, header->delimiter, error));
    DM_TRY(check_width(reader, error));
    DM_TRY(read_time(reader, error));
    for (int m = 0; m < trial->names.count; m++) {
        dm_vec3 point;
        for (int k = 0; k < 3; k++) {
            DM_TRY(read_cell(&header->lines, header->points[m].columns[k], trial->names.items[m],
                             &point.e[k], error));
            point.e[k] *= trial->file_unit > 0 ? unit_of(reader, m, k) : 1;
        }
        dm_trial_frame(trial, trial->frame_count)[m] = isnan(dm_mean3(point)) ? dm_hidden() : point;
    }
    trial->frame_count++;
    return DM_OK;
}

static dm_status read_rows(csv_reader *reader, dm_error *error) {
    dm_csv_header *header = &reader->header;
    dm_lines *lines = &header->lines;
    dm_trial *trial = reader->trial;
    size_t rows = header->at_row + dm_lines_left(lines, header->format == DM_FROM_NEXUS);
    DM_TRY(dm_limit_samples(trial->path, (double)rows, trial->names.count, lines->size, error));
    DM_ALLOC(trial->times, rows, reader->arena, error);
    DM_ALLOC(trial->positions, rows * (size_t)trial->names.count, reader->arena, error);
    for (size_t row = 0; row < rows && (row == 0 || dm_lines_next(lines)); row++)
        DM_TRY(read_row(reader, error));
    if (trial->frame_count == 0)
        return DM_BAD_INPUT(error, "%s:%d: the file ends before its first frame; export it again",
                            trial->path, lines->number);
    return dm_lines_check_marks(lines, error);
}

static dm_status settle_times(csv_reader *reader, dm_error *error) {
    const dm_csv_header *header = &reader->header;
    dm_trial *trial = reader->trial;
    trial->rate = header->rate > 0 ? header->rate : reader->rate;
    if (header->time_column >= 0 && (trial->rate > 0 || trial->frame_count > 1)) {
        const double slowest = 2; /* Hz; times in milliseconds give less, up to 2,000 Hz */
        DM_TRY(dm_clock_settle(trial, header->rate > 0 ? header->line : 0, reader->arena, error));
        if (trial->rate < slowest && !(reader->rate > 0))
            return DM_BAD_INPUT(error,
                                "%s:%d: in seconds, the times give %g frames a second; title "
                                "their column \"time (ms)\" if they are in that, or pass --rate",
                                trial->path, header->line, trial->rate);
        return DM_OK;
    }
    if (!(trial->rate > 0))
        return DM_BAD_INPUT(error,
                            "%s:%d: the rate is unknown; add a column named time, in seconds, or "
                            "pass --rate",
                            trial->path, header->line);
    double origin = trial->times[0] >= 1 ? 1 : 0;
    for (int frame = 0; frame < trial->frame_count && header->time_column < 0; frame++)
        trial->times[frame] = (trial->times[frame] - origin) / trial->rate;
    return DM_OK;
}

/* The longest side of the box about a frame's points, in the middle one of some frames. */
static double usual_extent(const dm_trial *trial) {
    enum { SAMPLES = 31 };
    double extents[SAMPLES];
    int count = 0;
    for (int sample = 0; sample < SAMPLES; sample++) {
        dm_vec3 box = dm_trial_extent(trial, (int)((sample + 0.5) * trial->frame_count / SAMPLES));
        extents[count] = fmax(box.e[0], fmax(box.e[1], box.e[2]));
        count += extents[count] > 0;
    }
    return dm_quantile(extents, count, 0.5);
}

/* A body is a metre or two across. Sizes between the ranges could be inches, or feet alone. */
static dm_status guess_unit(dm_trial *trial, int line, dm_arena *arena, dm_error *error) {
    double extent = usual_extent(trial);
    trial->file_unit = extent < 4                    ? 1
                       : extent > 90 && extent < 250 ? 0.01
                       : extent > 600                ? 0.001
                                                     : 0;
    if (trial->file_unit == 0)
        return DM_BAD_INPUT(error,
                            "%s:%d: the columns state no unit, and the points' spread does not "
                            "show it; pass --units m, cm or mm",
                            trial->path, line);
    for (size_t i = 0; i < (size_t)trial->frame_count * trial->names.count; i++)
        trial->positions[i] = dm_times(trial->file_unit, trial->positions[i]);
    return dm_names_add(&trial->warnings, arena, error,
                        "%s:%d: the columns state no unit; the points spread over %.3g, so it is "
                        "taken to be %s; pass --units if that is wrong",
                        trial->path, line, extent, dm_unit_name(trial->file_unit));
}

dm_status dm_csv_read(const char *path, double unit, double rate, dm_trial *trial, dm_arena *arena,
                      dm_error *error) {
    DM_SCRATCH(scratch);
    csv_reader reader = {.trial = trial, .arena = arena, .unit = unit, .rate = rate};
    dm_csv_header *header = &reader.header;
    DM_TRY(dm_lines_open(&header->lines, path, &scratch, error));
    DM_TRY(dm_csv_header_read(header, unit > 0, error));
    DM_TRY(dm_trial_create(trial, path, &header->names, 0, 0, arena, error));
    trial->format = header->format;
    DM_TRY(dm_lines_check_names(&header->lines, &trial->names, &trial->warnings, arena, error));
    DM_TRY(share_unit(&reader, error));
    DM_TRY(read_rows(&reader, error));
    if (header->stated_frames > 0 && header->stated_frames != trial->frame_count)
        DM_TRY(dm_names_add(&trial->warnings, arena, error,
                            "%s: the header says %g frames, but the file holds %d", path,
                            header->stated_frames, trial->frame_count));
    DM_TRY(settle_times(&reader, error));
    DM_TRY(dm_trial_hide_zeros(trial, arena, error));
    return trial->file_unit > 0 ? DM_OK : guess_unit(trial, header->line, arena, error);
}
