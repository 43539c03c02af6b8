/* The public API. Each handle owns an arena, which holds the handle too. */
#include "densemark/densemark.h"

#include <string.h>

#include "fitting/fit.h"
#include "infer/enhance.h"

struct dm_points {
    dm_arena arena;
    dm_trial trial;
};

struct dm_marker_enhancer {
    dm_arena arena;
    dm_enhancer enhancer;
};

struct dm_model {
    dm_arena arena;
    dm_skeleton skeleton;
};

/* A handle's arena is its first member. */
static void free_handle(const void *handle) {
    dm_arena arena = handle ? *(const dm_arena *)handle : (dm_arena){NULL};
    dm_arena_free(&arena);
}

static const char *item(const dm_names *names, int index) {
    return index >= 0 && index < names->count ? names->items[index] : NULL;
}

static dm_status wrap_trial(const dm_trial *trial, dm_arena *arena, dm_points **points,
                            dm_error *error) {
    DM_ALLOC(*points, 1, arena, error);
    (*points)->trial = *trial;
    dm_arena_adopt(&(*points)->arena, arena);
    return DM_OK;
}

const char *dm_version(void) {
    return DM_VERSION;
}

dm_status dm_points_read(const char *path, dm_points **points, dm_error *error) {
    DM_SCRATCH(arena);
    dm_trial trial;
    *points = NULL;
    DM_TRY(dm_marker_file_read(path, &(dm_read_options){0}, &trial, NULL, &arena, error));
    return wrap_trial(&trial, &arena, points, error);
}

dm_status dm_points_write(const dm_points *points, const char *path, dm_error *error) {
    return dm_marker_file_write(path, &points->trial, 0, error);
}

dm_status dm_points_create(const char *const *names, int point_count, const double *positions,
                           int frame_count, double rate, dm_points **points, dm_error *error) {
    DM_SCRATCH(arena);
    dm_trial trial;
    *points = NULL;
    if (point_count < 1 || frame_count < 1 || !(rate > 0 && isfinite(rate)))
        return DM_BAD_ARGUMENT(error,
                               "dm_points_create: the counts and the rate must be above zero");
    DM_TRY(dm_trial_create(&trial, "points", &(dm_names){(const char **)names, point_count},
                           frame_count, rate, &arena, error));
    for (size_t i = 0; i < (size_t)frame_count * (size_t)point_count; i++, positions += 3)
        if (isfinite(positions[0] + positions[1] + positions[2]))
            trial.positions[i] = dm_vec(positions[0], positions[1], positions[2]);
    return wrap_trial(&trial, &arena, points, error);
}

void dm_points_free(dm_points *points) {
    free_handle(points);
}

int dm_points_count(const dm_points *points) {
    return points->trial.names.count;
}

int dm_points_frame_count(const dm_points *points) {
    return points->trial.frame_count;
}

double dm_points_rate(const dm_points *points) {
    return points->trial.rate;
}

const char *dm_points_name(const dm_points *points, int index) {
    return item(&points->trial.names, index);
}

const double *dm_points_times(const dm_points *points) {
    return points->trial.times;
}

const double *dm_points_positions(const dm_points *points) {
    return dm_trial_signal(&points->trial).values;
}

const char *dm_points_warning(const dm_points *points, int index) {
    return item(&points->trial.warnings, index);
}

dm_status dm_marker_enhancer_open(const char *path, dm_marker_enhancer **enhancer,
                                  dm_error *error) {
    DM_SCRATCH(arena);
    dm_enhancer loaded;
    *enhancer = NULL;
    DM_TRY(dm_enhancer_load(path, &loaded, &arena, error));
    DM_ALLOC(*enhancer, 1, &arena, error);
    (*enhancer)->enhancer = loaded;
    dm_arena_adopt(&(*enhancer)->arena, &arena);
    return DM_OK;
}

void dm_marker_enhancer_free(dm_marker_enhancer *enhancer) {
    free_handle(enhancer);
}

dm_status dm_enhance(const dm_marker_enhancer *enhancer, const dm_points *keypoints, double height,
                     double mass, dm_points **markers, dm_error *error) {
    DM_SCRATCH(arena);
    dm_enhance_options options = {.person = {height, mass}};
    dm_names warnings = {0};
    dm_trial result;
    *markers = NULL;
    if (!(height > 0 && mass > 0))
        return DM_BAD_ARGUMENT(error, "dm_enhance: the height and the mass must be above zero");
    DM_TRY(dm_person_check(options.person, "dm_enhance", error));
    DM_TRY(dm_kernels_choose(NULL, &options.kernels, error));
    DM_TRY(dm_enhance_trial(&enhancer->enhancer, &keypoints->trial, &options, &result, &warnings,
                            &arena, error));
    result.warnings = warnings;
    return wrap_trial(&result, &arena, markers, error);
}

dm_status dm_model_open(const char *path, dm_model **model, dm_error *error) {
    DM_SCRATCH(arena);
    dm_skeleton skeleton;
    *model = NULL;
    DM_TRY(dm_model_read(path, NULL, &skeleton, &(dm_names){0}, &arena, error));
    DM_ALLOC(*model, 1, &arena, error);
    (*model)->skeleton = skeleton;
    dm_arena_adopt(&(*model)->arena, &arena);
    return DM_OK;
}

void dm_model_free(dm_model *model) {
    free_handle(model);
}

int dm_model_coordinate_count(const dm_model *model) {
    return model->skeleton.coordinate_count;
}

const char *dm_model_coordinate_name(const dm_model *model, int index) {
    return index >= 0 && index < model->skeleton.coordinate_count
               ? model->skeleton.coordinates[index].name
               : NULL;
}

dm_status dm_inverse_kinematics(const dm_model *model, const dm_points *markers, double *poses,
                                double *marker_errors, dm_error *error) {
    DM_SCRATCH(scratch);
    dm_ik_goals goals;
    dm_observation observation;
    dm_ik_result result;
    size_t frames = (size_t)markers->trial.frame_count;
    DM_TRY(dm_ik_goals_create(&goals, &model->skeleton, &scratch, error));
    DM_TRY(dm_observe(&model->skeleton, &markers->trial, &observation, &scratch, error));
    DM_TRY(dm_ik_track(&model->skeleton, &goals, &observation, &result, &scratch, error));
    memcpy(poses, result.motion.poses,
           frames * (size_t)result.motion.coordinate_count * sizeof *poses);
    if (marker_errors)
        memcpy(marker_errors, result.frame_errors, frames * sizeof *marker_errors);
    return DM_OK;
}
