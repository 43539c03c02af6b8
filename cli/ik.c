#include "cli/command.h"
#include "cli/console.h"
#include "core/base/os.h"
#include "fitting/fit_output.h"
#include "fitting/ik/advice.h"
#include "fitting/ik/setup.h"
#include "formats/opensim/mot.h"

static dm_status run(cli_call *call, dm_error *error) {
    const char *marker_set = NULL, *setup_path = NULL;
    double range[2] = {NAN, NAN}, cutoff = 0;
    dm_read_options read = {0};
    dm_up_choice up = {0};
    const cli_option options[] = {
        {"--setup", "FILE", CLI_TEXT, &setup_path,
         "OpenSim's IK set-up, for its weights and time range"},
        CLI_MARKERS_OPTION(marker_set),
        {"--start", "S", CLI_NUMBER, &range[0], "the first time to solve"},
        {"--end", "S", CLI_NUMBER, &range[1], "the last time to solve"},
        CLI_FILTER_OPTION(cutoff),
        CLI_UP_OPTION(up),
        CLI_READ_OPTIONS(read),
        {0}};
    CLI_PARSE(call, options, error);
    DM_TRY(dm_file_check_not_input(call->output, &call->inputs, error));
    if (!dm_is_mot_file(call->output))
        return DM_BAD_ARGUMENT(
            error, "%s: a motion is written as .mot or .sto; use one of those extensions",
            call->output);
    dm_arena *arena = call->arena;
    dm_names warnings = {0};
    dm_skeleton skeleton;
    dm_ik_setup setup = {.time_range = {-INFINITY, INFINITY}};
    dm_ik_goals goals;
    dm_recordings one = {.count = 1, .trials = &(dm_trial){0}};
    dm_observation observation;
    dm_ik_result result;
    dm_up turned_from;
    DM_TRY(dm_model_read(call->inputs.items[0], marker_set, &skeleton, &warnings, arena, error));
    if (setup_path)
        DM_TRY(dm_ik_setup_read(setup_path, &setup, arena, error));
    DM_TRY(dm_ik_goals_from_setup(&goals, &skeleton, setup_path ? &setup : NULL, &warnings, arena,
                                  error));
    goals.cutoff = cutoff;
    DM_TRY(dm_recording_read(call->inputs.items[1], &read, one.trials, &warnings, arena, error));
    for (int i = 0; i < 2; i++)
        range[i] = isnan(range[i]) ? setup.time_range[i] : range[i];
    DM_TRY(dm_trial_crop(one.trials, range, error));
    DM_TRY(dm_recordings_observe(&one, &skeleton, up, &observation, &turned_from, &warnings, arena,
                                 error));
    DM_TRY(dm_ik_track(&skeleton, &goals, &observation, &result, arena, error));
    DM_TRY(dm_ik_warn(&skeleton, &result, one.trials->path, &warnings, arena, error));
    DM_TRY(dm_ik_warn_of_limits(&skeleton, &result, 1, &warnings, arena, error));
    DM_TRY(dm_json_keep(dm_ik_summary(&skeleton, &result, one.trials->path, turned_from),
                        &call->summary, arena, error));
    DM_TRY(dm_json_set(call->summary, "warnings", dm_json_names(&warnings), error));
    DM_TRY(dm_motion_write(call->output, &result.motion, &skeleton, error));
    cli_warn("warning", json_object_get(call->summary, "warnings"), NULL);
    cli_say("%s: %d frames, %.1f mm from the markers", call->output, result.motion.frame_count,
            1000 * result.mean_error);
    return DM_OK;
}

const cli_command cli_ik = {"ik",
                            "MODEL TRIAL -o MOTION.mot",
                            "Find a scaled model's joint angles in one trial",
                            "scaled.osim walk01.trc --setup Setup_IK.xml -o walk01.mot",
                            2,
                            2,
                            CLI_NEEDS_OUTPUT,
                            run};
