#include <string.h>

#include "core/base/number.h"
#include "core/base/os.h"
#include "formats/markers/trc.h"
#include "formats/text/json.h"

/* OpenSim refuses a file in which two markers share a name. */
static dm_status write_names(dm_buffer *out, const dm_names *names, dm_error *error) {
    json_t *counts;
    DM_TRY(dm_json_keep(json_object(), &counts, out->arena, error));
    for (int i = 0; i < names->count; i++) {
        const char *name = names->items[i];
        int occurrence = 1 + (int)json_integer_value(json_object_get(counts, name));
        if (json_object_set_new_nocheck(counts, name, json_integer(occurrence)) != 0)
            return DM_NO_MEMORY(error);
        dm_buffer_print(out, occurrence > 1 ? "\t%s_%d\t\t" : "\t%s\t\t", name, occurrence);
    }
    return DM_OK;
}

dm_status dm_trc_add_head(dm_buffer *out, const char *path, const dm_trial *trial, double unit,
                          dm_error *error) {
    dm_buffer_print(out,
                    "PathFileType\t4\t(X/Y/Z)\t%s\n"
                    "DataRate\tCameraRate\tNumFrames\tNumMarkers\tUnits\tOrigDataRate\t"
                    "OrigDataStartFrame\tOrigNumFrames\n"
                    "%.9g\t%.9g\t%d\t%d\t%s\t%.9g\t%d\t%d\nFrame#\tTime",
                    dm_path_name(path), trial->rate, trial->rate, trial->frame_count,
                    trial->names.count, dm_unit_name(unit), trial->rate, trial->first_frame,
                    trial->frame_count);
    DM_TRY(write_names(out, &trial->names, error));
    dm_buffer_print(out, "\n\t");
    for (int m = 1; m <= trial->names.count; m++)
        dm_buffer_print(out, "\tX%d\tY%d\tZ%d", m, m, m);
    dm_buffer_print(out, "\n");
    return DM_OK;
}

void dm_trc_add_row(dm_buffer *out, double number, double time, const dm_vec3 *points, int count,
                    double unit) {
    int decimals = 9 + (int)lround(log10(unit)); /* to the nanometre */
    dm_buffer_fixed(out, '\n', number, 0);
    dm_buffer_fixed(out, '\t', time, 9);
    for (int m = 0; m < count; m++)
        for (int k = 0; k < 3; k++)
            dm_buffer_fixed(out, '\t', points[m].e[k] / unit, decimals);
}

dm_status dm_trc_write(const char *path, const dm_trial *trial, double unit, dm_error *error) {
    DM_SCRATCH(scratch);
    dm_buffer out = {.arena = &scratch};
    DM_TRY(dm_trc_add_head(&out, path, trial, unit, error));
    for (int frame = 0; frame < trial->frame_count; frame++)
        dm_trc_add_row(&out, (double)trial->first_frame + frame, trial->times[frame],
                       dm_trial_frame(trial, frame), trial->names.count, unit);
    dm_buffer_print(&out, "\n");
    return dm_file_write_buffer(path, &out, error);
}
