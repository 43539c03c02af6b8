#include "cli/command.h"
#include "cli/console.h"
#include "core/base/os.h"
#include "fitting/fit_output.h"

void cli_report_fit(const cli_call *call) {
    cli_warn("warning", json_object_get(call->summary, "warnings"),
             dm_path_join(call->output, DM_FIT_SUMMARY).text);
    size_t trials = json_object_size(json_object_get(call->summary, "trials"));
    cli_say("%s: model.osim, scaled from %s, and %zu motion%s in ik/, %.1f mm from the markers",
            call->output, dm_path_name(dm_json_get_string(call->summary, "model", "")), trials,
            trials == 1 ? "" : "s", dm_json_get_number(call->summary, "marker_rmse_mm", NAN));
}

dm_status cli_choose_model(cli_call *call, const char *path, dm_fit_options *options,
                           dm_error *error) {
    if (options->model && dm_text_equal(options->model, "built-in") && !dm_is_file(options->model))
        options->model = NULL;
    else if (!options->model && !options->marker_set)
        DM_TRY(dm_recording_find_model(path, &options->model, call->arena, error));
    return DM_OK;
}

static dm_status run(cli_call *call, dm_error *error) {
    dm_fit_options settings = {0};
    dm_read_options read = {0};
    dm_person person = {0};
    bool as_labelled = false;
    const cli_option options[] = {
        CLI_MODEL_OPTION(settings.model),
        CLI_MARKERS_OPTION(settings.marker_set),
        CLI_SETUP_OPTION(settings.ik_setup),
        {"--keep-markers", "", CLI_FLAG, &settings.keep_markers,
         "scale only; do not move markers to fit"},
        {"--no-repair", "", CLI_FLAG, &as_labelled, "trust every label and sample"},
        CLI_FILTER_OPTION(settings.cutoff),
        CLI_PERSON_OPTIONS(person),
        CLI_SEX_OPTION(person),
        CLI_UP_OPTION(settings.up),
        CLI_READ_OPTIONS(read),
        {0}};
    CLI_PARSE(call, options, error);
    DM_TRY(cli_check_person(person, error));
    settings.repairs = !as_labelled;
    settings.progress = call->progress;
    dm_names files = {0}, warnings = {0};
    dm_recordings recordings;
    dm_staging staging;
    dm_fit fit;
    DM_TRY(dm_recordings_find(&call->inputs, call->output, &files, call->arena, error));
    DM_TRY(dm_recordings_read(&files, &read, person, &recordings, &warnings, call->arena, error));
    DM_TRY(cli_choose_model(call, files.items[0], &settings, error));
    DM_TRY(dm_staging_begin(&staging, call->output, call->arena, error));
    DM_TRY(dm_fit_subject(&recordings, &settings, &fit, &warnings, call->arena, error));
    DM_TRY(dm_fit_summarise(&fit, &warnings, &call->summary, call->arena, error));
    DM_TRY(dm_fit_write(&staging, &fit, call->summary, error));
    cli_report_fit(call);
    return DM_OK;
}

const cli_command cli_fit = {
    "fit",
    "INPUT... -o DIR",
    "Scale a skeleton to one subject's marker trials, and find its motions",
    "subject01/ -o fitted --mass 72",
    1,
    CLI_ANY_NUMBER,
    CLI_NEEDS_OUTPUT,
    run};
