#include <stdint.h>

#include "core/base/number.h"
#include "core/base/os.h"
#include "formats/markers/c3d.h"
#include "formats/markers/c3d_parameters.h"

/* The header's words, by the specification's numbers. */
enum {
    POINTS = 2,
    ANALOG_VALUES = 3,
    FIRST_FRAME = 4,
    LAST_FRAME = 5,
    SCALE = 7,
    DATA_START = 9,
    ANALOG_SAMPLES = 10,
    RATE = 11
};
enum { LARGEST_WORD = 65535 };

typedef struct {
    double scale; /* negative if the samples are floats */
    size_t start, value_size, frame_size;
    int points, first_frame;
    double frames;
} data_layout;

static double header_float(const dm_c3d_file *file, int word) {
    return dm_c3d_float(file, file->bytes + 2 * (size_t)(word - 1));
}

/* A frame number that is split over two words. */
static double trial_field(const dm_c3d_file *file, const char *name) {
    return dm_c3d_number(file, "TRIAL", name, 0, NAN) +
           65536 * dm_c3d_number(file, "TRIAL", name, 1, 0);
}

/* The header counts to 65,535. Makers store longer counts in three different places. */
static void count_frames(const dm_c3d_file *file, data_layout *layout) {
    int last = dm_c3d_header_word(file, LAST_FRAME);
    layout->first_frame = dm_c3d_header_word(file, FIRST_FRAME);
    layout->frames = last - layout->first_frame + 1;
    double first_field = trial_field(file, "ACTUAL_START_FIELD");
    double last_field = trial_field(file, "ACTUAL_END_FIELD");
    double stated = dm_c3d_number(file, "POINT", "LONG_FRAMES", 0,
                                  dm_c3d_number(file, "POINT", "FRAMES", 0, 0));
    if (last_field > LARGEST_WORD && last_field >= first_field && first_field >= 0 &&
        last_field < INT32_MAX) {
        layout->first_frame = (int)first_field;
        layout->frames = floor(last_field - first_field + 1);
    } else if (layout->frames <= 0 || last == LARGEST_WORD || stated > LARGEST_WORD) {
        layout->frames = fmax(fmax(layout->frames, floor(stated)), 0);
    }
}

/* The header and the parameters both give a frame's size, and real files get either one wrong. Of
 * the sizes that they allow, take the first that fills the file; failing that, the first that fits.
 */
static void size_frames(const dm_c3d_file *file, data_layout *layout) {
    double points[2] = {dm_c3d_header_word(file, POINTS)};
    double analog[2] = {dm_c3d_header_word(file, ANALOG_VALUES)};
    points[1] =
        floor(dm_clamp(dm_c3d_number(file, "POINT", "USED", 0, points[0]), 0, LARGEST_WORD));
    analog[1] = floor(dm_clamp(dm_c3d_number(file, "ANALOG", "USED", 0, 0), 0, LARGEST_WORD)) *
                dm_c3d_header_word(file, ANALOG_SAMPLES);
    if (analog[1] == 0)
        analog[1] = analog[0];
    int best_rank = -1;
    for (int i = 0; i < 4; i++) {
        double size = (4 * points[i / 2] + analog[i % 2]) * (double)layout->value_size;
        double spare = (double)(file->size - layout->start) - size * layout->frames;
        /* A file that is too short says nothing for a smaller frame, unless that fills it. */
        int rank = spare < 0 ? 0 : spare <= DM_C3D_BLOCK + size ? 2 : i == 0;
        if (rank > best_rank) {
            best_rank = rank;
            layout->points = (int)points[i / 2];
            layout->frame_size = (size_t)size;
        }
    }
}

static dm_status find_layout(const dm_c3d_file *file, const char *path, data_layout *layout,
                             dm_error *error) {
    double block = dm_c3d_header_word(file, DATA_START);
    if (block < 2)
        block = dm_clamp(dm_c3d_number(file, "POINT", "DATA_START", 0, 0), 0, LARGEST_WORD);
    if (block < 2 || (size_t)(block - 1) * DM_C3D_BLOCK > file->size)
        return DM_BAD_INPUT(error,
                            "%s: header word 9 puts the data in block %g, outside the file's %zu "
                            "bytes; copy or export it again",
                            path, block, file->size);
    layout->start = (size_t)(block - 1) * DM_C3D_BLOCK;
    layout->scale = dm_c3d_number(file, "POINT", "SCALE", 0, 0);
    if (layout->scale == 0)
        layout->scale = header_float(file, SCALE);
    layout->value_size = layout->scale < 0 ? 4 : 2;
    count_frames(file, layout);
    size_frames(file, layout);
    if (layout->points > 0 && (layout->scale == 0 || !isfinite(layout->scale)))
        return DM_BAD_INPUT(error, "%s: POINT:SCALE is %g; export the file again", path,
                            layout->scale);
    return DM_OK;
}

