#include "fitting/ik/ball.h"

bool dm_ball_is_joint(const dm_skeleton *skeleton, int body) {
    const dm_joint *joint = &skeleton->bodies[body].joint;
    for (int a = 0; a < 3; a++) {
        const dm_joint_axis *axis = &joint->axes[a];
        if (axis->coordinate == DM_NONE || fabs(dm_function_line_slope(&axis->function)) != 1 ||
            axis->function.coefficients[0] != 0 ||
            fabs(dm_dot(axis->direction, joint->axes[(a + 1) % 3].direction)) > 1e-9)
            return false;
        for (int other = 0; other < DM_JOINT_AXES; other++)
            if (other != a && joint->axes[other].coordinate == axis->coordinate)
                return false;
    }
    return joint->kind == DM_JOINT_AXIAL && !joint->reversed;
}

void dm_ball_set(const dm_joint *joint, const dm_mat3 *rotation, const double *near, double *pose) {
    /* In the right-handed frame of the first two axes, the joint is an X-Y-Z sequence. */
    const dm_joint_axis *axes = joint->axes;
    dm_mat3 basis = {
        {axes[0].direction, axes[1].direction, dm_cross(axes[0].direction, axes[1].direction)}};
    dm_vec3 signs, reference = {{0}};
    for (int a = 0; a < 3; a++) {
        signs.e[a] = copysign(1, dm_function_line_slope(&axes[a].function) *
                                     dm_dot(axes[a].direction, basis.row[a]));
        reference.e[a] = near ? signs.e[a] * near[axes[a].coordinate] : 0;
    }
    dm_mat3 back = dm_transpose(&basis), half = dm_multiply(rotation, &back);
    dm_mat3 sequence = dm_multiply(&basis, &half);
    dm_vec3 angles = dm_rotation_to_xyz(&sequence, reference);
    if (!near && fabs(angles.e[1]) > DM_PI / 2)
        angles =
            dm_vec(dm_nearest_turn(angles.e[0] + DM_PI, 0), dm_nearest_turn(DM_PI - angles.e[1], 0),
                   dm_nearest_turn(angles.e[2] + DM_PI, 0));
    for (int a = 0; a < 3; a++)
        pose[axes[a].coordinate] = signs.e[a] * angles.e[a];
}

void dm_ball_set_twists(const dm_skeleton *skeleton, int body, dm_kinematics *kinematics) {
    const dm_joint *joint = &skeleton->bodies[body].joint;
    dm_vec3 pivot = dm_apply(&kinematics->world_from_body[body], joint->child_from_outer.origin);
    for (int a = 0; a < 3; a++) {
        dm_vec3 axis = dm_column(&kinematics->world_from_base[body].rotation, a);
        kinematics->twists[joint->axes[a].coordinate] = (dm_twist){axis, dm_cross(pivot, axis)};
    }
}

void dm_ball_step(const dm_joint *joint, const double *from, const double *step, double *to) {
    double quaternion[4] = {1};
    for (int a = 0; a < 3; a++)
        quaternion[1 + a] = step[joint->axes[a].coordinate] / 2;
    dm_mat3 turn = dm_rotation_from_quaternion(quaternion), before = dm_joint_rotation(joint, from);
    dm_mat3 after = dm_multiply(&turn, &before);
    dm_ball_set(joint, &after, from, to);
}
