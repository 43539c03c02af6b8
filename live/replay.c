#include "live/replay.h"

#include <string.h>

#include "core/base/number.h"
#include "fitting/loads/agreement.h"
#include "fitting/loads/analysis.h"
#include "fitting/loads/discovery.h"
#include "fitting/loads/sampling.h"
#include "formats/forces/force_file.h"

/* A few of the trial's frames, spread over it, as the tracker labels them. */
static dm_status label_samples(const dm_trial *trial, const dm_skeleton *skeleton,
                               const dm_ik_goals *goals, dm_trial *samples, dm_arena *arena,
                               dm_error *error) {
    enum { WANTED = 5, MOST_TRIES = 256, STRIDE = 157 };
    dm_roles *roles;
    dm_follower *follower;
    dm_names names = {0};
    int found = 0, tries = dm_min(trial->frame_count, MOST_TRIES);
    DM_ALLOC(roles, 1, arena, error);
    DM_ALLOC(follower, 1, arena, error);
    DM_TRY(dm_roles_create(roles, follower, skeleton, goals, &trial->names, 0, arena, error));
    for (int m = 0; m < skeleton->marker_count; m++)
        DM_TRY(dm_names_add(&names, arena, error, "%s", skeleton->markers[m].name));
    DM_TRY(dm_trial_create(samples, trial->path, &names, WANTED, trial->rate, arena, error));
    for (int i = 0; i < tries && found < WANTED; i++) {
        int frame = (int)((double)(i * STRIDE % MOST_TRIES) * trial->frame_count / MOST_TRIES);
        dm_follower_restart(follower);
        dm_roles_follow(roles, follower, 0, dm_trial_frame(trial, frame), trial->names.count);
        if (follower->hold == DM_FOLLOWED)
            memcpy(dm_trial_frame(samples, found++), follower->seen,
                   (size_t)names.count * sizeof *follower->seen);
    }
    samples->frame_count = found;
    samples->format = trial->format;
    samples->file_unit = trial->file_unit;
    if (found > 0)
        return DM_OK;
    return DM_BAD_INPUT(
        error,
        "%s: read in %s, none of %d frames has points that are spaced like the model's markers; "
        "check --units, and that the model is fitted to this subject in these markers",
        trial->path, dm_unit_name(trial->file_unit), tries);
}

/* The units and the up axis are judged as for `ik`, on the names or else on some labelled frames.
 */
static dm_status turn_up(dm_replay *replay, const dm_skeleton *skeleton, const dm_ik_goals *goals,
                         dm_up_choice choice, dm_names *warnings, dm_arena *arena,
                         dm_error *error) {
    enum { ENOUGH_NAMES = 8 };
    DM_SCRATCH(scratch);
    dm_trial *trial = &replay->trial, samples;
    dm_observation observation;
    int named = 0;
    for (int m = 0; m < skeleton->marker_count; m++) {
        int column = dm_trial_find(trial, skeleton->markers[m].name);
        named += column >= 0 && dm_trial_seen(trial, column) > 0;
    }
    replay->turned_from = choice.rule == DM_UP_GIVEN ? choice.given : DM_UP_Y;
    if (!replay->are_keypoints &&
        named >= dm_min(ENOUGH_NAMES, dm_min(skeleton->marker_count, trial->names.count)))
        return dm_recordings_observe(&(dm_recordings){.count = 1, .trials = trial}, skeleton,
                                     choice, &observation, &replay->turned_from, warnings, arena,
                                     error);
    if (!replay->are_keypoints) {
        DM_TRY(label_samples(trial, skeleton, goals, &samples, &scratch, error));
        DM_TRY(dm_recordings_observe(&(dm_recordings){.count = 1, .trials = &samples}, skeleton,
                                     choice, &observation, &replay->turned_from, warnings, arena,
                                     error));
    }
    dm_mat3 rotation = dm_rotation_to_y_up(replay->turned_from);
    dm_trial_rotate(trial, &rotation);
    return DM_OK;
}

