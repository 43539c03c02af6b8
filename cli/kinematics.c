#include "cli/command.h"
#include "infer/video_kinematics.h"
#include "report/report.h"

static dm_status run(cli_call *call, dm_error *error) {
    const char *path = NULL, *kernels = NULL;
    dm_video_options settings = {0};
    dm_up_choice up = {0};
    bool moves_markers = false, no_report = false;
    const cli_option options[] = {CLI_ENHANCER_OPTION(CLI_TEXT, path),
                                  CLI_PERSON_OPTIONS(settings.enhance.person),
                                  CLI_SEX_OPTION(settings.enhance.person),
                                  CLI_FILTER_OPTION(settings.fit.cutoff),
                                  {"--dynamics", "", CLI_FLAG, &settings.fit.dynamics.wanted,
                                   "also estimate the ground forces, and find joint moments"},
                                  CLI_MODEL_OPTION(settings.fit.model),
                                  CLI_MARKERS_OPTION(settings.fit.marker_set),
                                  CLI_SETUP_OPTION(settings.fit.ik_setup),
                                  {"--move-markers", "", CLI_FLAG, &moves_markers,
                                   "also move the model's markers to fit, as `fit` does"},
                                  CLI_UP_OPTION(up),
                                  CLI_READ_OPTIONS(settings.read),
                                  CLI_KERNELS_OPTION(kernels),
                                  CLI_REPORT_OPTION(no_report),
                                  {0}};
    CLI_PARSE(call, options, error);
    DM_TRY(cli_check_person(settings.enhance.person, error));
    DM_TRY(dm_kernels_choose(kernels, &settings.enhance.kernels, error));
    settings.enhance.up = up.given;
    settings.fit.keep_markers = !moves_markers;
    settings.fit.progress = call->progress;
    settings.write_more = no_report ? NULL : dm_report_fit;
    dm_enhancer enhancer;
    DM_TRY(dm_enhancer_load(path, &enhancer, call->arena, error));
    DM_TRY(dm_video_kinematics(&call->inputs, call->output, &enhancer, &settings, &call->summary,
                               call->arena, error));
    cli_report_fit(call, !no_report);
    return DM_OK;
}

const cli_command cli_kinematics = {
    "kinematics",
    "IN... -o DIR",
    "Find joint angles from keypoints, or from an OpenCap or Pose2Sim folder",
    "OpenCapData/ -o angles",
    1,
    CLI_ANY_NUMBER,
    CLI_NEEDS_OUTPUT,
    run};
