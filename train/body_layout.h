/* Choosing the body features for a set of points. */
#ifndef DM_TRAIN_BODY_LAYOUT_H
#define DM_TRAIN_BODY_LAYOUT_H

#include "infer/enhancer.h"
#include "synth/points.h"

/* Gives a part body features for its points, which are among `points` and begin with the trunk's
 * four. Keypoints with OpenPose's names get the usual bones; any other hangs from its nearest. */
dm_status dm_body_layout_create(dm_part *part, const dm_point_set *points, double rate, bool causal,
                                dm_arena *arena, dm_error *error);

#endif
