#include <string.h>

#include "core/base/number.h"
#include "core/base/os.h"
#include "formats/markers/trc.h"

/* OpenSim refuses a file in which two markers share a name. */
static void write_name(dm_buffer *out, const dm_names *names, int index) {
    int occurrence = 1;
    for (int i = 0; i < index; i++)
        occurrence += dm_text_equal(names->items[i], names->items[index]);
    dm_buffer_print(out, occurrence > 1 ? "\t%s_%d\t\t" : "\t%s\t\t", names->items[index],
                    occurrence);
}

dm_status dm_trc_write(const char *path, const dm_trial *trial, double unit, dm_error *error) {
    DM_SCRATCH(scratch);
    dm_buffer out = {.arena = &scratch};
    dm_buffer_print(&out,
                    "PathFileType\t4\t(X/Y/Z)\t%s\n"
                    "DataRate\tCameraRate\tNumFrames\tNumMarkers\tUnits\tOrigDataRate\t"
                    "OrigDataStartFrame\tOrigNumFrames\n"
                    "%.9g\t%.9g\t%d\t%d\t%s\t%.9g\t%d\t%d\nFrame#\tTime",
                    dm_path_name(path), trial->rate, trial->rate, trial->frame_count,
                    trial->names.count, dm_unit_name(unit), trial->rate, trial->first_frame,
                    trial->frame_count);
    for (int m = 0; m < trial->names.count; m++)
        write_name(&out, &trial->names, m);
    dm_buffer_print(&out, "\n\t");
    for (int m = 1; m <= trial->names.count; m++)
        dm_buffer_print(&out, "\tX%d\tY%d\tZ%d", m, m, m);
    dm_buffer_print(&out, "\n");
    int decimals = 9 + (int)lround(log10(unit)); /* to the nanometre */
    for (int frame = 0; frame < trial->frame_count; frame++) {
        dm_buffer_fixed(&out, '\n', (double)trial->first_frame + frame, 0);
        dm_buffer_fixed(&out, '\t', trial->times[frame], 9);
        for (int m = 0; m < trial->names.count; m++)
            for (int k = 0; k < 3; k++)
                dm_buffer_fixed(&out, '\t', dm_trial_frame(trial, frame)[m].e[k] / unit, decimals);
    }
    dm_buffer_print(&out, "\n");
    return dm_file_write_buffer(path, &out, error);
}
