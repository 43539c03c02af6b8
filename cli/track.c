#include "cli/track.h"

#include "cli/console.h"
#include "cli/serve.h"
#include "core/base/process.h"
#include "fitting/ik/setup.h"

static dm_status read_model(cli_session *s, const cli_track_settings *wanted, dm_error *error) {
    dm_arena *arena = s->call->arena;
    const char *path = s->call->inputs.items[0];
    dm_skeleton *skeleton;
    dm_ik_goals *goals;
    dm_ik_setup setup;
    DM_ALLOC(skeleton, 1, arena, error);
    DM_ALLOC(goals, 1, arena, error);
    DM_TRY(dm_model_read(path, NULL, skeleton, &s->warnings, arena, error));
    if (wanted->ik_setup)
        DM_TRY(dm_ik_setup_read(wanted->ik_setup, &setup, arena, error));
    s->setup.skeleton = skeleton;
    s->setup.goals = goals;
    return dm_ik_goals_from_setup(goals, skeleton, wanted->ik_setup ? &setup : NULL, &s->warnings,
                                  arena, error);
}

static dm_status check_call(const cli_session *s, const cli_track_settings *wanted, bool is_stream,
                            dm_error *error) {
    enum { HIGHEST_PORT = 65535 };
    const dm_replay_options *replay = &wanted->replay;
    if (is_stream &&
        (wanted->is_offline || wanted->is_realtime || replay->forces || replay->read.subject))
        return DM_BAD_ARGUMENT(error, "--offline, --realtime, --forces and --subject are for a "
                                      "file; a stream has its own pace and plates");
    if (wanted->is_offline && (wanted->is_realtime || s->serves || replay->forces || s->enhancer))
        return DM_BAD_ARGUMENT(error, "--offline only labels markers and finds the motion; leave "
                                      "--realtime, --view, --forces and --enhancer out");
    if (s->port > HIGHEST_PORT || (s->port > 0 && !s->serves))
        return DM_BAD_ARGUMENT(error, "--port goes with --view, and is at most %d", HIGHEST_PORT);
    DM_TRY(cli_check_person(s->setup.person, error));
    return s->serves ? cli_serve_check(error) : DM_OK;
}

static dm_status run(cli_call *call, dm_error *error) {
    cli_session *s;
    cli_track_settings wanted = {0};
    DM_ALLOC(s, 1, call->arena, error);
    const cli_option options[] = {
        {"--realtime", "", CLI_FLAG, &wanted.is_realtime,
         "replay the file at its rate (default: at full speed)"},
        {"--view", "", CLI_FLAG, &s->serves,
         "show it live in a browser on this machine; a file plays at its rate"},
        {"--port", "N", CLI_WHOLE, &s->port, "the view's port (default: any that is free)"},
        {"--offline", "", CLI_FLAG, &wanted.is_offline,
         "label the whole file, forwards and backwards"},
        {"--forces", "FILE", CLI_TEXT, &wanted.replay.forces,
         "the plates, or none (default: TRIAL_grf.mot, or a .c3d's)"},
        {"--bandwidth", "HZ", CLI_POSITIVE, &s->setup.bandwidth,
         "lower is smoother, and lags more (18; 6 for video)"},
        {"--enhancer", "E", CLI_TEXT, &s->enhancer,
         "a causal enhancer for keypoints (built-in-live)"},
        {"--height", "M", CLI_POSITIVE, &s->setup.person.height,
         "the subject's height in metres, for keypoints"},
        CLI_SETUP_OPTION(wanted.ik_setup),
        CLI_UP_OPTION(wanted.replay.up),
        CLI_READ_OPTIONS(wanted.replay.read),
        {0}};
    CLI_PARSE(call, options, error);
    bool is_stream = dm_text_equal(call->inputs.items[1], "-");
    DM_TRY(check_call(s, &wanted, is_stream, error));
    s->call = call;
    s->path = is_stream ? "standard input" : call->inputs.items[1];
    s->prints = !call->json && (is_stream || !dm_output_goes_to_terminal());
    wanted.is_realtime = wanted.is_realtime || s->serves;
    wanted.replay.are_keypoints = s->enhancer != NULL;
    wanted.replay.forces = wanted.is_offline ? "none" : wanted.replay.forces;
    DM_TRY(dm_format(&s->name, call->arena, error, "%s",
                     is_stream ? "live" : dm_recording_name(s->path).text));
    DM_TRY(dm_names_add(&s->files, call->arena, error, "%s", call->inputs.items[0]));
    DM_TRY(read_model(s, &wanted, error));
    DM_TRY(dm_staging_begin(&s->staging, call->output, call->arena, error));
    DM_TRY(is_stream ? cli_track_stream(s, &wanted, error) : cli_track_file(s, &wanted, error));
    DM_TRY(dm_json_set(call->summary, "warnings", dm_json_names(&s->warnings), error));
    DM_TRY(
        dm_json_write(dm_path_join(s->staging.path, CLI_TRACK_SUMMARY).text, call->summary, error));
    DM_TRY(dm_staging_commit(&s->staging, CLI_TRACK_SUMMARY, &s->files, error));
    cli_warn("warning", json_object_get(call->summary, "warnings"),
             dm_path_join(call->output, CLI_TRACK_SUMMARY).text);
    cli_say("%s: %.0f frames, %.1f mm from the markers", call->output,
            dm_json_get_number(call->summary, "frames", 0),
            dm_json_get_number(call->summary, "marker_rmse_mm", NAN));
    return DM_OK;
}

const cli_command cli_track = {
    "track",
    "MODEL TRIAL -o DIR",
    "Label points and find angles and loads frame by frame, from a file or from - (standard input)",
    "fitted/model.osim unlabelled.c3d -o tracked --view",
    2,
    2,
    CLI_NEEDS_OUTPUT,
    run};
