/* The public API. Each handle owns an arena, which holds the handle too. */
#include "densemark/densemark.h"

#include <string.h>

#include "fitting/fit.h"
#include "infer/enhance.h"
#include "infer/stream.h"

struct dm_points {
    dm_arena arena;
    dm_trial trial;
};

struct dm_marker_enhancer {
    dm_arena arena;
    dm_enhancer enhancer;
};

struct dm_marker_stream {
    dm_arena arena;
    dm_stream stream;
    dm_vec3 *markers;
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

static void set_positions(dm_trial *trial, const double *positions) {
    for (size_t i = 0; i < (size_t)trial->frame_count * (size_t)trial->names.count;
         i++, positions += 3)
        trial->positions[i] = isfinite(positions[0] + positions[1] + positions[2])
                                  ? dm_vec(positions[0], positions[1], positions[2])
                                  : dm_hidden();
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
    set_positions(&trial, positions);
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
    const dm_kernels *kernels;
    *enhancer = NULL;
    DM_TRY(dm_enhancer_load(path, &loaded, &arena, error));
    DM_TRY(dm_kernels_choose(NULL, &kernels, error));
    DM_TRY(dm_enhancer_prepare(&loaded, kernels, &arena, error));
    DM_ALLOC(*enhancer, 1, &arena, error);
    (*enhancer)->enhancer = loaded;
    dm_arena_adopt(&(*enhancer)->arena, &arena);
    return DM_OK;
}

void dm_marker_enhancer_free(dm_marker_enhancer *enhancer) {
    free_handle(enhancer);
}

double dm_marker_enhancer_rate(const dm_marker_enhancer *enhancer) {
    return enhancer->enhancer.rate;
}

static dm_status check_person(dm_person person, const char *function, dm_error *error) {
    if (!(person.height > 0 && person.mass > 0))
        return DM_BAD_ARGUMENT(error, "%s: the height and the mass must be above zero", function);
    return dm_person_check(person, function, error);
}

/* Each handle must own its memory. */
static dm_status wrap_copy(const dm_trial *trial, const dm_names *warnings, dm_points **points,
                           dm_error *error) {
    DM_SCRATCH(arena);
    dm_trial copy;
    DM_TRY(dm_trial_create(&copy, trial->path, &trial->names, trial->frame_count, trial->rate,
                           &arena, error));
    DM_TRY(dm_names_append(&copy.warnings, warnings, &arena, error));
    memcpy(copy.times, trial->times, (size_t)trial->frame_count * sizeof *copy.times);
    memcpy(copy.positions, trial->positions,
           (size_t)trial->frame_count * (size_t)trial->names.count * sizeof *copy.positions);
    copy.first_frame = trial->first_frame;
    copy.file_unit = trial->file_unit;
    copy.person = trial->person;
    return wrap_trial(&copy, &arena, points, error);
}

dm_status dm_enhance_many(const dm_marker_enhancer *enhancer, const dm_points *const *keypoints,
                          const double *heights, const double *masses, int count,
                          dm_points **markers, dm_error *error) {
    DM_SCRATCH(scratch);
    dm_enhance_options *options;
    dm_trial *trials, *results;
    dm_names *warnings;
    if (count < 1)
        return DM_BAD_ARGUMENT(error, "dm_enhance_many: the count must be above zero");
    for (int i = 0; i < count; i++)
        markers[i] = NULL;
    DM_ALLOC(options, count, &scratch, error);
    DM_ALLOC(trials, count, &scratch, error);
    DM_ALLOC(results, count, &scratch, error);
    DM_ALLOC(warnings, count, &scratch, error);
    for (int i = 0; i < count; i++) {
        trials[i] = keypoints[i]->trial;
        options[i] = (dm_enhance_options){{.height = heights[i], .mass = masses[i]},
                                          DM_UP_Y,
                                          enhancer->enhancer.parts->packed.kernels};
        DM_TRY(check_person(options[i].person, "dm_enhance", error));
    }
    dm_status status = dm_enhance_trials(&enhancer->enhancer, trials, count, options, results,
                                         warnings, &scratch, error);
    for (int i = 0; i < count && status == DM_OK; i++)
        status = wrap_copy(&results[i], &warnings[i], &markers[i], error);
    for (int i = 0; i < count && status != DM_OK; i++) {
        dm_points_free(markers[i]);
        markers[i] = NULL;
    }
    return status;
}

dm_status dm_enhance(const dm_marker_enhancer *enhancer, const dm_points *keypoints, double height,
                     double mass, dm_points **markers, dm_error *error) {
    return dm_enhance_many(enhancer, &keypoints, &height, &mass, 1, markers, error);
}

dm_status dm_marker_stream_open(const dm_marker_enhancer *enhancer,
                                const char *const *keypoint_names, int keypoint_count,
                                double height, double mass, dm_marker_stream **stream,
                                dm_error *error) {
    DM_SCRATCH(arena);
    dm_marker_stream *made;
    dm_person person = {.height = height, .mass = mass};
    *stream = NULL;
    if (keypoint_count < 1)
        return DM_BAD_ARGUMENT(error, "dm_marker_stream_open: the count must be above zero");
    DM_TRY(check_person(person, "dm_marker_stream_open", error));
    DM_ALLOC(made, 1, &arena, error);
    DM_TRY(dm_stream_create(&made->stream, &enhancer->enhancer,
                            &(dm_names){(const char **)keypoint_names, keypoint_count}, person,
                            &arena, error));
    DM_ALLOC(made->markers, made->stream.markers.count, &arena, error);
    dm_arena_adopt(&made->arena, &arena);
    *stream = made;
    return DM_OK;
}

void dm_marker_stream_free(dm_marker_stream *stream) {
    free_handle(stream);
}

int dm_marker_stream_count(const dm_marker_stream *stream) {
    return stream->stream.markers.count;
}

const char *dm_marker_stream_name(const dm_marker_stream *stream, int index) {
    return item(&stream->stream.markers, index);
}

void dm_marker_stream_step(dm_marker_stream *stream, const double *keypoints, double *markers) {
    set_positions(&stream->stream.frame, keypoints);
    dm_stream_step(&stream->stream, stream->markers);
    memcpy(markers, stream->markers,
           (size_t)stream->stream.markers.count * sizeof *stream->markers);
}

void dm_marker_stream_restart(dm_marker_stream *stream) {
    dm_stream_restart(&stream->stream);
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