static dm_status check_plates(const dm_forces *forces, const dm_skeleton *skeleton,
                              dm_error *error) {
    dm_feet feet = dm_find_feet(skeleton);
    for (const dm_force_source *s = forces->sources; s < forces->sources + forces->source_count;
         s++) {
        int body = s->body ? dm_skeleton_find_body(skeleton, s->body) : DM_NONE;
        bool is_on_foot = body == DM_NONE;
        for (int f = 0; f < feet.count && !is_on_foot; f++)
            is_on_foot = dm_skeleton_descends(skeleton, body, feet.items[f].body);
        if (!is_on_foot || s->force_frame || s->point_frame)
            return DM_BAD_INPUT(error,
                                "%s: %s is not a plate under the feet, in the ground's axes; track "
                                "with --forces none, and then run `densemark id`",
                                forces->path, s->name);
    }
    return dm_forces_check_size(forces, dm_skeleton_mass(skeleton) * dm_norm(skeleton->gravity),
                                error);
}

static dm_status sample_plates(dm_replay *replay, dm_forces *forces, const dm_skeleton *skeleton,
                               dm_arena *arena, dm_error *error) {
    DM_SCRATCH(scratch);
    const dm_trial *trial = &replay->trial;
    const dm_trajectory frames = {
        trial->path,
        {.frame_count = trial->frame_count, .rate = trial->rate, .times = trial->times},
        NULL,
        NULL,
        0};
    dm_loads loads;
    DM_TRY(check_plates(forces, skeleton, error));
    DM_TRY(dm_forces_orient(forces, replay->turned_from, arena, error));
    DM_TRY(dm_loads_sample(forces, 0, skeleton, &frames, &loads, &scratch, error));
    DM_ALLOC(replay->plates, (size_t)loads.frame_count * (size_t)loads.count, arena, error);
    for (ptrdiff_t i = 0; i < (ptrdiff_t)loads.frame_count * loads.count; i++) {
        const dm_load *load = &loads.items[i];
        dm_vec3 point = dm_is_seen(load->anchor) ? load->anchor : dm_vec(0, 0, 0);
        replay->plates[i] = (dm_applied){
            loads.faults[i / loads.count] == DM_LOAD_VALID ? load->wrench.force : dm_hidden(),
            point, dm_moment_about(load->wrench, point)};
    }
    replay->plate_count = loads.count;
    return DM_OK;
}

/* Forces that were only found beside the trial must not keep it from being tracked. */
static dm_status read_plates(dm_replay *replay, const dm_skeleton *skeleton,
                             const dm_replay_options *options, dm_names *warnings, dm_arena *arena,
                             dm_error *error) {
    dm_forces forces = {0};
    dm_status status =
        options->forces
            ? dm_force_file_read(options->forces, 0, &forces, arena, error)
            : dm_forces_discover(replay->trial.path, options->read.unit, &forces, arena, error);
    if (status == DM_OK && forces.source_count == 0)
        return options->forces
                   ? DM_BAD_INPUT(error, "%s: the file holds no force plates; leave --forces out",
                                  options->forces)
                   : DM_OK;
    if (status == DM_OK)
        status = sample_plates(replay, &forces, skeleton, arena, error);
    if (status == DM_ERROR_INPUT && !options->forces)
        return dm_names_add(warnings, arena, error, "%s. No loads are computed", error->message);
    DM_TRY(status);
    DM_TRY(dm_names_add(&replay->files, arena, error, "%s", forces.path));
    return dm_names_append(warnings, &forces.warnings, arena, error);
}

dm_status dm_replay_read(dm_replay *replay, const char *path, const dm_skeleton *skeleton,
                         const dm_ik_goals *goals, const dm_replay_options *options,
                         dm_names *warnings, dm_arena *arena, dm_error *error) {
    *replay = (dm_replay){.are_keypoints = options->are_keypoints};
    DM_TRY(dm_names_add(&replay->files, arena, error, "%s", path));
    DM_TRY(dm_recording_read(path, &options->read, &replay->trial, warnings, arena, error));
    if (!replay->are_keypoints)
        DM_TRY(
            dm_live_needs_enhancer(skeleton, &replay->trial.names, &replay->are_keypoints, error));
    DM_TRY(turn_up(replay, skeleton, goals, options->up, warnings, arena, error));
    if (options->forces && dm_text_equal(options->forces, "none"))
        return DM_OK;
    return read_plates(replay, skeleton, options, warnings, arena, error);
}
