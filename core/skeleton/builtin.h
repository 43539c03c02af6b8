/* The built-in skeleton: the 33 degrees of freedom of OpenCap's LaiUhlrich2022, with its 20 video
 * keypoints and 43 anatomical markers. */
#ifndef DM_CORE_SKELETON_BUILTIN_H
#define DM_CORE_SKELETON_BUILTIN_H

#include "core/skeleton/skeleton.h"

/* Its markers are the keypoints, then the body's markers, then the arms', in OpenCap's order. */
enum {
    DM_KEYPOINT_COUNT = 20,
    DM_BODY_MARKER_COUNT = 35,
    DM_ARM_MARKER_COUNT = 8,
    DM_ANATOMICAL_COUNT = DM_BODY_MARKER_COUNT + DM_ARM_MARKER_COUNT
};

dm_status dm_builtin_skeleton(dm_skeleton *skeleton, dm_arena *arena, dm_error *error);

/* Adds the names of `count` of those markers, from index `first`. */
dm_status dm_builtin_marker_names(int first, int count, dm_names *names, dm_arena *arena,
                                  dm_error *error);

/* The standing height of a scaled copy of the built-in skeleton, in metres. */
double dm_builtin_height(const dm_skeleton *scaled);

/* The published ranges are those of gait and exercise. This gives the limbs room for kneeling,
 * dance and acrobatics, and for the trunk's bends that an animation puts in the hips. */
void dm_builtin_widen_ranges(dm_skeleton *skeleton);

#endif
