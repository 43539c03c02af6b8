/* Running the parts of an enhancer over arrays of keypoints. Training and inference both take their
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

/* The same for frames of just the part's own points. `keypoints` gets their names. */
dm_status dm_binding_create_own(dm_binding *binding, const dm_enhancer *enhancer,
                                const dm_part *part, dm_names *keypoints, dm_arena *arena,
                                dm_error *error);

typedef struct {
    const float *keypoints; /* [frames][keypoint_count][3] */
    float *markers;         /* [frames][marker_count][3]; the part sets its own */
    dm_person person;
    int frames;
} dm_sequence;

/* Each frame's features; the outputs that would give its markers; and the markers that outputs
 * give. A frame's values lie `stride` after the one before. */
void dm_binding_features(const dm_binding *binding, const dm_sequence *sequence, float *features,
                         size_t stride);
void dm_binding_targets(const dm_binding *binding, const dm_sequence *sequence, float *targets,
                        size_t stride);
void dm_binding_place(const dm_binding *binding, const dm_sequence *sequence, const float *outputs,
                      size_t stride);

/* One part's work. */
typedef struct {
    const dm_binding *binding;
    const dm_packed_network *packed;
    const dm_sequence *sequences;
    int count;
} dm_job;

/* Predicts all sequences of jobs[count], in batches on all threads. The network's state starts at
 * zero for each. A causal network's memory does not grow with their frames. */
dm_status dm_run_jobs(const dm_job *jobs, int count, dm_error *error);

#endif
