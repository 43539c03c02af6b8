#include "cli/track.h"
#include "core/base/process.h"
#include "fitting/fit_output.h"
#include "fitting/ik/advice.h"
#include "infer/person.h"
#include "live/offline.h"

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

dm_status cli_track_file(cli_session *s, const cli_track_settings *wanted, dm_error *error) {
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
    DM_TRY(cli_session_begin(s, replay.are_keypoints, error));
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