/* A recording that was stopped early ends after a whole frame. A file that was cut does not. */
static dm_status count_present_frames(const dm_c3d_file *file, const char *path,
                                      const data_layout *layout, int *frames, dm_error *error) {
    const double most_empty_frames = 1e7;
    size_t available = file->size - layout->start;
    size_t whole = layout->frame_size ? available / layout->frame_size : (size_t)most_empty_frames;
    *frames = (int)fmin(fmin((double)whole, layout->frames), INT32_MAX);
    if (*frames == layout->frames ||
        (whole > 0 && layout->frame_size > 0 && available % layout->frame_size == 0))
        return DM_OK;
    return DM_BAD_INPUT(error,
                        "%s: the file is cut short at byte %zu, in frame %zu of %.0f; copy or "
                        "export it again",
                        path, file->size, whole + 1, layout->frames);
}

static dm_status read_labels(const dm_c3d_file *file, int count, dm_names *labels, dm_arena *arena,
                             dm_error *error) {
    dm_names stated = {0};
    DM_TRY(dm_c3d_strings(file, "POINT", "LABELS", &stated, arena, error));
    for (int i = 0; i < count; i++) {
        if (i < stated.count && *stated.items[i])
            DM_TRY(dm_names_add(labels, arena, error, "%s", stated.items[i]));
        else
            DM_TRY(dm_names_add(labels, arena, error, "unlabelled_%d", i + 1));
    }
    return DM_OK;
}

static dm_status read_unit(const dm_c3d_file *file, dm_trial *trial, dm_arena *arena,
                           dm_error *error) {
    DM_SCRATCH(scratch);
    dm_names units = {0}, words = {0};
    DM_TRY(dm_c3d_strings(file, "POINT", "UNITS", &units, &scratch, error));
    if (units.count > 0)
        DM_TRY(dm_names_split(&words, units.items[0], &scratch, error));
    trial->file_unit = words.count > 0 ? dm_unit_parse(words.items[0]) : 0.001;
    if (trial->names.count == 0) {
        trial->file_unit = 0.001;
        return DM_OK;
    }
    if (trial->file_unit == 0)
        return DM_BAD_INPUT(error, "%s: POINT:UNITS is \"%s\", not a length; pass --units m or mm",
                            trial->path, units.items[0]);
    if (words.count > 0)
        return DM_OK;
    return dm_names_add(&trial->warnings, arena, error,
                        "%s: POINT:UNITS is missing, so the format's default, mm, is taken; pass "
                        "--units if that is wrong",
                        trial->path);
}

static void read_points(const dm_c3d_file *file, const data_layout *layout, dm_trial *trial) {
    for (int frame = 0; frame < trial->frame_count; frame++) {
        const unsigned char *at = file->bytes + layout->start + frame * layout->frame_size;
        trial->times[frame] = (dm_max(layout->first_frame - 1, 0) + (double)frame) / trial->rate;
        for (int m = 0; m < layout->points; m++) {
            double v[4]; /* x, y, z, and a residual that is negative for a hidden point */
            for (int k = 0; k < 4; k++, at += layout->value_size)
                v[k] = layout->scale < 0 ? dm_c3d_float(file, at)
                                         : (int16_t)dm_c3d_word(file, at) * layout->scale;
            if (!(v[3] < 0) && isfinite(v[0] + v[1] + v[2]))
                dm_trial_frame(trial, frame)[m] =
                    dm_times(trial->file_unit, dm_vec(v[0], v[1], v[2]));
        }
    }
}

