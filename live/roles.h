/* What each of a frame's named points is to a skeleton: one of its markers, or a point to label. */
#ifndef DM_LIVE_ROLES_H
#define DM_LIVE_ROLES_H

#include "fitting/tracking/follower.h"

/* Systems write a hidden point as NaN, as zeros or as a huge number. */
static inline dm_vec3 dm_live_point(dm_vec3 point) {
    const double farthest = 1e5; /* metres */
    double square = dm_dot(point, point);
    return square > 0 && square < farthest * farthest ? point : dm_hidden();
}

typedef struct {
    int name_count, marker_count;
    int *markers;   /* [name_count]: each point's marker, or DM_NONE */
    bool labels;    /* the points without a marker are labelled, and not left out */
    bool *is_named; /* [marker_count] */

    /* Of the last frame. */
    dm_vec3 *named; /* [marker_count] */
    dm_vec3 cloud[DM_MOST_CLOUD_POINTS];
    int sources[DM_MOST_CLOUD_POINTS]; /* their places in the frame */
    int cloud_count;
    bool overflows; /* some did not fit */
} dm_roles;

/* Makes a follower for such frames too. A `bandwidth` of zero is the usual one for them. */
dm_status dm_roles_create(dm_roles *roles, dm_follower *follower, const dm_skeleton *skeleton,
                          const dm_ik_goals *goals, const dm_names *names, double bandwidth,
                          dm_arena *arena, dm_error *error);

/* Sorts a frame, whose first points have the names, and steps the follower with it. */
void dm_roles_follow(dm_roles *roles, dm_follower *follower, double time, const dm_vec3 *points,
                     int count);

#endif
