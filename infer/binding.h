/* Between a sequence's points and a part's network. Training and inference both take their features
 * from here. */
#ifndef DM_INFER_BINDING_H
#define DM_INFER_BINDING_H

#include "infer/enhancer.h"
#include "infer/plain_features.h"

typedef struct {
    const dm_part *part;
    dm_relative_points inputs, outputs;
    float *means, *gains; /* that standardise the features */
    size_t work_size;     /* floats of a sequence's `work`, for each frame */
} dm_binding;

/* For frames of these keypoints and markers. */
dm_status dm_binding_create(dm_binding *binding, const dm_enhancer *enhancer, const dm_part *part,
                            const dm_names *keypoints, const dm_names *markers, dm_arena *arena,
                            dm_error *error);

/* The same for frames of just the part's own points. `keypoints` gets their names. */
dm_status dm_binding_create_own(dm_binding *binding, const dm_enhancer *enhancer,
                                const dm_part *part, dm_names *keypoints, dm_arena *arena,
                                dm_error *error);

/* Takes over the part's means and deviations, once they have changed. */
void dm_binding_refresh(dm_binding *binding);

/* Each frame's features; and after those, the outputs that would give its markers, or the markers
 * that outputs give. */
void dm_binding_features(const dm_binding *binding, dm_stretch_of stretch, dm_strided features);
void dm_binding_targets(const dm_binding *binding, dm_stretch_of stretch, dm_strided targets);
void dm_binding_place(const dm_binding *binding, dm_stretch_of stretch, dm_strided outputs);

#endif
