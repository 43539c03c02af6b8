#include "cli/console.h"
#include "cli/serve.h"
#include "cli/session.h"
#include "core/base/process.h"
#include "fitting/fit_output.h"
#include "fitting/ik/advice.h"
#include "fitting/ik/setup.h"
#include "formats/markers/frame_lines.h"
#include "formats/opensim/osim.h"
#include "infer/person.h"
#include "live/offline.h"
#include "live/replay.h"

typedef struct {
    const char *ik_setup;
    dm_replay_options replay;
    bool is_realtime, is_offline;
} settings;

static dm_status read_model(cli_session *s, const settings *wanted, dm_error *error) {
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

/* Muscles are read only if they are needed, as some that we refuse may be in a usable model. */
static dm_status begin(cli_session *s, bool are_keypoints, dm_error *error) {
    dm_arena *arena = s->call->arena;
    dm_musculature *musculature;
    dm_names warnings = {0};
    DM_ALLOC(musculature, 1, arena, error);
    if (s->setup.plate_count > 0)
        DM_TRY(dm_osim_read_for_loads(s->call->inputs.items[0], &(dm_skeleton){0}, musculature,
                                      &warnings, arena, error));
    for (int i = 0; i < warnings.count; i++)
        if (dm_names_find(&s->warnings, warnings.items[i]) < 0)
            DM_TRY(dm_names_add(&s->warnings, arena, error, "%s", warnings.items[i]));
    s->setup.musculature = musculature;
    s->setup.person.mass = dm_skeleton_mass(s->setup.skeleton);
    return cli_session_begin(s, are_keypoints, error);
}

static dm_status label_offline(cli_session *s, const dm_replay *replay, dm_error *error) {
    dm_arena *arena = s->call->arena;
    const dm_skeleton *skeleton = s->setup.skeleton;
    dm_path stem = dm_path_join(dm_path_join(s->staging.path, "markers").text, s->name);
    dm_ik_goals goals = *s->setup.goals;
    dm_trial labelled;
    dm_observation observation;
    dm_ik_result result;
    int markers;
    if (replay->are_keypoints)
        return DM_BAD_ARGUMENT(
            error, "%s: keypoints need no labels; `densemark kinematics` is their offline way",
            s->path);
    DM_TRY(dm_label_offline(skeleton, &goals, &replay->trial, s->setup.bandwidth, &labelled,
                            &markers, arena, error));
    goals.cutoff = s->setup.bandwidth > 0 ? s->setup.bandwidth : DM_MARKER_BANDWIDTH;
    DM_TRY(dm_observe(skeleton, &labelled, &observation, arena, error));
    DM_TRY(dm_ik_track(skeleton, &goals, &observation, &result, arena, error));
    DM_TRY(dm_ik_warn(skeleton, &result, s->path, &s->warnings, arena, error));
    DM_TRY(dm_json_keep(dm_ik_summary(skeleton, &result, s->path, replay->turned_from),
                        &s->call->summary, arena, error));
    DM_TRY(dm_json_set(s->call->summary, "markers_found", json_integer(markers), error));
    DM_TRY(dm_motion_write(dm_path_join(dm_path_join(s->staging.path, "ik").text,
                                        dm_path_suffixed(s->name, ".mot").text)
                               .text,
                           &result.motion, skeleton, error));
    DM_TRY(dm_marker_file_write(dm_path_suffixed(stem.text, ".trc").text, &labelled, 0, error));
    dm_mat3 turn = dm_rotation_to_y_up(replay->turned_from), back = dm_transpose(&turn);
    dm_trial_rotate(&labelled, &back);
    return dm_is_c3d_file(s->path)
               ? dm_marker_file_write(dm_path_suffixed(stem.text, ".c3d").text, &labelled, 0, error)
               : DM_OK;
}

static dm_status find_person(cli_session *s, const dm_replay *replay, dm_error *error) {
    s->setup.person.mass = dm_skeleton_mass(s->setup.skeleton);
    DM_TRY(dm_person_find(&replay->trial, 1, &s->setup.person, &(dm_estimated){0}, &s->warnings,
                          s->call->arena, error));
    return dm_person_check_keypoints(&replay->trial, s->setup.person.height, DM_UP_Y, &s->warnings,
                                     s->call->arena, error);
}

static dm_status track_file(cli_session *s, const settings *wanted, dm_error *error) {
    dm_replay replay;
    const dm_trial *trial = &replay.trial;
    DM_TRY(dm_replay_read(&replay, s->path, s->setup.skeleton, s->setup.goals, &wanted->replay,
                          &s->warnings, s->call->arena, error));
    DM_TRY(dm_names_append(&s->files, &replay.files, s->call->arena, error));
    if (wanted->is_offline)
        return label_offline(s, &replay, error);
    if (replay.are_keypoints)
        DM_TRY(find_person(s, &replay, error));
    s->setup.names = trial->names;
    s->setup.plate_count = replay.plate_count;
    s->setup.rate = trial->rate;
    dm_catch_interrupts();
    DM_TRY(begin(s, replay.are_keypoints, error));
    s->recorder.first_frame = trial->first_frame;
    s->live.clock.trusts_leaps = true;
    double start = dm_seconds() - trial->times[0];
    for (int frame = 0; frame < trial->frame_count && !dm_is_interrupted(); frame++) {
        if (wanted->is_realtime)
            dm_sleep_until(start + trial->times[frame]);
        DM_TRY(cli_session_step(
            s, trial->times[frame], dm_trial_frame(trial, frame), trial->names.count,
            replay.plates ? replay.plates + (ptrdiff_t)frame * replay.plate_count : NULL, error));
        s->overdue +=
            wanted->is_realtime && dm_seconds() > start + trial->times[frame] + 1 / trial->rate;
    }
    return cli_session_finish(s, error);
}

static dm_status take_frame(cli_session *s, const settings *wanted, const dm_frame_lines *lines,
                            dm_error *error) {
    dm_mat3 turn = dm_rotation_to_y_up(
        wanted->replay.up.rule == DM_UP_GIVEN ? wanted->replay.up.given : DM_UP_Y);
    double unit = wanted->replay.read.unit > 0 ? wanted->replay.read.unit : 1;
    if (!s->recorder.live) {
        bool are_keypoints = s->enhancer != NULL;
        s->setup.names = lines->names;
        s->setup.plate_count = lines->plate_count;
        s->setup.rate = wanted->replay.read.rate > 0 ? wanted->replay.read.rate : lines->rate;
        if (!are_keypoints)
            DM_TRY(dm_live_needs_enhancer(s->setup.skeleton, &lines->names, &are_keypoints, error));
        double malformed = s->live.clock.malformed;
        DM_TRY(begin(s, are_keypoints, error));
        s->live.clock.malformed = malformed;
    }
    for (int i = 0; i < lines->count; i++)
        lines->points[i] = dm_times(unit, dm_rotate(&turn, lines->points[i]));
    for (dm_applied *p = lines->plates; p < lines->plates + lines->plate_count; p++)
        *p = (dm_applied){dm_rotate(&turn, p->force), dm_times(unit, dm_rotate(&turn, p->point)),
                          dm_rotate(&turn, p->torque)};
    return cli_session_step(s, lines->time, lines->points, lines->count, lines->plates, error);
}

static dm_status track_input(cli_session *s, const settings *wanted, dm_error *error) {
    enum { MOST_COMPLAINTS = 5 };
    dm_frame_lines lines = {.path = s->path};
    char bytes[1 << 14];
    dm_catch_interrupts();
    for (bool is_open = true; is_open;) {
        ptrdiff_t size = dm_input_read(bytes, sizeof bytes);
        if (size < 0)
            DM_TRY(dm_names_add(&s->warnings, s->call->arena, error,
                                "%s: it could not be read to its end", s->path));
        is_open = size > 0;
        if (!is_open && !dm_is_interrupted())
            bytes[0] = '\n', size = 1; /* the last line may lack its end */
        for (const char *next = bytes; next < bytes + (size > 0 ? size : 0);) {
            dm_line_kind kind;
            DM_TRY(dm_frame_lines_take(&lines, &next, bytes + size, &kind, s->call->arena, error));
            if (kind == DM_LINE_MALFORMED && s->live.clock.malformed < MOST_COMPLAINTS)
                cli_alert("warning: %s. The line is skipped", error->message);
            if (kind == DM_LINE_MALFORMED)
                dm_live_skip(&s->live);
            if (kind == DM_LINE_FRAME)
                DM_TRY(take_frame(s, wanted, &lines, error));
        }
    }
    if (!lines.has_frames)
        return DM_BAD_INPUT(
            error, "%s: no frame came; send lines of a time and each point's x, y and z", s->path);
    return cli_session_finish(s, error);
}

static dm_status check_call(const cli_session *s, const settings *wanted, bool is_stream,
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
    settings wanted = {0};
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
    DM_TRY(is_stream ? track_input(s, &wanted, error) : track_file(s, &wanted, error));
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
