#include <string.h>

#include "api/handles.h"
#include "core/base/limits.h"
#include "core/base/os.h"
#include "fitting/fit_output.h"
#include "fitting/ik/advice.h"
#include "formats/opensim/mot.h"
#include "formats/opensim/osim.h"

static dm_status open_model(const char *path, const dm_names *warnings, dm_model **model,
                            dm_error *error) {
    DM_SCRATCH(arena);
    dm_model opened = {.document.arena = &arena};
    DM_TRY(dm_names_append(&opened.warnings, warnings, &arena, error));
    DM_TRY(dm_osim_read_for_loads(path, &opened.skeleton, NULL, &opened.warnings, &arena, error));
    DM_TRY(dm_file_read(path, &opened.document, error));
    DM_ALLOC(*model, 1, &arena, error);
    **model = opened;
    (*model)->document.arena = NULL;
    dm_arena_adopt(&(*model)->arena, &arena);
    return DM_OK;
}

dm_status dm_model_open(const char *path, dm_model **model, dm_error *error) {
    *model = NULL;
    return open_model(path, &(dm_names){0}, model, error);
}

static void free_points(void *points) {
    dm_points_free(points);
}

/* A fit mends labels in place. */
static dm_status add_copy(const dm_points *points, dm_recordings *recordings, dm_arena *arena,
                          dm_error *error) {
    dm_points *copy;
    DM_TRY(dm_points_copy(&points->trial, &(dm_names){0}, &copy, error));
    DM_TRY(dm_arena_defer(arena, free_points, copy, error));
    DM_TRY(dm_limit_clock(copy->trial.path, copy->trial.times, copy->trial.frame_count,
                          copy->trial.rate, error));
    if (copy->trial.frame_count == 0)
        return DM_BAD_INPUT(error, "%s: the file holds no frames; leave it out", copy->trial.path);
    copy->trial.format = DM_FROM_CALLER;
    return dm_recordings_add(recordings, &copy->trial, arena, error);
}

/* The result goes through its file, so that it is what a later dm_model_open gives, but for the
 * markers' weights, which an .osim file does not hold. */
dm_status dm_model_fit(const char *generic, const dm_points *const *trials, int count,
                       double height, double mass, int keep_markers, dm_model **model,
                       dm_error *error) {
    DM_SCRATCH(scratch);
    dm_recordings recordings = {.person = {.height = height, .mass = mass}};
    dm_fit_options options = {
        .model = generic, .keep_markers = keep_markers, .repairs = !keep_markers};
    dm_names warnings = {0};
    dm_fit fit;
    const char *folder;
    *model = NULL;
    if (count < 1)
        return DM_BAD_ARGUMENT(error, "dm_model_fit: the count must be above zero");
    DM_TRY(dm_person_check(recordings.person, "dm_model_fit", error));
    for (int i = 0; i < count; i++)
        DM_TRY(add_copy(trials[i], &recordings, &scratch, error));
    DM_TRY(dm_fit_subject(&recordings, &options, &fit, &warnings, &scratch, error));
    DM_TRY(dm_temporary_folder(&folder, &scratch, error));
    dm_path path = dm_path_join(folder, "model.osim");
    DM_TRY(dm_fit_write_model(path.text, &fit, error));
    DM_TRY(open_model(path.text, &warnings, model, error));
    for (int m = 0; m < fit.skeleton.marker_count; m++) {
        int same = dm_skeleton_find_marker(&(*model)->skeleton, fit.skeleton.markers[m].name);
        if (same != DM_NONE)
            (*model)->skeleton.markers[same].weight = fit.skeleton.markers[m].weight;
    }
    return DM_OK;
}

dm_status dm_model_write(const dm_model *model, const char *path, dm_error *error) {
    return dm_file_write_buffer(path, &model->document, error);
}

void dm_model_free(dm_model *model) {
    dm_handle_free(model);
}

int dm_model_coordinate_count(const dm_model *model) {
    return model->skeleton.coordinate_count;
}

