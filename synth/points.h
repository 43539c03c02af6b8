/* The keypoints and markers that training pairs hold, and where they sit on the built-in skeleton.
 */
#ifndef DM_SYNTH_POINTS_H
#define DM_SYNTH_POINTS_H

#include "core/skeleton/builtin.h"
#include "formats/text/json.h"

enum { DM_MOST_POINTS = 256 }; /* of either kind */

/* A point's index counts the keypoints first, and then the markers. */
typedef struct {
    dm_names keypoints, markers;
    dm_skeleton skeleton; /* unscaled, with just these points */
    dm_vec3 *at_rest;     /* in the default pose */
    int *twins;           /* each one's mirror image among its kind, or itself */
    bool *on_arm;
    int arm_marker;   /* any one, among the markers; or DM_NONE */
    bool is_standard; /* OpenCap's 20 and 43, in their places */

    /* Among the keypoints, right and then left; DM_NONE where the set lacks one. */
    int hips[2], knees[2], shoulders[2], mid_hip, neck;
} dm_point_set;

/* Each file is a marker set, or NULL for OpenCap's points. */
dm_status dm_point_set_read(const char *keypoints, const char *markers, dm_point_set *set,
                            dm_names *warnings, dm_arena *arena, dm_error *error);

dm_status dm_point_set_standard(dm_point_set *set, dm_arena *arena, dm_error *error);

/* The members "keypoints", "markers" and, unless the set is the standard one, "places". */
dm_status dm_point_set_describe(const dm_point_set *set, json_t *object, dm_error *error);
dm_status dm_point_set_from_json(const json_t *object, const char *path, dm_point_set *set,
                                 dm_arena *arena, dm_error *error);

/* The set's skeleton with the scales of `figure`, which is a scaled built-in skeleton. */
dm_status dm_point_set_dress(const dm_point_set *set, const dm_skeleton *figure,
                             dm_skeleton *dressed, dm_arena *arena, dm_error *error);

static inline const dm_body *dm_point_body(const dm_point_set *set, int point) {
    return &set->skeleton.bodies[set->skeleton.markers[point].body];
}

#endif
