#include <string.h>

#include "core/base/os.h"
#include "formats/markers/csv.h"
#include "formats/text/cell.h"

dm_status dm_csv_write(const char *path, const dm_trial *trial, double unit, dm_error *error) {
    DM_SCRATCH(scratch);
    dm_buffer out = {.arena = &scratch};
    char delimiter = dm_text_ends_nocase(path, ".tsv") ? '\t' : ',';
    dm_buffer_print(&out, "frame%ctime", delimiter);
    for (int i = 0; i < 3 * trial->names.count; i++) {
        const char *title;
        DM_TRY(dm_format(&title, &scratch, error, "%s_%c (%s)", trial->names.items[i / 3],
                         "xyz"[i % 3], dm_unit_name(unit)));
        dm_buffer_add(&out, &delimiter, 1);
        dm_buffer_cell(&out, title, false);
    }
    int decimals = 9 + (int)lround(log10(unit)); /* to the nanometre */
    for (int frame = 0; frame < trial->frame_count; frame++) {
        dm_buffer_fixed(&out, '\n', (double)trial->first_frame + frame, 0);
        dm_buffer_fixed(&out, delimiter, trial->times[frame], 9);
        for (int i = 0; i < 3 * trial->names.count; i++) {
            double value = dm_trial_frame(trial, frame)[i / 3].e[i % 3];
            if (isnan(value))
                dm_buffer_add(&out, &delimiter, 1);
            else
                dm_buffer_fixed(&out, delimiter, value / unit, decimals);
        }
    }
    dm_buffer_print(&out, "\n");
    return dm_file_write_buffer(path, &out, error);
}
