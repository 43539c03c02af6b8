#include "cli/console.h"
#include "cli/loads.h"
#include "core/base/os.h"
#include "formats/opensim/mot.h"
#include "formats/opensim/osim.h"

static dm_status check_table(const char *path, dm_error *error) {
    if (path && !dm_is_mot_file(path))
        return DM_BAD_ARGUMENT(
            error, "%s: a table is written as .sto or .mot; use one of those extensions", path);
    return DM_OK;
}

static dm_status write_forces(cli_call *call, const char *path, const cli_loads *loads,
                              dm_error *error) {
    if (dm_text_equal(path, call->output))
        return DM_BAD_ARGUMENT(error, "%s: the moments go there; give --write-forces another name",
                               path);
    if (loads->analysis.loads.count == 0)
        return DM_BAD_ARGUMENT(error, "there are no forces for --write-forces; leave it out");
    DM_TRY(dm_file_check_not_input(path, &loads->files, error));
    DM_TRY(dm_file_check_not_input(dm_external_loads_path(path).text, &loads->files, error));
    DM_TRY(dm_analysis_write_forces(path, &loads->analysis, &loads->skeleton, error));
    return dm_json_set(call->summary, "written_forces", dm_json_string(path), error);
}

static dm_status run(cli_call *call, dm_error *error) {
    cli_load_settings settings = CLI_LOAD_DEFAULTS;
    const char *forces_path = NULL;
    const cli_option options[] = {
        CLI_LOAD_OPTIONS(settings),
        {"--write-forces", "FILE", CLI_TEXT, &forces_path,
         "also write each foot's force as a .mot, with an ExternalLoads .xml"},
        {"--fold-couplings", "", CLI_FLAG, &settings.folds_couplings,
         "add each coupled coordinate's moment to those that drive it"},
        {0}};
    CLI_PARSE(call, options, error);
    DM_TRY(check_table(call->output, error));
    DM_TRY(check_table(forces_path, error));
    cli_loads loads = {0};
    DM_TRY(dm_osim_read_for_loads(call->inputs.items[0], &loads.skeleton, NULL, &loads.warnings,
                                  call->arena, error));
    DM_TRY(cli_loads_solve(call, &settings, &loads, error));
    DM_TRY(dm_file_check_not_input(call->output, &loads.files, error));
    DM_TRY(dm_json_set(call->summary, "warnings", dm_json_names(&loads.warnings), error));
    if (forces_path)
        DM_TRY(write_forces(call, forces_path, &loads, error));
    DM_TRY(dm_analysis_write_moments(call->output, &loads.analysis, &loads.skeleton, error));
    cli_warn("warning", json_object_get(call->summary, "warnings"), NULL);
    const dm_residuals *left = &loads.analysis.residuals;
    if (isnan(left->force))
        cli_say("%s: %d frames", call->output, loads.analysis.loads.frame_count);
    else
        cli_say("%s: %d frames; residuals of %.1f N and %.1f N m, where the thresholds are %.1f "
                "and %.1f",
                call->output, loads.analysis.loads.frame_count, left->force, left->moment,
                left->force_limit, left->moment_limit);
    return DM_OK;
}

const cli_command cli_id = {
    "id",
    "MODEL MOTION -o MOMENTS.sto",
    "Find a motion's joint moments, from measured or estimated ground forces",
    "scaled.osim walk01.mot --forces walk01_grf.mot -o walk01.sto",
    2,
    2,
    CLI_NEEDS_OUTPUT,
    run};
