#include "core/skeleton/kinematics.h"

#include "core/base/number.h"

dm_status dm_kinematics_create(const dm_skeleton *skeleton, dm_kinematics *kinematics,
                               dm_arena *arena, dm_error *error) {
    DM_ALLOC(kinematics->world_from_body, skeleton->body_count, arena, error);
    DM_ALLOC(kinematics->world_from_base, skeleton->body_count, arena, error);
    DM_ALLOC(kinematics->twists, skeleton->coordinate_count, arena, error);
    kinematics->world_from_body[DM_GROUND] = dm_no_transform();
    return DM_OK;
}

dm_status dm_kinematics_create_default(const dm_skeleton *skeleton, dm_kinematics *kinematics,
                                       dm_arena *arena, dm_error *error) {
    double *pose;
    DM_ALLOC(pose, skeleton->coordinate_count, arena, error);
    DM_TRY(dm_kinematics_create(skeleton, kinematics, arena, error));
    dm_skeleton_default_pose(skeleton, pose);
    dm_kinematics_update(skeleton, pose, kinematics);
    return DM_OK;
}

/* A joint's displacement in its base frame, and what a unit of each axis's coordinate adds to the
 * angular velocity and to the velocity of the moving frame's origin. */
typedef struct {
    dm_transform base_from_moving;
    dm_twist rates[DM_JOINT_AXES];
} joint_motion;

static inline dm_function_value axis_value(const dm_joint_axis *axis, const double *pose) {
    if (axis->function.order == 0)
        return (dm_function_value){0, 0};
    dm_function_value result = dm_function_evaluate(
        &axis->function, axis->coordinate == DM_NONE ? 0 : pose[axis->coordinate]);
    return (dm_function_value){axis->gain * result.value, axis->gain * result.slope};
}

static void turn(const dm_joint *joint, const double *pose, joint_motion *motion) {
    /* OpenSim stops each angle of a curved joint just short of a quarter turn. */
    const double curve_limit = DM_PI / 2 - 0.01;
    dm_mat3 *rotation = &motion->base_from_moving.rotation;
    *rotation = dm_identity();
    for (int a = 0; a < 3; a++) {
        dm_function_value angle = axis_value(&joint->axes[a], pose);
        if (angle.value == 0 && angle.slope == 0) {
            motion->rates[a] = (dm_twist){0};
            continue;
        }
        if (joint->kind == DM_JOINT_CURVED && fabs(angle.value) > curve_limit)
            angle = (dm_function_value){copysign(curve_limit, angle.value), 0};
        dm_vec3 direction = joint->axes[a].direction;
        motion->rates[a] = (dm_twist){dm_times(angle.slope, dm_rotate(rotation, direction)), {{0}}};
        if (angle.value != 0) {
            dm_mat3 step = dm_rotation_about(direction, angle.value);
            *rotation = a == 0 ? step : dm_multiply(rotation, &step);
        }
    }
}

static void slide_on_ellipsoid(const dm_joint *joint, joint_motion *motion) {
    dm_vec3 normal = dm_column(&motion->base_from_moving.rotation, 2);
    motion->base_from_moving.origin = dm_stretch(joint->shape, normal);
    for (int a = 0; a < 3; a++)
        motion->rates[a].linear =
            dm_stretch(joint->shape, dm_cross(motion->rates[a].angular, normal));
}

/* An arc that leaves along Y and bends by `angle` to end along `tangent` reaches sin(angle) / angle
 * of its length along Y, and (1 - cos(angle)) / angle of it sideways. Where the bend is almost none
 * or almost a quarter turn, OpenSim takes a straight rod along the tangent, and so do we. */
static void slide_on_arc(const dm_joint *joint, joint_motion *motion) {
    dm_vec3 tangent = dm_column(&motion->base_from_moving.rotation, 1);
    double length = joint->shape.e[1], sine = hypot(tangent.e[0], tangent.e[2]);
    if (sine < 0.001 || sine > 0.999) {
        motion->base_from_moving.origin = dm_times(length, tangent);
        for (int a = 0; a < 3; a++)
            motion->rates[a].linear = dm_times(length, dm_cross(motion->rates[a].angular, tangent));
        return;
    }
    double angle = asin(sine), cosine = cos(angle);
    double along = length * sine / angle, aside = length * (1 - cosine) / angle;
    dm_vec3 side = dm_vec(tangent.e[0] / sine, 0, tangent.e[2] / sine);
    motion->base_from_moving.origin = dm_add_times(dm_vec(0, along, 0), aside, side);
    for (int a = 0; a < 3; a++) {
        dm_vec3 d_tangent = dm_cross(motion->rates[a].angular, tangent);
        double d_sine = dm_dot(side, d_tangent), d_angle = d_sine / cosine;
        dm_vec3 d_side = dm_times(
            1 / sine, dm_add_times(dm_vec(d_tangent.e[0], 0, d_tangent.e[2]), -d_sine, side));
        double d_along = (length * cosine - along) / angle * d_angle;
        double d_aside = (length * sine - aside) / angle * d_angle;
        motion->rates[a].linear =
            dm_add_times(dm_add_times(dm_vec(0, d_along, 0), d_aside, side), aside, d_side);
    }
}