const char *dm_model_coordinate_name(const dm_model *model, int index) {
    return index >= 0 && index < model->skeleton.coordinate_count
               ? model->skeleton.coordinates[index].name
               : NULL;
}

const char *dm_model_warning(const dm_model *model, int index) {
    return dm_name_at(&model->warnings, index);
}

static dm_status track(const dm_skeleton *skeleton, const dm_trial *trial, double cutoff,
                       dm_ik_result *result, dm_arena *arena, dm_error *error) {
    dm_ik_goals goals;
    dm_observation observation;
    if (skeleton->marker_count == 0 || trial->frame_count == 0)
        return DM_BAD_INPUT(
            error, "%s: %s", trial->path,
            trial->frame_count
                ? "the model has no markers; add a marker set with `densemark convert`"
                : "it has no frames; leave it out");
    DM_TRY(dm_ik_goals_create(&goals, skeleton, arena, error));
    goals.cutoff = cutoff;
    DM_TRY(dm_observe(skeleton, trial, &observation, arena, error));
    return dm_ik_track(skeleton, &goals, &observation, result, arena, error);
}

dm_status dm_inverse_kinematics(const dm_model *model, const dm_points *markers, double *poses,
                                double *marker_errors, dm_error *error) {
    DM_SCRATCH(scratch);
    dm_ik_result result;
    size_t frames = (size_t)markers->trial.frame_count;
    DM_TRY(track(&model->skeleton, &markers->trial, 0, &result, &scratch, error));
    memcpy(poses, result.motion.poses,
           frames * (size_t)result.motion.coordinate_count * sizeof *poses);
    if (marker_errors)
        memcpy(marker_errors, result.frame_errors, frames * sizeof *marker_errors);
    return DM_OK;
}

static dm_status copy_motion(const dm_skeleton *skeleton, const dm_motion *motion,
                             const dm_names *warnings, dm_series **series, dm_error *error) {
    DM_SCRATCH(scratch);
    dm_table table;
    DM_TRY(dm_motion_to_table(motion, skeleton, &table, &scratch, error));
    table.values = motion->poses;
    table.angles = DM_ANGLES_RADIANS;
    return dm_series_copy(&table, warnings, series, error);
}

dm_status dm_model_find_motion(const dm_model *model, const dm_points *markers, double cutoff,
                               dm_series **motion, double *marker_errors, dm_error *error) {
    DM_SCRATCH(scratch);
    const dm_skeleton *skeleton = &model->skeleton;
    dm_ik_result result;
    dm_names warnings = {0};
    *motion = NULL;
    if (!(cutoff >= 0))
        return DM_BAD_ARGUMENT(
            error, "dm_model_find_motion: the cutoff is a frequency, or 0 for no filter");
    DM_TRY(track(skeleton, &markers->trial, cutoff, &result, &scratch, error));
    DM_TRY(dm_ik_warn(skeleton, &result, markers->trial.path, &warnings, &scratch, error));
    DM_TRY(dm_ik_warn_of_limits(skeleton, &result, 1, &warnings, &scratch, error));
    if (marker_errors)
        memcpy(marker_errors, result.frame_errors,
               (size_t)result.motion.frame_count * sizeof *marker_errors);
    return copy_motion(skeleton, &result.motion, &warnings, motion, error);
}

dm_status dm_model_read_motion(const dm_model *model, const char *path, dm_series **motion,
                               dm_error *error) {
    DM_SCRATCH(scratch);
    dm_table table;
    dm_motion read;
    *motion = NULL;
    DM_TRY(dm_mot_read(path, &table, &scratch, error));
    DM_TRY(dm_motion_check_columns(&model->skeleton, &table, &table.warnings, &scratch, error));
    DM_TRY(dm_motion_from_table(&read, &model->skeleton, &table, &table.warnings, &scratch, error));
    return copy_motion(&model->skeleton, &read, &table.warnings, motion, error);
}
