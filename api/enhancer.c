#include <string.h>

#include "api/handles.h"
#include "infer/enhance.h"
#include "infer/stream.h"

struct dm_marker_stream {
    dm_arena arena;
    dm_stream stream;
    dm_vec3 *markers;
};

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
    dm_handle_free(enhancer);
}

double dm_marker_enhancer_rate(const dm_marker_enhancer *enhancer) {
    return enhancer->enhancer.rate;
}

static dm_status check_person(dm_person person, const char *function, dm_error *error) {
    if (!(person.height > 0 && person.mass > 0))
        return DM_BAD_ARGUMENT(error, "%s: the height and the mass must be above zero", function);
    return dm_person_check(person, function, error);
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
        status = dm_points_copy(&results[i], &warnings[i], &markers[i], error);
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
    dm_handle_free(stream);
}

int dm_marker_stream_count(const dm_marker_stream *stream) {
    return stream->stream.markers.count;
}

const char *dm_marker_stream_name(const dm_marker_stream *stream, int index) {
    return dm_name_at(&stream->stream.markers, index);
}

void dm_marker_stream_step(dm_marker_stream *stream, const double *keypoints, double *markers) {
    dm_positions_set(&stream->stream.frame, keypoints);
    dm_stream_step(&stream->stream, stream->markers);
    memcpy(markers, stream->markers,
           (size_t)stream->stream.markers.count * sizeof *stream->markers);
}

void dm_marker_stream_restart(dm_marker_stream *stream) {
    dm_stream_restart(&stream->stream);
}
