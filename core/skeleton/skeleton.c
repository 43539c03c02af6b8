#include "core/skeleton/skeleton.h"

#include <string.h>

int dm_skeleton_find_body(const dm_skeleton *skeleton, const char *name) {
    for (int i = 0; i < skeleton->body_count; i++)
        if (dm_text_equal(skeleton->bodies[i].name, name))
            return i;
    return DM_NONE;
}

int dm_skeleton_find_coordinate(const dm_skeleton *skeleton, const char *name) {
    for (int i = 0; i < skeleton->coordinate_count; i++)
        if (dm_text_equal(skeleton->coordinates[i].name, name))
            return i;
    return DM_NONE;
}

int dm_skeleton_find_marker(const dm_skeleton *skeleton, const char *name) {
    for (int i = 0; i < skeleton->marker_count; i++)
        if (dm_text_equal(skeleton->markers[i].name, name))
            return i;
    return DM_NONE;
}

bool dm_skeleton_descends(const dm_skeleton *skeleton, int body, int ancestor) {
    while (body > ancestor)
        body = skeleton->bodies[body].parent;
    return body == ancestor;
}

bool dm_skeleton_is_floating(const dm_skeleton *skeleton, int body) {
    int translations = 0;
    for (int a = 3; a < DM_JOINT_AXES; a++) {
        int coordinate = skeleton->bodies[body].joint.axes[a].coordinate;
        translations +=
            coordinate != DM_NONE && skeleton->coordinates[coordinate].type == DM_TRANSLATIONAL;
    }
    return skeleton->bodies[body].parent == DM_GROUND && translations >= 2;
}

int dm_skeleton_root(const dm_skeleton *skeleton) {
    for (int b = 1; b < skeleton->body_count; b++)
        if (dm_skeleton_is_floating(skeleton, b))
            return b;
    return DM_NONE;
}

bool dm_skeleton_is_coupled(const dm_skeleton *skeleton, int coordinate) {
    for (int i = 0; i < skeleton->coupling_count; i++)
        if (skeleton->couplings[i].independent == coordinate)
            return true;
    return skeleton->coordinates[coordinate].dependent;
}

double dm_skeleton_mass(const dm_skeleton *skeleton) {
    double mass = 0;
    for (int i = 1; i < skeleton->body_count; i++)
        mass += skeleton->bodies[i].mass;
    return mass;
}

void dm_skeleton_default_pose(const dm_skeleton *skeleton, double *pose) {
    for (int i = 0; i < skeleton->coordinate_count; i++)
        pose[i] = skeleton->coordinates[i].default_value;
    dm_skeleton_apply_couplings(skeleton, pose);
}

void dm_skeleton_apply_couplings(const dm_skeleton *skeleton, double *pose) {
    for (int i = 0; i < skeleton->coupling_count; i++)
        pose[skeleton->couplings[i].dependent] = 0;
    for (int i = 0; i < skeleton->coupling_count; i++) {
        const dm_coupling *coupling = &skeleton->couplings[i];
        pose[coupling->dependent] +=
            dm_function_evaluate(&coupling->function, pose[coupling->independent]).value;
    }
}

dm_status dm_skeleton_copy(const dm_skeleton *skeleton, dm_skeleton *copy, dm_arena *arena,
                           dm_error *error) {
    *copy = *skeleton;
    DM_ALLOC(copy->bodies, skeleton->body_count, arena, error);
    DM_ALLOC(copy->coordinates, skeleton->coordinate_count, arena, error);
    DM_ALLOC(copy->markers, skeleton->marker_count, arena, error);
    memcpy(copy->bodies, skeleton->bodies, (size_t)skeleton->body_count * sizeof(dm_body));
    for (int i = 0; i < skeleton->coordinate_count; i++)
        copy->coordinates[i] = skeleton->coordinates[i];
    for (int i = 0; i < skeleton->marker_count; i++)
        copy->markers[i] = skeleton->markers[i];
    return DM_OK;
}

dm_status dm_skeleton_set_marker(dm_skeleton *skeleton, dm_marker marker, dm_arena *arena,
                                 dm_error *error) {
    int index = dm_skeleton_find_marker(skeleton, marker.name);
    DM_TRY(dm_format(&marker.name, arena, error, "%s", marker.name));
    if (index == DM_NONE) {
        DM_GROW(skeleton->markers, skeleton->marker_count + 1, arena, error);
        index = skeleton->marker_count++;
    }
    skeleton->markers[index] = marker;
    return DM_OK;
}

dm_body dm_ground(void) {
    return (dm_body){
        .name = "ground", .parent = DM_NONE, .joint = dm_joint_welded(""), .scale = {{1, 1, 1}}};
}

dm_joint dm_joint_welded(const char *name) {
    dm_joint joint = {.name = name,
                      .parent_from_inner = dm_no_transform(),
                      .child_from_outer = dm_no_transform()};
    for (int a = 0; a < DM_JOINT_AXES; a++)
        joint.axes[a] = (dm_joint_axis){DM_NONE, dm_unit_axis(a % 3), {0}, 1};
    return joint;
}

dm_joint_axis dm_joint_axis_direct(int coordinate, dm_vec3 direction) {
    static const double IDENTITY[] = {0, 1};
    return (dm_joint_axis){coordinate, direction, {.order = 2, .coefficients = IDENTITY}, 1};
}
