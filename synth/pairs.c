#include "synth/pairs.h"

#include <string.h>

#include "core/base/number.h"

dm_status dm_pair_create(dm_pair *pair, const dm_point_set *points, int frame_count,
                         dm_arena *arena, dm_error *error) {
    *pair = (dm_pair){.points = points, .frame_count = frame_count};
    DM_ALLOC(pair->keypoints, (size_t)frame_count * dm_pair_keypoint_values(pair), arena, error);
    DM_ALLOC(pair->markers, (size_t)frame_count * dm_pair_marker_values(pair), arena, error);
    return DM_OK;
}

dm_pair dm_pair_slice(const dm_pair *pair, int first, int frame_count) {
    dm_pair slice = *pair;
    slice.frame_count = frame_count;
    slice.keypoints += (size_t)first * dm_pair_keypoint_values(pair);
    slice.markers += (size_t)first * dm_pair_marker_values(pair);
    return slice;
}

void dm_pair_fill(dm_pair *pair, const double *values, bool has_arms) {
    const dm_point_set *points = pair->points;
    float *keypoints = pair->keypoints, *markers = pair->markers;
    for (int frame = 0; frame < pair->frame_count; frame++)
        for (int i = 0; i < points->skeleton.marker_count; i++)
            for (int k = 0; k < 3; k++, values++)
                *(i < points->keypoints.count ? keypoints++ : markers++) =
                    has_arms || !points->on_arm[i] ? (float)*values : NAN;
}

/* `recorded` has the clip's frames. The last of `even` may lie beyond them, and then only repeats
 * the end, so `*frames` leaves it out. */
static dm_status resample(const dm_clip *clip, const dm_recipe *recipe, dm_signal recorded,
                          dm_signal *even, int *frames, dm_arena *arena, dm_error *error) {
    const dm_motion *motion = &clip->motion;
    DM_TRY(dm_signal_clock(motion->times, motion->frame_count, motion->rate, &recorded.times, arena,
                           error));
    DM_TRY(dm_signal_resample(&recorded, motion->rate, recipe->rate, dm_recipe_cutoff(recipe), even,
                              arena, error));
    *frames = even->frame_count - (even->times[even->frame_count - 1] >
                                   recorded.times[motion->frame_count - 1] + 0.01 / recipe->rate);
    return DM_OK;
}

dm_status dm_pair_frames_of_clip(const dm_clip *clip, const dm_recipe *recipe, int *frames,
                                 dm_error *error) {
    DM_SCRATCH(scratch);
    dm_signal even;
    return resample(clip, recipe,
                    (dm_signal){clip->motion.frame_count, 1, NULL, clip->motion.times}, &even,
                    frames, &scratch, error);
}

/* Positions are filtered, and not angles: those can swing fast near gimbal lock. */
dm_status dm_pair_from_clip(const dm_point_set *points, const dm_skeleton *dressed,
                            const dm_clip *clip, const dm_recipe *recipe, dm_pair *pair,
                            dm_arena *arena, dm_error *error) {
    DM_SCRATCH(scratch);
    dm_trial trial;
    dm_signal even;
    int frames;
    DM_TRY(dm_motion_markers(&clip->motion, dressed, clip->source, &trial, &scratch, error));
    DM_TRY(resample(clip, recipe, dm_trial_signal(&trial), &even, &frames, &scratch, error));
    DM_TRY(dm_pair_create(pair, points, frames, arena, error));
    dm_pair_fill(pair, even.values, clip->has_arms);
    return DM_OK;
}

dm_status dm_pair_from_subject(const dm_point_set *points, const dm_subject *subject,
                               const dm_clip *clip, const dm_recipe *recipe, dm_pair *pair,
                               dm_arena *arena, dm_error *error) {
    DM_SCRATCH(scratch);
    const dm_figure *figure = &subject->figures[clip->figure];
    dm_skeleton dressed;
    DM_TRY(dm_point_set_dress(points, &figure->skeleton, &dressed, &scratch, error));
    DM_TRY(dm_pair_from_clip(points, &dressed, clip, recipe, pair, arena, error));
    pair->person = figure->person;
    return DM_OK;
}

/* A vector holds one point and the next one's first value, which is written over. */
DM_WIDE_IF_POSSIBLE
static void move_points(const dm_transform *map, const float *from, float *to, size_t count) {
    typedef float quad __attribute__((vector_size(16)));
    quad columns[4] = {{0}};
    for (int k = 0; k < 3; k++) {
        for (int c = 0; c < 3; c++)
            columns[c][k] = (float)map->rotation.row[k].e[c];
        columns[3][k] = (float)map->origin.e[k];
    }
    float x = count ? from[0] : 0;
    for (size_t i = 0; i < 3 * count; i += 3) {
        quad moved =
            columns[0] * x + columns[1] * from[i + 1] + (columns[2] * from[i + 2] + columns[3]);
        if (i + 3 < 3 * count) {
            x = from[i + 3];
            memcpy(to + i, &moved, sizeof moved);
        } else {
            memcpy(to + i, &moved, 3 * sizeof *to);
        }
    }
}

void dm_pair_move(const dm_pair *pair, const dm_transform *map, dm_pair *result) {
    move_points(map, pair->keypoints, result->keypoints,
                (size_t)pair->frame_count * (size_t)pair->points->keypoints.count);
    move_points(map, pair->markers, result->markers,
                (size_t)pair->frame_count * (size_t)pair->points->markers.count);
    result->frame_count = pair->frame_count;
    result->person = pair->person;
    result->as_video = pair->as_video;
}

void dm_pair_centre(const dm_pair *pair, dm_pair *result) {
    const dm_point_set *points = pair->points;
    dm_transform shift = dm_no_transform();
    int centre = points->mid_hip >= 0 ? points->mid_hip : dm_max(points->hips[0], 0);
    while (points->on_arm[centre] && centre + 1 < points->keypoints.count)
        centre++;
    for (int frame = 0; frame < pair->frame_count; frame++)
        for (int k = 0; k < 3; k++)
            shift.origin.e[k] -=
                (double)dm_pair_keypoint(pair, frame, centre)[k] / pair->frame_count;
    dm_pair_move(pair, &shift, result);
}

static void put_between(dm_pair *pair, int middle, const int ends[2]) {
    for (int frame = 0; frame < pair->frame_count && middle >= 0 && ends[0] >= 0 && ends[1] >= 0;
         frame++)
        for (int k = 0; k < 3; k++)
            dm_pair_keypoint(pair, frame, middle)[k] = (dm_pair_keypoint(pair, frame, ends[0])[k] +
                                                        dm_pair_keypoint(pair, frame, ends[1])[k]) /
                                                       2;
}

void dm_pair_derive(dm_pair *pair) {
    put_between(pair, pair->points->mid_hip, pair->points->hips);
    if (pair->as_video)
        put_between(pair, pair->points->neck, pair->points->shoulders);
}

dm_status dm_pair_trial(const dm_pair *pair, bool of_markers, double rate, const char *path,
                        dm_trial *trial, dm_arena *arena, dm_error *error) {
    const dm_names *names = of_markers ? &pair->points->markers : &pair->points->keypoints;
    const float *values = of_markers ? pair->markers : pair->keypoints;
    DM_TRY(dm_trial_create(trial, path, names, pair->frame_count, rate, arena, error));
    for (size_t i = 0; i < 3 * (size_t)pair->frame_count * (size_t)names->count; i++)
        trial->positions[i / 3].e[i % 3] = values[i];
    trial->person = pair->person;
    return DM_OK;
}
