#include "live/roles.h"

#include "core/base/trial.h"
#include "core/skeleton/builtin.h"
#include "fitting/observation.h"

/* An enhancer's markers are weighed as `kinematics` weighs them, unless the caller has weights of
 * its own. The keypoints beside them then take no part. */
static dm_status weigh_enhanced(dm_roles *roles, const dm_skeleton *skeleton, dm_ik_goals *goals,
                                dm_arena *arena, dm_error *error) {
    DM_SCRATCH(scratch);
    dm_skeleton builtin;
    double *weights;
    int enhanced = 0, others = 0;
    bool are_alike = true;
    DM_TRY(dm_builtin_skeleton(&builtin, &scratch, error));
    DM_ALLOC(weights, skeleton->marker_count, arena, error);
    for (int m = 0; m < skeleton->marker_count; m++) {
        int index = dm_skeleton_find_marker(&builtin, skeleton->markers[m].name);
        weights[m] = index >= DM_KEYPOINT_COUNT ? builtin.markers[index].weight : 0;
        enhanced += roles->is_named[m] && index >= DM_KEYPOINT_COUNT;
        others += roles->is_named[m] && index == DM_NONE;
        are_alike = are_alike && goals->marker_weights[m] == goals->marker_weights[0];
    }
    roles->labels = enhanced < DM_BODY_MARKER_COUNT / 2 || others > enhanced / 2;
    if (!roles->labels && are_alike)
        goals->marker_weights = weights;
    return DM_OK;
}

dm_status dm_roles_create(dm_roles *roles, dm_follower *follower, const dm_skeleton *skeleton,
                          const dm_ik_goals *goals, const dm_names *names, double bandwidth,
                          dm_arena *arena, dm_error *error) {
    const dm_trial labels = {.names = *names};
    dm_ik_goals weighed = *goals;
    bool *seeks;
    int named = 0;
    *roles = (dm_roles){.name_count = names->count, .marker_count = skeleton->marker_count};
    DM_ALLOC(roles->markers, names->count, arena, error);
    DM_ALLOC(roles->is_named, skeleton->marker_count, arena, error);
    DM_ALLOC(roles->named, skeleton->marker_count, arena, error);
    DM_ALLOC(seeks, skeleton->marker_count, arena, error);
    for (int i = 0; i < names->count; i++)
        roles->markers[i] = DM_NONE;
    for (int m = 0; m < skeleton->marker_count; m++) {
        int column = dm_trial_find(&labels, skeleton->markers[m].name),
            owner = column < 0 ? DM_NONE : dm_skeleton_find_marker(skeleton, names->items[column]);
        roles->is_named[m] = column >= 0 && (owner == DM_NONE || owner == m);
        named += roles->is_named[m];
        if (roles->is_named[m])
            roles->markers[column] = m;
    }
    DM_TRY(weigh_enhanced(roles, skeleton, &weighed, arena, error));
    if (roles->labels)
        DM_TRY(dm_wearable_markers(skeleton, seeks, error));
    bandwidth = bandwidth > 0   ? bandwidth
                : roles->labels ? DM_MARKER_BANDWIDTH
                                : DM_VIDEO_BANDWIDTH;
    DM_TRY(dm_follower_create(follower, skeleton, &weighed, roles->is_named, seeks, bandwidth,
                              arena, error));
    if (named < dm_fewest_markers(skeleton) && !follower->can_find)
        return DM_BAD_INPUT(
            error,
            "%s: to be found among points without its names, a model must move freely and have "
            "three markers on its root; label the points, or add markers to the model",
            skeleton->name);
    return DM_OK;
}

void dm_roles_follow(dm_roles *roles, dm_follower *follower, double time, const dm_vec3 *points,
                     int count) {
    roles->cloud_count = 0;
    roles->overflows = false;
    for (int m = 0; m < roles->marker_count; m++)
        roles->named[m] = dm_hidden();
    for (int i = 0; i < count; i++) {
        int marker = i < roles->name_count ? roles->markers[i] : DM_NONE;
        if (!dm_is_seen(dm_live_point(points[i])))
            continue;
        if (marker != DM_NONE) {
            roles->named[marker] = points[i];
        } else if (roles->cloud_count == DM_MOST_CLOUD_POINTS) {
            roles->overflows = true;
        } else if (roles->labels) {
            roles->sources[roles->cloud_count] = i;
            roles->cloud[roles->cloud_count++] = points[i];
        }
    }
    dm_follower_step(follower, time, roles->named, roles->cloud, roles->cloud_count);
}
