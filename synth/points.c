#include "synth/points.h"

#include "core/skeleton/scaling.h"
#include "fitting/marker_set.h"

static void find_twins(dm_point_set *set, int first, int end) {
    const double tolerance = 0.015;
    for (int i = first; i < end; i++) {
        dm_vec3 mirrored = dm_stretch(dm_vec(1, 1, -1), set->at_rest[i]);
        double nearest = fmin(tolerance, dm_distance(set->at_rest[i], mirrored));
        set->twins[i] = i;
        for (int j = first; j < end; j++)
            if (dm_distance(set->at_rest[j], mirrored) < nearest) {
                nearest = dm_distance(set->at_rest[j], mirrored);
                set->twins[i] = j;
            }
    }
}

/* From the skeleton's markers, of which the first `keypoints` are those. */
static dm_status complete(dm_point_set *set, int keypoints, dm_arena *arena, dm_error *error) {
    DM_SCRATCH(scratch);
    const dm_skeleton *skeleton = &set->skeleton;
    int torso = dm_skeleton_find_body(skeleton, "torso");
    dm_kinematics rest;
    DM_TRY(dm_kinematics_create_default(skeleton, &rest, &scratch, error));
    DM_ALLOC(set->at_rest, skeleton->marker_count, arena, error);
    DM_ALLOC(set->twins, skeleton->marker_count, arena, error);
    DM_ALLOC(set->on_arm, skeleton->marker_count, arena, error);
    set->arm_marker = DM_NONE;
    for (int i = 0; i < skeleton->marker_count; i++) {
        const dm_marker *point = &skeleton->markers[i];
        DM_TRY(dm_names_add(i < keypoints ? &set->keypoints : &set->markers, arena, error, "%s",
                            point->name));
        set->at_rest[i] = dm_kinematics_marker(&rest, point);
        set->on_arm[i] = point->body != torso && dm_skeleton_descends(skeleton, point->body, torso);
        if (set->on_arm[i] && i >= keypoints)
            set->arm_marker = i - keypoints;
    }
    find_twins(set, 0, keypoints);
    find_twins(set, keypoints, skeleton->marker_count);
    for (int left = 0; left < 2; left++) {
        set->hips[left] = dm_names_find(&set->keypoints, left ? "LHip" : "RHip");
        set->knees[left] = dm_names_find(&set->keypoints, left ? "LKnee" : "RKnee");
        set->shoulders[left] = dm_names_find(&set->keypoints, left ? "LShoulder" : "RShoulder");
    }
    set->mid_hip = dm_names_find(&set->keypoints, "midHip");
    set->neck = dm_names_find(&set->keypoints, "Neck");
    return DM_OK;
}

/* Adds the points of a file or, without one, `count` of the built-in skeleton's. */
static dm_status add_points(const char *path, int first, int count, dm_skeleton *skeleton,
                            dm_names *warnings, dm_arena *arena, dm_error *error) {
    dm_skeleton source;
    DM_TRY(dm_builtin_skeleton(&source, arena, error));
    if (path) {
        source.marker_count = first = 0;
        DM_TRY(dm_marker_set_read(path, &source, warnings, arena, error));
        count = source.marker_count;
        if (count < 1 || count > DM_MOST_POINTS)
            return DM_BAD_INPUT(error,
                                "%s: %d of its points are on the built-in skeleton's bodies; "
                                "give 1 to %d (docs/marker-sets.md)",
                                path, count, DM_MOST_POINTS);
    }
    for (int i = first; i < first + count; i++) {
        if (dm_skeleton_find_marker(skeleton, source.markers[i].name) != DM_NONE)
            return DM_BAD_INPUT(error, "%s: %s would be both a keypoint and a marker; rename one",
                                path ? path : "the keypoints' set", source.markers[i].name);
        DM_TRY(dm_skeleton_set_marker(skeleton, source.markers[i], arena, error));
    }
    return DM_OK;
}

