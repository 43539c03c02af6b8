#include "cli/loads.h"

#include "core/base/os.h"
#include "formats/forces/force_file.h"
#include "formats/opensim/mot.h"

dm_status cli_read_motion(const char *path, cli_loads *loads, dm_motion *motion, dm_arena *arena,
                          dm_error *error) {
    const dm_skeleton *skeleton = &loads->skeleton;
    dm_table table;
    if (!dm_is_mot_file(path))
        return DM_BAD_INPUT(
            error, "%s: a motion is a .mot or .sto file; `densemark ik` makes one from markers",
            path);
    DM_TRY(dm_mot_read(path, &table, arena, error));
    DM_TRY(dm_names_append(&loads->warnings, &table.warnings, arena, error));
    DM_TRY(dm_motion_check_columns(skeleton, &table, &loads->warnings, arena, error));
    return dm_motion_from_table(motion, skeleton, &table, &loads->warnings, arena, error);
}

static dm_status read_forces(const cli_load_settings *settings, dm_forces *forces, dm_arena *arena,
                             dm_error *error) {
    DM_TRY(dm_force_file_read(settings->forces, settings->unit, forces, arena, error));
    if (forces->source_count == 0)
        return DM_BAD_INPUT(
            error, "%s: the file holds no force plates; leave --forces out to estimate the forces",
            settings->forces);
    dm_up up = settings->up.rule == DM_UP_GIVEN ? settings->up.given : DM_UP_Y;
    if (settings->up.rule != DM_UP_GIVEN && dm_is_c3d_file(settings->forces))
        up = dm_forces_up_axis(forces);
    return dm_forces_orient(forces, up, arena, error);
}

dm_status cli_loads_solve(cli_call *call, const cli_load_settings *settings, cli_loads *loads,
                          dm_error *error) {
    dm_arena *arena = call->arena;
    const char *path = call->inputs.items[1];
    dm_motion motion;
    dm_forces forces;
    dm_analysis_options options = {
        .cutoff = settings->cutoff, .force_cutoff = settings->force_cutoff, .as_opensim = true};
    options.unloaded = settings->forces && dm_text_equal(settings->forces, "none");
    if (settings->cutoff < 0)
        return DM_BAD_ARGUMENT(error, "--filter takes a frequency, or 0 for no filter");
    DM_TRY(dm_names_append(&loads->files, &call->inputs, arena, error));
    DM_TRY(cli_read_motion(path, loads, &motion, arena, error));
    if (settings->forces && !options.unloaded) {
        DM_TRY(read_forces(settings, &forces, arena, error));
        DM_TRY(dm_names_append(&loads->files,
                               &(dm_names){(const char *[]){settings->forces, forces.path}, 2},
                               arena, error));
        options.forces = &forces;
    } else if (settings->force_cutoff > 0 || settings->unit > 0 ||
               settings->up.rule == DM_UP_GIVEN) {
        return DM_BAD_ARGUMENT(
            error,
            "--force-filter, --up and --units describe a force file; pass one with --forces");
    }
    DM_TRY(dm_analysis_prepare(&loads->analysis, &loads->skeleton, &motion, path, &options,
                               &loads->warnings, arena, error));
    DM_TRY(dm_analysis_crop(&loads->analysis, settings->range, error));
    DM_TRY(dm_analysis_solve(&loads->analysis, &loads->skeleton, settings->folds_couplings, arena,
                             error));
    if (loads->analysis.loads.estimated)
        DM_TRY(dm_names_add(&loads->warnings, arena, error,
                            "%s: the ground forces are estimates from the motion; pass --forces if "
                            "they were measured",
                            path));
    DM_TRY(dm_analysis_warn(&loads->analysis, &loads->skeleton, &loads->warnings, arena, error));
    return dm_json_keep(dm_analysis_summary(&loads->analysis), &call->summary, arena, error);
}
