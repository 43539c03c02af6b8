/* Keypoints and the markers that go with them, from a corpus's motions. */
#ifndef DM_SYNTH_PAIRS_H
#define DM_SYNTH_PAIRS_H

#include "core/base/random.h"
#include "core/skeleton/builtin.h"
#include "datasets/corpus.h"
#include "synth/recipe.h"

enum { DM_KEYPOINT_VALUES = 3 * DM_KEYPOINT_COUNT, DM_MARKER_VALUES = 3 * DM_ANATOMICAL_COUNT };

/* In metres, Y up, in the built-in skeleton's order. Arms are NaN where they were not recorded. */
typedef struct {
    int frame_count;
    float *keypoints; /* [frame_count][DM_KEYPOINT_COUNT][3] */
    float *markers;   /* [frame_count][DM_ANATOMICAL_COUNT][3] */
    dm_person person;
} dm_pair;

dm_status dm_pair_create(dm_pair *pair, int frame_count, dm_arena *arena, dm_error *error);

static inline bool dm_pair_has_arms(const dm_pair *pair) {
    return !isnan(pair->markers[DM_MARKER_VALUES - 1]);
}

/* Some frames of a pair, sharing its memory. */
dm_pair dm_pair_slice(const dm_pair *pair, int first, int frame_count);

/* A whole clip at the recipe's rate, without noise. */
dm_status dm_pair_from_clip(const dm_subject *subject, const dm_clip *clip, const dm_recipe *recipe,
                            dm_pair *pair, dm_arena *arena, dm_error *error);

/* The number of its frames, at a small part of the cost. */
dm_status dm_pair_frames_of_clip(const dm_clip *clip, const dm_recipe *recipe, int *frames,
                                 dm_error *error);

/* Copies `pair`, moved so that its hips are at the origin on average. */
void dm_pair_centre(const dm_pair *pair, dm_pair *result);

/* Makes copy number `copy` of the recipe: scaled, turned about the origin, and with noisy
 * keypoints. */
void dm_pair_augment(const dm_pair *pair, const dm_recipe *recipe, int copy, dm_random random,
                     dm_pair *result);

/* True if that copy is turned about the vertical only. */
bool dm_copy_is_upright(const dm_recipe *recipe, int copy);

/* The keypoints as a pose estimator's trial. */
dm_status dm_pair_keypoint_trial(const dm_pair *pair, double rate, const char *path,
                                 dm_trial *trial, dm_arena *arena, dm_error *error);

#endif