dm_status dm_point_set_read(const char *keypoints, const char *markers, dm_point_set *set,
                            dm_names *warnings, dm_arena *arena, dm_error *error) {
    *set = (dm_point_set){.is_standard = !keypoints && !markers};
    DM_TRY(dm_builtin_skeleton(&set->skeleton, arena, error));
    set->skeleton.marker_count = 0;
    DM_TRY(add_points(keypoints, 0, DM_KEYPOINT_COUNT, &set->skeleton, warnings, arena, error));
    int count = set->skeleton.marker_count;
    DM_TRY(add_points(markers, DM_KEYPOINT_COUNT, DM_ANATOMICAL_COUNT, &set->skeleton, warnings,
                      arena, error));
    return complete(set, count, arena, error);
}

dm_status dm_point_set_standard(dm_point_set *set, dm_arena *arena, dm_error *error) {
    return dm_point_set_read(NULL, NULL, set, NULL, arena, error);
}

dm_status dm_point_set_describe(const dm_point_set *set, json_t *object, dm_error *error) {
    DM_TRY(dm_json_set(object, "keypoints", dm_json_names(&set->keypoints), error));
    DM_TRY(dm_json_set(object, "markers", dm_json_names(&set->markers), error));
    if (set->is_standard)
        return DM_OK;
    DM_TRY(dm_json_set(object, "places", json_array(), error));
    for (int i = 0; i < set->skeleton.marker_count; i++) {
        const double *at = set->skeleton.markers[i].location.e;
        DM_TRY(dm_json_append(json_object_get(object, "places"),
                              json_pack("[sfff]", dm_point_body(set, i)->name, at[0], at[1], at[2]),
                              error));
    }
    return DM_OK;
}

dm_status dm_point_set_from_json(const json_t *object, const char *path, dm_point_set *set,
                                 dm_arena *arena, dm_error *error) {
    const json_t *places = json_object_get(object, "places");
    dm_names names = {0}, markers = {0};
    DM_TRY(dm_json_to_names(json_object_get(object, "keypoints"), path, &names, arena, error));
    DM_TRY(dm_json_to_names(json_object_get(object, "markers"), path, &markers, arena, error));
    int keypoints = names.count;
    DM_TRY(dm_names_append(&names, &markers, arena, error));
    DM_TRY(dm_point_set_standard(set, arena, error));
    if (places) {
        *set = (dm_point_set){.skeleton = set->skeleton};
        set->skeleton.marker_count = 0;
    }
    bool sound = keypoints > 0 && keypoints <= DM_MOST_POINTS && markers.count > 0 &&
                 markers.count <= DM_MOST_POINTS;
    for (int i = 0; i < names.count && places && sound; i++) {
        dm_marker point = {.name = names.items[i], .weight = 1};
        const char *body;
        DM_TRY(dm_json_unpack(json_array_get(places, (size_t)i), path, error, "[sFFF]", &body,
                              &point.location.e[0], &point.location.e[1], &point.location.e[2]));
        point.body = dm_skeleton_find_body(&set->skeleton, body);
        if (point.body != DM_NONE)
            DM_TRY(dm_skeleton_set_marker(&set->skeleton, point, arena, error));
    }
    sound = sound && names.count == set->skeleton.marker_count &&
            (places || keypoints == DM_KEYPOINT_COUNT);
    for (int i = 0; i < names.count && sound; i++)
        sound = dm_text_equal(names.items[i], set->skeleton.markers[i].name);
    if (!sound)
        return DM_BAD_INPUT(
            error, "%s: its keypoints or markers are damaged; make the shards again", path);
    return places ? complete(set, keypoints, arena, error) : DM_OK;
}

dm_status dm_point_set_dress(const dm_point_set *set, const dm_skeleton *figure,
                             dm_skeleton *dressed, dm_arena *arena, dm_error *error) {
    dm_vec3 *scales;
    DM_ALLOC(scales, figure->body_count, arena, error);
    for (int b = 0; b < figure->body_count; b++)
        scales[b] = figure->bodies[b].scale;
    DM_TRY(dm_skeleton_copy(&set->skeleton, dressed, arena, error));
    dm_skeleton_scale(&set->skeleton, scales, dressed);
    return DM_OK;
}
