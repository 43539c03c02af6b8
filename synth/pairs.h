/* Keypoints and the markers that go with them, from a corpus's motions. */
#ifndef DM_SYNTH_PAIRS_H
#define DM_SYNTH_PAIRS_H

#include "core/base/random.h"
#include "datasets/corpus.h"
#include "synth/points.h"
#include "synth/recipe.h"

/* In metres, Y up. Arms are NaN where they were not recorded. */
typedef struct {
    const dm_point_set *points;
    int frame_count;
    float *keypoints; /* [frame_count][points->keypoints.count][3] */
    float *markers;   /* [frame_count][points->markers.count][3] */
    dm_person person;
    bool as_video; /* its keypoints sit where a detector puts them, and are to get such errors */
} dm_pair;

dm_status dm_pair_create(dm_pair *pair, const dm_point_set *points, int frame_count,
                         dm_arena *arena, dm_error *error);

/* In a frame. */
static inline size_t dm_pair_keypoint_values(const dm_pair *pair) {
    return 3 * (size_t)pair->points->keypoints.count;
}

static inline size_t dm_pair_marker_values(const dm_pair *pair) {
    return 3 * (size_t)pair->points->markers.count;
}

static inline float *dm_pair_keypoint(const dm_pair *pair, int frame, int keypoint) {
    return pair->keypoints + (size_t)frame * dm_pair_keypoint_values(pair) + 3 * (size_t)keypoint;
}

static inline dm_vec3 dm_pair_point(const dm_pair *pair, int frame, int keypoint) {
    return dm_vec_at(dm_pair_keypoint(pair, frame, keypoint), 0);
}

static inline bool dm_pair_has_arms(const dm_pair *pair) {
    for (int i = 0; i < pair->points->keypoints.count; i++)
        if (isnan(pair->keypoints[3 * (size_t)i]))
            return false;
    return pair->points->arm_marker == DM_NONE ||
           !isnan(pair->markers[3 * (size_t)pair->points->arm_marker]);
}

/* Some frames of a pair, sharing its memory. */
dm_pair dm_pair_slice(const dm_pair *pair, int first, int frame_count);

/* From values[frame_count][all points][3]. */
void dm_pair_fill(dm_pair *pair, const double *values, bool has_arms);

/* A whole clip at the recipe's rate, without noise: on a skeleton with these points, which leaves
 * the person to the caller; or on the subject's own. */
dm_status dm_pair_from_clip(const dm_point_set *points, const dm_skeleton *dressed,
                            const dm_clip *clip, const dm_recipe *recipe, dm_pair *pair,
                            dm_arena *arena, dm_error *error);
dm_status dm_pair_from_subject(const dm_point_set *points, const dm_subject *subject,
                               const dm_clip *clip, const dm_recipe *recipe, dm_pair *pair,
                               dm_arena *arena, dm_error *error);

/* The number of its frames, at a small part of the cost. */
dm_status dm_pair_frames_of_clip(const dm_clip *clip, const dm_recipe *recipe, int *frames,
                                 dm_error *error);

/* These copy `pair`: through any affine map; or moved so that its hips are at the origin on
 * average. */
void dm_pair_move(const dm_pair *pair, const dm_transform *map, dm_pair *result);
void dm_pair_centre(const dm_pair *pair, dm_pair *result);

/* Puts midHip between the hips, so that it is only as good as they are; in video, the Neck too. */
void dm_pair_derive(dm_pair *pair);

/* The keypoints, as a pose estimator's trial, or else the markers. */
dm_status dm_pair_trial(const dm_pair *pair, bool of_markers, double rate, const char *path,
                        dm_trial *trial, dm_arena *arena, dm_error *error);

#endif
