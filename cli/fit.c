#include "cli/command.h"
#include "cli/console.h"
#include "core/base/os.h"
#include "fitting/fit_dynamics.h"
#include "fitting/fit_output.h"
#include "fitting/fit_skin.h"
#include "fitting/skin/skin.h"
#include "report/report.h"

static void report_dynamics(const cli_call *call) {
    const char *name;
    json_t *trial;
    int measured = 0, estimated = 0, passed = 0;
    json_object_foreach(json_object_get(call->summary, "trials"), name, trial) {
        const json_t *dynamics = json_object_get(trial, "dynamics");
        if (json_is_true(json_object_get(dynamics, "forces_estimated"))) {
            estimated++;
        } else if (dynamics) {
            measured++;
            passed += json_is_true(
                json_object_get(json_object_get(dynamics, "residuals"), "within_thresholds"));
        }
    }
    if (measured > 0)
        cli_say("Joint moments are in id/. Of %d with measured forces, %d have residuals under the "
                "thresholds.",
                measured, passed);
    else if (estimated > 0)
        cli_say("Joint moments are in id/, and the estimated ground forces in forces/.");
}

void cli_report_fit(const cli_call *call, bool has_page) {
    cli_warn("warning", json_object_get(call->summary, "warnings"),
             dm_path_join(call->output, DM_FIT_SUMMARY).text);
    size_t trials = json_object_size(json_object_get(call->summary, "trials"));
    cli_say("%s: model.osim, scaled from %s, and %zu motion%s in ik/, %.1f mm from the markers",
            call->output, dm_path_name(dm_json_get_string(call->summary, "model", "")), trials,
            trials == 1 ? "" : "s", dm_json_get_number(call->summary, "marker_rmse_mm", NAN));
    report_dynamics(call);
    if (has_page)
        cli_say("To see it, open %s", dm_path_join(call->output, DM_REPORT).text);
}

dm_status cli_choose_model(cli_call *call, const char *path, dm_fit_options *options,
                           dm_error *error) {
    if (options->model && dm_text_equal(options->model, "built-in") && !dm_is_file(options->model))
        options->model = NULL;
    else if (!options->model && !options->marker_set)
        DM_TRY(dm_recording_find_model(path, &options->model, call->arena, error));
    return DM_OK;
}

static dm_status check_dynamics(const dm_dynamics_options *options, dm_error *error) {
    bool measured = options->forces || options->force_cutoff > 0;
    if (!options->wanted && (measured || options->estimates))
        return DM_BAD_ARGUMENT(error, "the options on forces belong to --dynamics; add that");
    if (measured && options->estimates)
        return DM_BAD_ARGUMENT(
            error, "--estimate-forces takes no --forces or --force-filter; choose one way");
    return DM_OK;
}

static dm_status check_skin(const char *method, int harmonics, dm_error *error) {
    if (!dm_text_equal(method, "none") && !dm_text_equal(method, "periodic"))
        return DM_BAD_ARGUMENT(error, "--soft-tissue takes none or periodic, not \"%s\"", method);
    if (harmonics > DM_MOST_HARMONICS || (harmonics > 0 && dm_text_equal(method, "none")))
        return DM_BAD_ARGUMENT(error,
                               "--harmonics goes with --soft-tissue periodic, and is at most %d",
                               DM_MOST_HARMONICS);
    return DM_OK;
}

static dm_status run(cli_call *call, dm_error *error) {
    dm_fit_options settings = {0};
    dm_read_options read = {0};
    dm_person person = {0};
    bool as_labelled = false, no_report = false;
    const char *skin = "none";
    int harmonics = 0;
    const cli_option options[] = {
        CLI_MODEL_OPTION(settings.model),
        CLI_MARKERS_OPTION(settings.marker_set),
        CLI_SETUP_OPTION(settings.ik_setup),
        {"--keep-markers", "", CLI_FLAG, &settings.keep_markers,
         "scale only; do not move markers to fit"},
        {"--no-repair", "", CLI_FLAG, &as_labelled, "trust every label and sample"},
        CLI_FILTER_OPTION(settings.cutoff),
        {"--soft-tissue", "WAY", CLI_TEXT, &skin,
         "periodic takes out skin motion that repeats with the cycle (none)"},
        {"--harmonics", "N", CLI_COUNT, &harmonics, "of that skin motion (8)"},
        {"--dynamics", "", CLI_FLAG, &settings.dynamics.wanted,
         "also fit masses and motions to the forces, and find joint moments"},
        {"--forces", "FILE", CLI_TEXT, &settings.dynamics.forces,
         "the only trial's forces (default: TRIAL_grf.mot, or a .c3d's plates)"},
        {"--estimate-forces", "", CLI_FLAG, &settings.dynamics.estimates,
         "leave any measured forces aside, and estimate them"},
        CLI_FORCE_FILTER_OPTION(settings.dynamics.force_cutoff),
        CLI_PERSON_OPTIONS(person),
        CLI_SEX_OPTION(person),
        CLI_UP_OPTION(settings.up),
        CLI_READ_OPTIONS(read),
        CLI_REPORT_OPTION(no_report),
        {0}};
    CLI_PARSE(call, options, error);
    DM_TRY(cli_check_person(person, error));
    DM_TRY(check_dynamics(&settings.dynamics, error));
    DM_TRY(check_skin(skin, harmonics, error));
    settings.dynamics.unit = read.unit;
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
    if (dm_text_equal(skin, "periodic"))
        DM_TRY(dm_fit_skin(&fit, &recordings, harmonics, call->progress, &warnings, call->arena,
                           error));
    DM_TRY(dm_fit_dynamics(&fit, &settings, &warnings, call->arena, error));
    DM_TRY(dm_fit_summarise(&fit, &warnings, &call->summary, call->arena, error));
    if (!no_report)
        DM_TRY(dm_report_fit(staging.path, &fit, call->summary, error));
    DM_TRY(dm_fit_write(&staging, &fit, call->summary, error));
    cli_report_fit(call, !no_report);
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
