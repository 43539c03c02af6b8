/* Taking the keypoints that a network needs from a pose estimator's trial. */
#ifndef DM_INFER_KEYPOINTS_H
#define DM_INFER_KEYPOINTS_H

#include "core/base/trial.h"

/* A keypoint's own column, and the two that it lies between; each is negative if there is none. */
typedef struct {
    int column, right, left;
} dm_keypoint_source;

/* By OpenPose's name, or by that of COCO or BlazePose. */
dm_keypoint_source dm_keypoint_find(const dm_trial *trial, const char *name);
dm_vec3 dm_keypoint_at(const dm_trial *trial, int frame, dm_keypoint_source source);

/* A trial of just the `wanted` points, on the same times. Neck and midHip are derived from the
 * shoulders and hips wherever the trial lacks them. Adds to `absent` those that are never seen. */
dm_status dm_keypoints_select(const dm_trial *trial, const dm_names *wanted, dm_trial *selected,
                              dm_names *absent, dm_arena *arena, dm_error *error);

#endif
