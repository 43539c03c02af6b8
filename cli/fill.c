#include "fitting/fill.h"

#include "cli/command.h"
#include "cli/console.h"
#include "core/base/os.h"

static dm_status run(cli_call *call, dm_error *error) {
    dm_fill_options settings = {.tolerance = 0.03};
    dm_read_options read = {0};
    const cli_option options[] = {CLI_MODEL_OPTION(settings.fit.model),
                                  CLI_MARKERS_OPTION(settings.fit.marker_set),
                                  {"--no-model", "", CLI_FLAG, &settings.without_model,
                                   "only fill gaps, which works for any labels"},
                                  {"--tolerance", "MM", CLI_MILLIMETRES, &settings.tolerance,
                                   "leave gaps whose fill may be further off (30)"},
                                  CLI_READ_OPTIONS(read),
                                  {0}};
    CLI_PARSE(call, options, error);
    if (settings.tolerance < 0 ||
        (settings.without_model && (settings.fit.model || settings.fit.marker_set)))
        return DM_BAD_ARGUMENT(error, "--tolerance cannot be negative, and --no-model goes with "
                                      "neither --model nor --markers");
    DM_TRY(dm_file_check_not_input(call->output, &call->inputs, error));
    dm_names warnings = {0};
    dm_trial trial;
    dm_changes changes;
    DM_TRY(dm_recording_read(call->inputs.items[0], &read, &trial, &warnings, call->arena, error));
    if (trial.model_outputs.count > 0)
        DM_TRY(dm_names_add(&warnings, call->arena, error,
                            "%s: its model's outputs are left out, so run that model again: %s",
                            trial.path, dm_names_list(&trial.model_outputs).text));
    DM_TRY(cli_choose_model(call, trial.path, &settings.fit, error));
    dm_status status = dm_fill_trial(&trial, &settings, &changes, &warnings, call->arena, error);
    if (status == DM_ERROR_INPUT)
        return DM_BAD_INPUT(error,
                            "%s. Or pass --no-model to fill the gaps without checking the labels",
                            error->message);
    DM_TRY(status);
    DM_TRY(dm_json_keep(json_pack("{so so so}", "output", dm_json_string(call->output), "changes",
                                  dm_changes_to_json(&changes, &trial), "warnings",
                                  dm_json_names(&warnings)),
                        &call->summary, call->arena, error));
    DM_TRY(dm_marker_file_write(call->output, &trial, trial.file_unit, error));
    cli_warn("warning", json_object_get(call->summary, "warnings"), NULL);
    cli_say("%s: %d stretches relabelled, %d cut, %d gaps filled and %d left; --json lists each",
            call->output, dm_changes_count(&changes, DM_RELABELLED),
            dm_changes_count(&changes, DM_CUT), dm_changes_count(&changes, DM_FILLED),
            dm_changes_count(&changes, DM_LEFT_EMPTY));
    return DM_OK;
}

const cli_command cli_fill = {
    "fill",
    "IN -o OUT",
    "Fill a marker trial's gaps, and mend exchanged labels and stray samples",
    "walk01.c3d -o walk01_filled.c3d",
    1,
    1,
    CLI_NEEDS_OUTPUT,
    run};