static void move_joint(const dm_joint *joint, const double *pose, joint_motion *motion) {
    turn(joint, pose, motion);
    dm_vec3 *origin = &motion->base_from_moving.origin;
    *origin = dm_vec(0, 0, 0);
    for (int a = 3; a < DM_JOINT_AXES; a++) {
        dm_function_value distance = axis_value(&joint->axes[a], pose);
        *origin = dm_add_times(*origin, distance.value, joint->axes[a].direction);
        motion->rates[a] = (dm_twist){{{0}}, dm_times(distance.slope, joint->axes[a].direction)};
    }
    if (joint->kind == DM_JOINT_ELLIPSOID)
        slide_on_ellipsoid(joint, motion);
    else if (joint->kind == DM_JOINT_CURVED)
        slide_on_arc(joint, motion);
}

dm_mat3 dm_joint_rotation(const dm_joint *joint, const double *pose) {
    joint_motion motion;
    turn(joint, pose, &motion);
    return motion.base_from_moving.rotation;
}

dm_vec3 dm_joint_translation(const dm_joint *joint, const double *pose) {
    joint_motion motion;
    move_joint(joint, pose, &motion);
    return motion.base_from_moving.origin;
}

/* Most joint frames are parallel to their bodies. */
static bool is_unturned(const dm_mat3 *rotation) {
    return rotation->row[0].e[1] == 0 && rotation->row[0].e[2] == 0 && rotation->row[1].e[2] == 0 &&
           rotation->row[0].e[0] > 0 && rotation->row[1].e[1] > 0;
}

void dm_kinematics_update_body(const dm_skeleton *skeleton, int index, const double *pose,
                               dm_kinematics *kinematics) {
    const dm_body *body = &skeleton->bodies[index];
    const dm_joint *joint = &body->joint;
    joint_motion motion;
    move_joint(joint, pose, &motion);
    const dm_transform *parent = &kinematics->world_from_body[body->parent];
    dm_transform inner = {parent->rotation, dm_apply(parent, joint->parent_from_inner.origin)};
    if (!is_unturned(&joint->parent_from_inner.rotation))
        inner.rotation = dm_multiply(&parent->rotation, &joint->parent_from_inner.rotation);
    if (joint->reversed)
        motion.base_from_moving = dm_invert(&motion.base_from_moving);
    dm_transform outer = dm_compose(&inner, &motion.base_from_moving);
    dm_transform *child = &kinematics->world_from_body[index];
    child->rotation = outer.rotation;
    for (int r = 0; r < 3 && !is_unturned(&joint->child_from_outer.rotation); r++)
        child->rotation.row[r] =
            dm_rotate(&joint->child_from_outer.rotation, outer.rotation.row[r]);
    child->origin =
        dm_sub(outer.origin, dm_rotate(&child->rotation, joint->child_from_outer.origin));

    const dm_transform *base = joint->reversed ? &outer : &inner;
    dm_vec3 pivot = joint->reversed ? inner.origin : outer.origin;
    double sign = joint->reversed ? -1 : 1;
    kinematics->world_from_base[index] = *base;
    for (int a = 0; a < DM_JOINT_AXES; a++)
        if (joint->axes[a].coordinate != DM_NONE)
            kinematics->twists[joint->axes[a].coordinate] = (dm_twist){0};
    for (int a = 0; a < DM_JOINT_AXES; a++) {
        if (joint->axes[a].coordinate == DM_NONE)
            continue;
        dm_twist *twist = &kinematics->twists[joint->axes[a].coordinate];
        dm_vec3 angular = dm_rotate(&base->rotation, motion.rates[a].angular);
        dm_vec3 linear = dm_rotate(&base->rotation, motion.rates[a].linear);
        twist->angular = dm_add_times(twist->angular, sign, angular);
        twist->linear = dm_add_times(twist->linear, sign, dm_add(linear, dm_cross(pivot, angular)));
    }
}

void dm_kinematics_update(const dm_skeleton *skeleton, const double *pose,
                          dm_kinematics *kinematics) {
    for (int body = 1; body < skeleton->body_count; body++)
        dm_kinematics_update_body(skeleton, body, pose, kinematics);
}
