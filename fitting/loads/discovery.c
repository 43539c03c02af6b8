#include "fitting/loads/discovery.h"

#include "core/base/os.h"
#include "formats/forces/force_file.h"
#include "formats/markers/marker_file.h"
#include "formats/opensim/mot.h"

static bool is_named_for(const char *table, const char *stem) {
    static const char *const ENDINGS[] = {"_grf", "_forces", "_force", "-grf", ".grf", "grf"};
    dm_path name = dm_path_stem(table);
    for (int i = 0; i < DM_COUNT(ENDINGS); i++)
        if (dm_text_equal_nocase(name.text, dm_path_suffixed(stem, ENDINGS[i]).text))
            return true;
    return dm_text_equal_nocase(stem, "markers") && dm_text_equal_nocase(name.text, "grf");
}

dm_status dm_forces_discover(const char *trial, double unit, dm_forces *forces, dm_arena *arena,
                             dm_error *error) {
    DM_SCRATCH(scratch);
    dm_names beside = {0};
    dm_path folder = dm_path_parent(trial), stem = dm_path_stem(trial);
    const char *found = NULL;
    *forces = (dm_forces){0};
    DM_TRY(dm_folder_list(folder.text, 0, &beside, &scratch, error));
    for (int i = 0; i < beside.count; i++) {
        const char *name = dm_path_name(beside.items[i]);
        if (!dm_is_mot_file(name) || !is_named_for(name, stem.text))
            continue;
        if (found)
            return DM_BAD_INPUT(error, "%s: both %s and %s may be its forces; rename one of them",
                                trial, dm_path_name(found), name);
        DM_TRY(dm_format(&found, arena, error, "%s", dm_path_join(folder.text, name).text));
    }
    if (found)
        return dm_force_file_read(found, 0, forces, arena, error);
    return dm_is_c3d_file(trial) ? dm_force_file_read(trial, unit, forces, arena, error) : DM_OK;
}
