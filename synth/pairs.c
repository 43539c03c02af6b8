#include "synth/pairs.h"

#include <string.h>

#include "core/base/number.h"

/* Places among the built-in keypoints. */
enum { MID_HIP = 7, RIGHT_HIP = 8, LEFT_HIP = 11 };

dm_status dm_pair_create(dm_pair *pair, int frame_count, dm_arena *arena, dm_error *error) {
    *pair = (dm_pair){.frame_count = frame_count};
    DM_ALLOC(pair->keypoints, (size_t)frame_count * DM_KEYPOINT_VALUES, arena, error);
    DM_ALLOC(pair->markers, (size_t)frame_count * DM_MARKER_VALUES, arena, error);
    return DM_OK;
}

dm_pair dm_pair_slice(const dm_pair *pair, int first, int frame_count) {
    return (dm_pair){frame_count, pair->keypoints + (size_t)first * DM_KEYPOINT_VALUES,
                     pair->markers + (size_t)first * DM_MARKER_VALUES, pair->person};
}

static bool is_on_arm(const dm_skeleton *skeleton, int marker) {
    int body = skeleton->markers[marker].body, torso = dm_skeleton_find_body(skeleton, "torso");
    return body != torso && dm_skeleton_descends(skeleton, body, torso);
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
dm_status dm_pair_from_clip(const dm_subject *subject, const dm_clip *clip, const dm_recipe *recipe,
                            dm_pair *pair, dm_arena *arena, dm_error *error) {
    DM_SCRATCH(scratch);
    const dm_figure *figure = &subject->figures[clip->figure];
    dm_trial trial;
    dm_signal even;
    int frames;
    DM_TRY(
        dm_motion_markers(&clip->motion, &figure->skeleton, clip->source, &trial, &scratch, error));
    DM_TRY(resample(clip, recipe, dm_trial_signal(&trial), &even, &frames, &scratch, error));
    DM_TRY(dm_pair_create(pair, frames, arena, error));
    pair->person = figure->person;
    for (int value = 0; value < even.channel_count; value++) {
        bool recorded_value = clip->has_arms || !is_on_arm(&figure->skeleton, value / 3);
        bool is_keypoint = value < DM_KEYPOINT_VALUES;
        float *out =
            is_keypoint ? pair->keypoints + value : pair->markers + value - DM_KEYPOINT_VALUES;
        size_t stride = is_keypoint ? DM_KEYPOINT_VALUES : DM_MARKER_VALUES;
        for (size_t frame = 0; frame < (size_t)pair->frame_count; frame++)
            out[frame * stride] =
                recorded_value ? (float)even.values[frame * even.channel_count + value] : NAN;
    }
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

static void move_pair(const dm_transform *map, const dm_pair *pair, dm_pair *result) {
    move_points(map, pair->keypoints, result->keypoints,
                (size_t)pair->frame_count * DM_KEYPOINT_COUNT);
    move_points(map, pair->markers, result->markers,
                (size_t)pair->frame_count * DM_ANATOMICAL_COUNT);
    result->frame_count = pair->frame_count;
    result->person = pair->person;
}

void dm_pair_centre(const dm_pair *pair, dm_pair *result) {
    dm_transform shift = dm_no_transform();
    for (int frame = 0; frame < pair->frame_count; frame++)
        for (int k = 0; k < 3; k++)
            shift.origin.e[k] -=
                (double)
                    pair->keypoints[(size_t)frame * DM_KEYPOINT_VALUES + 3 * (size_t)MID_HIP + k] /
                pair->frame_count;
    move_pair(&shift, pair, result);
}

bool dm_copy_is_upright(const dm_recipe *recipe, int copy) {
    return recipe->free_rotations == 0 ||
           copy % dm_recipe_rotations(recipe) < recipe->vertical_rotations;
}

/* The vertical rotations share the circle: each is drawn from its own sector. */
static dm_mat3 draw_rotation(const dm_recipe *recipe, int copy, dm_random *random) {
    if (!dm_copy_is_upright(recipe, copy))
        return dm_random_rotation(random);
    if (recipe->vertical_rotations == 0)
        return dm_identity();
    double sector = copy % dm_recipe_rotations(recipe) + dm_random_uniform(random, -0.5, 0.5);
    return dm_rotation_about(dm_unit_axis(1), 2 * DM_PI * sector / recipe->vertical_rotations);
}

void dm_pair_augment(const dm_pair *pair, const dm_recipe *recipe, int copy, dm_random random,
                     dm_pair *result) {
    double scale = recipe->scales[copy / dm_recipe_rotations(recipe) % recipe->scale_count];
    dm_transform map = {draw_rotation(recipe, copy, &random), {{0}}};
    for (int row = 0; row < 3; row++)
        map.rotation.row[row] = dm_times(scale, map.rotation.row[row]);
    move_pair(&map, pair, result);
    result->person.height *= scale;
    result->person.mass *= scale * scale; /* the same body-mass index */
    float bias[DM_KEYPOINT_VALUES] = {0};
    dm_random_add_noise(&random, (float)recipe->bias, bias, DM_KEYPOINT_VALUES);
    dm_random_add_noise(&random, (float)recipe->noise, result->keypoints,
                        (size_t)pair->frame_count * DM_KEYPOINT_VALUES);
    for (int frame = 0; frame < pair->frame_count; frame++) {
        float *keypoints = result->keypoints + (size_t)frame * DM_KEYPOINT_VALUES;
        for (int i = 0; i < DM_KEYPOINT_VALUES; i++)
            keypoints[i] += bias[i];
        /* In video, too, the point between the hips is only as good as they are. */
        for (int k = 0; k < 3; k++)
            keypoints[3 * MID_HIP + k] =
                (keypoints[3 * RIGHT_HIP + k] + keypoints[3 * LEFT_HIP + k]) / 2;
    }
}

dm_status dm_pair_keypoint_trial(const dm_pair *pair, double rate, const char *path,
                                 dm_trial *trial, dm_arena *arena, dm_error *error) {
    dm_names names = {0};
    DM_TRY(dm_builtin_marker_names(0, DM_KEYPOINT_COUNT, &names, arena, error));
    DM_TRY(dm_trial_create(trial, path, &names, pair->frame_count, rate, arena, error));
    for (size_t i = 0; i < (size_t)pair->frame_count * DM_KEYPOINT_VALUES; i++)
        trial->positions[i / 3].e[i % 3] = pair->keypoints[i];
    trial->person = pair->person;
    return DM_OK;
}
