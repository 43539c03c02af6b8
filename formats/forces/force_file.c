#include "formats/forces/force_file.h"

#include "core/base/os.h"
#include "formats/forces/c3d_plates.h"
#include "formats/forces/external_loads.h"
#include "formats/forces/force_table.h"
#include "formats/forces/plate_moments.h"
#include "formats/markers/marker_file.h"
#include "formats/opensim/mot.h"

dm_status dm_force_file_read(const char *path, double unit, dm_forces *forces, dm_arena *arena,
                             dm_error *error) {
    DM_SCRATCH(scratch);
    dm_table table;
    DM_TRY(dm_file_check(path, error));
    if (dm_is_c3d_file(path))
        return dm_c3d_read_plates(path, unit, forces, arena, error);
    if (dm_text_ends_nocase(path, ".xml")) {
        DM_TRY(dm_external_loads_read(path, forces, arena, error));
    } else if (dm_is_mot_file(path)) {
        DM_TRY(dm_mot_read(path, &table, &scratch, error));
        DM_TRY(dm_forces_from_table(&table, forces, arena, error));
    } else {
        return DM_BAD_INPUT(error,
                            "%s: forces are read from .c3d, .mot, .sto and ExternalLoads .xml "
                            "files; name one of those",
                            path);
    }
    if (unit > 0)
        dm_forces_scale_points(forces, unit);
    return dm_is_mot_file(path) ? dm_forces_free_torques(forces, arena, error) : DM_OK;
}
