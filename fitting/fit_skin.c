#include "fitting/fit_skin.h"

#include <string.h>

#include "fitting/skin/estimate.h"

static void subtract(dm_skin *skin, const dm_observation *observation, const dm_motion *motion,
                     dm_trial *trial, dm_skin_result *result) {
    for (int frame = 0; frame < trial->frame_count; frame++) {
        dm_skin_pose(skin, dm_motion_pose(motion, frame), result->cycles.phases[frame]);
        for (int i = 0; i < skin->marker_count; i++) {
            dm_vec3 shift = dm_skin_shift(skin, i),
                    *point = &dm_trial_frame(trial, frame)[observation->columns[skin->markers[i]]];
            *point = dm_sub(*point, dm_rotate(&dm_skin_body(skin, i)->rotation, shift));
            result->sizes[skin->markers[i]] += dm_dot(shift, shift) / trial->frame_count;
        }
    }
    for (int m = 0; m < skin->skeleton->marker_count; m++)
        result->sizes[m] = result->sizes[m] > 0 ? sqrt(result->sizes[m]) : NAN;
}

static dm_status correct_trial(dm_fit *fit, int index, dm_trial *trial, int harmonics,
                               dm_arena *arena, dm_error *error) {
    enum { MOST_UNKNOWNS = 9000 };
    DM_SCRATCH(scratch);
    const dm_skeleton *skeleton = &fit->skeleton;
    dm_observation *observation = &fit->observations[index];
    dm_skin_result result = {.error_before = fit->results[index].mean_error};
    dm_motion motion = fit->results[index].motion;
    dm_skin skin;
    bool *takes_part;
    size_t size = (size_t)motion.frame_count * (size_t)motion.coordinate_count;
    DM_TRY(dm_cycles_find(skeleton, &motion, trial->path, &result.cycles, arena, error));
    DM_ALLOC(takes_part, skeleton->marker_count, &scratch, error);
    DM_ALLOC(motion.poses, size, &scratch, error);
    memcpy(motion.poses, fit->results[index].motion.poses, size * sizeof *motion.poses);
    for (int m = 0; m < skeleton->marker_count; m++)
        takes_part[m] = !isnan(fit->results[index].marker_errors[m]);
    DM_TRY(dm_skin_create(&skin, skeleton, takes_part, harmonics, &scratch, error));
    if (skin.size * (2 * harmonics + 1) > MOST_UNKNOWNS)
        return DM_BAD_INPUT(error,
                            "%s: %d markers with %d harmonics are too many; pass fewer --harmonics",
                            trial->path, skin.marker_count, harmonics);
    if (dm_skin_estimate(&skin, observation, result.cycles.phases, &motion, error) != DM_OK) {
        dm_error_prefix(error, "%s", trial->path);
        return error->status;
    }
    DM_ALLOC(result.sizes, skeleton->marker_count, arena, error);
    if (observation->amendments.states)
        dm_amendments_apply(&observation->amendments, trial);
    observation->amendments = (dm_amendments){0};
    subtract(&skin, observation, &motion, trial, &result);
    fit->skins[index] = result;
    return dm_ik_track(skeleton, &fit->goals, observation, &fit->results[index], arena, error);
}

dm_status dm_fit_skin(dm_fit *fit, dm_recordings *recordings, int harmonics,
                      const dm_progress *progress, dm_names *warnings, dm_arena *arena,
                      dm_error *error) {
    dm_error reason = {DM_OK, ""};
    int corrected = 0;
    if (recordings->trials->animation)
        return DM_BAD_ARGUMENT(error, "%s: an animation has no skin; leave --soft-tissue out",
                               recordings->trials->path);
    DM_ALLOC(fit->skins, recordings->count, arena, error);
    for (int i = 0; i < recordings->count; i++) {
        dm_progress_advance(progress, "skin motion", i, recordings->count, "");
        if (fit->calibration.is_static[i] &&
            (reason.status != DM_OK || corrected > 0 || i + 1 < recordings->count))
            continue;
        dm_status status =
            correct_trial(fit, i, &recordings->trials[i],
                          harmonics > 0 ? harmonics : DM_USUAL_HARMONICS, arena, error);
        if (status != DM_OK && status != DM_ERROR_INPUT)
            return status;
        corrected += status == DM_OK;
        if (status == DM_OK)
            continue;
        reason = *error;
        DM_TRY(
            dm_names_add(warnings, arena, error, "%s. Its skin motion is left in", reason.message));
    }
    dm_progress_advance(progress, "skin motion", recordings->count, recordings->count, "");
    dm_fit_settle(fit);
    return corrected > 0 ? DM_OK
                         : DM_BAD_INPUT(error, "%s, or leave --soft-tissue out", reason.message);
}
