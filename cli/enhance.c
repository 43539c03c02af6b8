#include "infer/enhance.h"

#include "cli/command.h"
#include "cli/console.h"
#include "core/base/os.h"
#include "infer/person.h"

static dm_status run(cli_call *call, dm_error *error) {
    const char *path = NULL, *kernels = NULL;
    dm_enhance_options settings = {0};
    dm_read_options read = {0};
    dm_up_choice up = {0};
    const cli_option options[] = {CLI_ENHANCER_OPTION(CLI_TEXT, path),
                                  CLI_PERSON_OPTIONS(settings.person),
                                  CLI_UP_OPTION(up),
                                  CLI_READ_OPTIONS(read),
                                  CLI_KERNELS_OPTION(kernels),
                                  {0}};
    CLI_PARSE(call, options, error);
    DM_TRY(cli_check_person(settings.person, error));
    DM_TRY(dm_kernels_choose(kernels, &settings.kernels, error));
    DM_TRY(dm_file_check_not_input(call->output, &call->inputs, error));
    settings.up = up.given;
    dm_names warnings = {0};
    dm_enhancer enhancer;
    dm_trial trial, result;
    DM_TRY(dm_recording_read(call->inputs.items[0], &read, &trial, &warnings, call->arena, error));
    dm_estimated estimated;
    DM_TRY(dm_person_find(&trial, 1, &settings.person, &estimated, &warnings, call->arena, error));
    DM_TRY(dm_enhancer_load(path, &enhancer, call->arena, error));
    DM_TRY(dm_enhance_trial(&enhancer, &trial, &settings, &result, &warnings, call->arena, error));
    DM_TRY(dm_json_keep(
        json_pack("{so so ss sf sb sf sb si so so so}", "output", dm_json_string(call->output),
                  "enhancer", dm_json_string(enhancer.name), "kernels", settings.kernels->name,
                  "height_m", settings.person.height, "height_estimated", estimated.height,
                  "mass_kg", settings.person.mass, "mass_estimated", estimated.mass, "frames",
                  result.frame_count, "rate", dm_json_number(result.rate, 6), "markers",
                  dm_json_names(&result.names), "warnings", dm_json_names(&warnings)),
        &call->summary, call->arena, error));
    DM_TRY(dm_marker_file_write(call->output, &result, trial.file_unit, error));
    cli_warn("warning", json_object_get(call->summary, "warnings"), NULL);
    cli_say("%s: %d frames of %d points, by the enhancer %s", call->output, result.frame_count,
            result.names.count, enhancer.name);
    return DM_OK;
}

const cli_command cli_enhance = {"enhance",
                                 "IN -o OUT.trc",
                                 "Predict the 43 anatomical markers from video keypoints",
                                 "keypoints.trc -o markers.trc --height 1.82 --mass 78",
                                 1,
                                 1,
                                 CLI_NEEDS_OUTPUT,
                                 run};
