/* Trying the whole video pipeline on a subject whose true angles are known. */
#ifndef DM_TRAIN_VIDEO_CHECK_H
#define DM_TRAIN_VIDEO_CHECK_H

#include <stdint.h>

#include "datasets/corpus.h"

typedef struct {
    dm_subject subject;
    dm_split split;
    const dm_clip *clip;
} dm_video_check;

/* Writes noisy keypoints of the longest clip of a test subject; or, if the corpus has none, of a
 * validation or training subject. */
dm_status dm_video_check_begin(dm_video_check *check, const char *corpus, const char *keypoints,
                               uint64_t seed, dm_arena *arena, dm_error *error);

/* The mean RMS error, in degrees, of a motion found from those keypoints, over the 18 rotations of
 * the pelvis, back, hips, knees and ankles. */
dm_status dm_video_check_score(const dm_video_check *check, const char *motion, double *degrees,
                               dm_error *error);

#endif
