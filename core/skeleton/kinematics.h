/* Where a skeleton's bodies are in a pose, and how they move with each coordinate. */
#ifndef DM_CORE_SKELETON_KINEMATICS_H
#define DM_CORE_SKELETON_KINEMATICS_H

#include "core/skeleton/skeleton.h"

/* A rigid velocity in the world: a point x moves at linear + angular × x. */
typedef struct {
    dm_vec3 angular, linear;
} dm_twist;

/* One thread's workspace. It fits the skeleton that it was made for, and scaled copies of that. */
typedef struct {
    dm_transform *world_from_body; /* [body_count] */
    dm_transform *world_from_base; /* [body_count], each joint's base frame */
    /* [coordinate_count]: the velocity of the coordinate's body, and of all that hangs from it, per
     * unit of that coordinate alone. These are the Jacobian's columns in its sparse form. */
    dm_twist *twists;
} dm_kinematics;

dm_status dm_kinematics_create(const dm_skeleton *skeleton, dm_kinematics *kinematics,
                               dm_arena *arena, dm_error *error);

/* pose: [coordinate_count], with its dependent coordinates already set. */
void dm_kinematics_update(const dm_skeleton *skeleton, const double *pose,
                          dm_kinematics *kinematics);

/* Updates one body, whose parent must be up to date. */
void dm_kinematics_update_body(const dm_skeleton *skeleton, int index, const double *pose,
                               dm_kinematics *kinematics);

/* A workspace that holds the default pose. */
dm_status dm_kinematics_create_default(const dm_skeleton *skeleton, dm_kinematics *kinematics,
                                       dm_arena *arena, dm_error *error);

static inline dm_vec3 dm_kinematics_marker(const dm_kinematics *kinematics,
                                           const dm_marker *marker) {
    return dm_apply(&kinematics->world_from_body[marker->body], marker->location);
}

static inline dm_vec3 dm_twist_at(const dm_twist *twist, dm_vec3 point) {
    return dm_add(twist->linear, dm_cross(twist->angular, point));
}

/* The rotation of a joint's moving frame in its base frame. */
dm_mat3 dm_joint_rotation(const dm_joint *joint, const double *pose);

/* The translation of a joint's moving frame in its base frame. */
dm_vec3 dm_joint_translation(const dm_joint *joint, const double *pose);

#endif
