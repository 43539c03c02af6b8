#include "formats/markers/c3d_layout.h"

#include <math.h>
#include <stdint.h>

#include "core/base/number.h"
#include "core/base/os.h"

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

static double header_float(const dm_c3d_file *file, int word) {
    return dm_c3d_float(file, file->bytes + 2 * (size_t)(word - 1));
}

/* A frame number that is split over two words. */
static double trial_field(const dm_c3d_file *file, const char *name) {
    return dm_c3d_number(file, "TRIAL", name, 0, NAN) +
           65536 * dm_c3d_number(file, "TRIAL", name, 1, 0);
}

/* The header counts to 65,535. Makers store longer counts in three different places. */
static void count_frames(const dm_c3d_file *file, dm_c3d_layout *layout) {
    int last = dm_c3d_header_word(file, LAST_FRAME);
    layout->first_frame = dm_c3d_header_word(file, FIRST_FRAME);
    layout->frames = last - layout->first_frame + 1;
    double first_field = trial_field(file, "ACTUAL_START_FIELD");
    double last_field = trial_field(file, "ACTUAL_END_FIELD");
    double stated = dm_c3d_number(file, "POINT", "LONG_FRAMES", 0,
                                  dm_c3d_number(file, "POINT", "FRAMES", 0, 0));
    if (last_field > DM_C3D_LARGEST_WORD && last_field >= first_field && first_field >= 0 &&
        last_field < INT32_MAX) {
        layout->first_frame = (int)first_field;
        layout->frames = floor(last_field - first_field + 1);
    } else if (layout->frames <= 0 || last == DM_C3D_LARGEST_WORD || stated > DM_C3D_LARGEST_WORD) {
        layout->frames = fmax(fmax(layout->frames, floor(stated)), 0);
    }
}

/* The header and the parameters both give a frame's size, and real files get either one wrong. Of
 * the sizes that they allow, take the first that fills the file; failing that, the first that fits.
 */
static void size_frames(const dm_c3d_file *file, dm_c3d_layout *layout) {
    double points[2] = {dm_c3d_header_word(file, POINTS)};
    double analog[2] = {dm_c3d_header_word(file, ANALOG_VALUES)};
    points[1] =
        floor(dm_clamp(dm_c3d_number(file, "POINT", "USED", 0, points[0]), 0, DM_C3D_LARGEST_WORD));
    analog[1] =
        floor(dm_clamp(dm_c3d_number(file, "ANALOG", "USED", 0, 0), 0, DM_C3D_LARGEST_WORD)) *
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

static dm_status find_layout(const dm_c3d_file *file, const char *path, dm_c3d_layout *layout,
                             dm_error *error) {
    double block = dm_c3d_header_word(file, DATA_START);
    if (block < 2)
        block = dm_clamp(dm_c3d_number(file, "POINT", "DATA_START", 0, 0), 0, DM_C3D_LARGEST_WORD);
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
                                      const dm_c3d_layout *layout, int *frames, dm_error *error) {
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

dm_status dm_c3d_open(const char *path, dm_c3d_file *file, dm_c3d_layout *layout, dm_arena *arena,
                      dm_error *error) {
    dm_buffer contents = {.arena = arena};
    *layout = (dm_c3d_layout){0};
    DM_TRY(dm_file_read(path, &contents, error));
    DM_TRY(dm_c3d_parse(path, &contents, file, arena, error));
    DM_TRY(find_layout(file, path, layout, error));
    DM_TRY(count_present_frames(file, path, layout, &layout->present_frames, error));
    layout->header_points = dm_c3d_header_word(file, POINTS);
    layout->analog_samples = dm_c3d_header_word(file, ANALOG_SAMPLES);
    layout->rate = dm_c3d_number(file, "POINT", "RATE", 0, 0);
    if (!(layout->rate > 0))
        layout->rate = header_float(file, RATE);
    if (!(layout->rate > 0 && isfinite(layout->rate)))
        return DM_BAD_INPUT(error, "%s: POINT:RATE is %g; export the file again", path,
                            layout->rate);
    return DM_OK;
}
