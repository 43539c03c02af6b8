#include "api/handles.h"
#include "fitting/loads/output.h"
#include "formats/forces/force_file.h"
#include "formats/forces/force_table.h"
#include "formats/forces/plate_moments.h"
#include "formats/markers/marker_file.h"

struct dm_ground_forces {
    dm_arena arena;
    dm_forces forces;
};

static dm_status wrap_forces(dm_forces *forces, dm_up up, dm_arena *arena,
                             dm_ground_forces **result, dm_error *error) {
    if (forces->source_count > 0)
        DM_TRY(dm_forces_orient(forces, up, arena, error));
    DM_ALLOC(*result, 1, arena, error);
    (*result)->forces = *forces;
    dm_arena_adopt(&(*result)->arena, arena);
    return DM_OK;
}

dm_status dm_ground_forces_read(const char *path, dm_ground_forces **forces, dm_error *error) {
    DM_SCRATCH(arena);
    dm_forces read;
    *forces = NULL;
    DM_TRY(dm_force_file_read(path, 0, &read, &arena, error));
    if (read.source_count == 0)
        return DM_BAD_INPUT(
            error, "%s: the file holds no force plates; give no forces to have them estimated",
            path);
    return wrap_forces(&read, dm_is_c3d_file(path) ? dm_forces_up_axis(&read) : DM_UP_Y, &arena,
                       forces, error);
}

dm_status dm_ground_forces_create(const dm_series *series, dm_ground_forces **forces,
                                  dm_error *error) {
    DM_SCRATCH(arena);
    dm_forces made = {0};
    *forces = NULL;
    if (series) {
        DM_TRY(dm_forces_from_table(&series->table, &made, &arena, error));
        DM_TRY(dm_forces_free_torques(&made, &arena, error));
    }
    return wrap_forces(&made, DM_UP_Y, &arena, forces, error);
}

void dm_ground_forces_free(dm_ground_forces *forces) {
    dm_handle_free(forces);
}

static dm_status copy_loads(const dm_analysis *analysis, const dm_skeleton *skeleton,
                            dm_series **series, dm_error *error) {
    DM_SCRATCH(scratch);
    dm_forces forces;
    dm_table table;
    DM_TRY(dm_loads_to_forces(&analysis->loads, skeleton, analysis->movement.motion.times, &forces,
                              &scratch, error));
    DM_TRY(dm_forces_to_table(&forces, "", &table, &scratch, error));
    return dm_series_copy(&table, &(dm_names){0}, series, error);
}

dm_status dm_inverse_dynamics(const dm_model *model, const dm_series *motion,
                              const dm_ground_forces *forces, double cutoff, dm_series **moments,
                              dm_series **applied, dm_error *error) {
    DM_SCRATCH(scratch);
    const dm_skeleton *skeleton = &model->skeleton;
    bool unloaded = forces && forces->forces.source_count == 0;
    dm_analysis_options options = {forces && !unloaded ? &forces->forces : NULL, unloaded, cutoff,
                                   0, true};
    dm_names warnings = {0};
    dm_motion poses;
    dm_analysis analysis;
    dm_table table;
    *moments = NULL;
    if (applied)
        *applied = NULL;
    if (cutoff < 0)
        return DM_BAD_ARGUMENT(
            error,
            "dm_inverse_dynamics: the cutoff is a frequency, 0 for no filter, or NaN to choose");
    DM_TRY(dm_motion_check_columns(skeleton, &motion->table, &warnings, &scratch, error));
    DM_TRY(dm_motion_from_table(&poses, skeleton, &motion->table, &warnings, &scratch, error));
    DM_TRY(dm_analysis_prepare(&analysis, skeleton, &poses, motion->table.path, &options, &warnings,
                               &scratch, error));
    DM_TRY(dm_analysis_solve(&analysis, skeleton, false, &scratch, error));
    DM_TRY(dm_analysis_warn(&analysis, skeleton, &warnings, &scratch, error));
    DM_TRY(dm_analysis_moments_table(&analysis, skeleton, &table, &scratch, error));
    DM_TRY(dm_series_copy(&table, &warnings, moments, error));
    if (!applied || copy_loads(&analysis, skeleton, applied, error) == DM_OK)
        return DM_OK;
    dm_series_free(*moments);
    *moments = NULL;
    return error->status;
}
