/* Running one part of an enhancer over arrays of keypoints. Training and inference both take their
 * features from here. */
#ifndef DM_INFER_RUNNER_H
#define DM_INFER_RUNNER_H

#include "core/base/trial.h"
#include "core/nn/pass.h"
#include "infer/enhancer.h"

/* Where a part finds its points in frames of keypoints[keypoint_count][3] and
 * markers[marker_count][3]. */
typedef struct {
    const dm_part *part;
    int keypoint_count, marker_count, reference_count;
    int *inputs, *outputs, *reference;
} dm_binding;

dm_status dm_binding_create(dm_binding *binding, const dm_enhancer *enhancer, const dm_part *part,
                            const dm_names *keypoints, const dm_names *markers, dm_arena *arena,
                            dm_error *error);

/* One frame's features, and the outputs that would give its `markers`. */
void dm_binding_features(const dm_binding *binding, const float *keypoints, dm_person person,
                         float *features);
void dm_binding_targets(const dm_binding *binding, const float *keypoints, const float *markers,
                        dm_person person, float *targets);

typedef struct {
    const float *keypoints; /* [frames][keypoint_count][3] */
    float *markers;         /* [frames][marker_count][3]; the part sets its own */
    dm_person person;
} dm_sequence;

/* Predicts `count` sequences of `frames` frames each, in batches on all threads. The network's
 * state starts at zero for each, and memory does not grow with `frames`. */
dm_status dm_run_sequences(const dm_binding *binding, const dm_kernels *kernels,
                           const dm_sequence *sequences, int count, int frames, dm_error *error);

#endif