/* Laboratories keep these under their own names and units, so only plausible values count. */
static dm_status read_person(const dm_c3d_file *file, dm_person *person, dm_error *error) {
    DM_SCRATCH(scratch);
    dm_names labels = {0}, units = {0};
    DM_TRY(dm_c3d_strings(file, "SUBJECT", "LABELS", &labels, &scratch, error));
    DM_TRY(dm_c3d_strings(file, "SUBJECT", "UNITS", &units, &scratch, error));
    double height = dm_c3d_number(file, "PROCESSING", "HEIGHT", 0, 0) / 1000;
    double mass = dm_c3d_number(file, "PROCESSING", "BODYMASS", 0, 0);
    for (int i = 0; i < dm_min(labels.count, units.count); i++) {
        double value = dm_c3d_number(file, "SUBJECT", "VALUES", (size_t)i, 0);
        if (dm_text_equal_nocase(labels.items[i], "height"))
            height = value * dm_unit_parse(units.items[i]);
        if (dm_text_equal_nocase(units.items[i], "kg") &&
            (dm_text_equal_nocase(labels.items[i], "weight") ||
             dm_text_equal_nocase(labels.items[i], "mass")))
            mass = value;
    }
    dm_error implausible;
    if (dm_person_check((dm_person){.height = height}, "", &implausible) == DM_OK)
        person->height = round(height * 1e4) / 1e4;
    if (dm_person_check((dm_person){.mass = mass}, "", &implausible) == DM_OK)
        person->mass = round(mass * 1e3) / 1e3;
    return DM_OK;
}

static dm_status warn_of_faults(const dm_c3d_file *file, const data_layout *layout, dm_trial *trial,
                                dm_arena *arena, dm_error *error) {
    dm_names *warnings = &trial->warnings;
    double used = dm_c3d_number(file, "POINT", "USED", 0, layout->points);
    int in_header = dm_c3d_header_word(file, POINTS), seen = 0;
    if (file->broken_at)
        DM_TRY(dm_names_add(warnings, arena, error,
                            "%s: the parameter at byte %zu is faulty; it and those after it are "
                            "not read",
                            trial->path, file->broken_at));
    if (used != in_header)
        DM_TRY(dm_names_add(warnings, arena, error,
                            "%s: the header says %d points and POINT:USED says %g; by the file's "
                            "size there are %d",
                            trial->path, in_header, used, layout->points));
    if (trial->frame_count < layout->frames)
        DM_TRY(dm_names_add(warnings, arena, error,
                            "%s: the header says %.0f frames, but the file ends after %d",
                            trial->path, layout->frames, trial->frame_count));
    for (int m = 0; m < layout->points && !seen; m++)
        seen = dm_trial_seen(trial, m);
    if (!seen && layout->points > 0)
        DM_TRY(dm_names_add(warnings, arena, error, "%s: every sample is flagged as invalid",
                            trial->path));
    return DM_OK;
}

dm_status dm_c3d_read(const char *path, double unit, dm_trial *trial, dm_c3d_facts *facts,
                      dm_arena *arena, dm_error *error) {
    DM_SCRATCH(scratch);
    dm_buffer contents = {.arena = &scratch};
    dm_c3d_file file;
    data_layout layout = {0};
    dm_names labels = {0};
    int frames;
    DM_TRY(dm_file_read(path, &contents, error));
    DM_TRY(dm_c3d_parse(path, &contents, &file, &scratch, error));
    DM_TRY(find_layout(&file, path, &layout, error));
    DM_TRY(count_present_frames(&file, path, &layout, &frames, error));
    double rate = dm_c3d_number(&file, "POINT", "RATE", 0, 0);
    if (!(rate > 0))
        rate = header_float(&file, RATE);
    if (!(rate > 0 && isfinite(rate)))
        return DM_BAD_INPUT(error, "%s: POINT:RATE is %g; export the file again", path, rate);
    DM_TRY(read_labels(&file, layout.points, &labels, &scratch, error));
    DM_TRY(dm_trial_create(trial, path, &labels, frames, rate, arena, error));
    trial->first_frame = dm_max(layout.first_frame, 1);
    trial->file_unit = unit;
    if (unit == 0)
        DM_TRY(read_unit(&file, trial, arena, error));
    read_points(&file, &layout, trial);
    DM_TRY(read_person(&file, &trial->person, error));
    static const char *const PROCESSORS[] = {"Intel", "DEC", "MIPS"};
    if (facts)
        *facts = (dm_c3d_facts){
            PROCESSORS[file.processor - DM_C3D_INTEL], layout.scale < 0,
            (int)dm_clamp(dm_c3d_number(&file, "ANALOG", "USED", 0, 0), 0, LARGEST_WORD),
            (int)dm_clamp(dm_c3d_number(&file, "FORCE_PLATFORM", "USED", 0, 0), 0, LARGEST_WORD)};
    return warn_of_faults(&file, &layout, trial, arena, error);
}
