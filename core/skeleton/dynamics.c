#include "core/skeleton/dynamics.h"

#include <string.h>

/* Seconds. A joint's velocity is differenced over this, which serves every kind of joint and is
 * exact to about seven digits. */
static const double INSTANT = 2e-8;

dm_status dm_dynamics_create(const dm_skeleton *skeleton, dm_dynamics *dynamics, dm_arena *arena,
                             dm_error *error) {
    DM_TRY(dm_kinematics_create(skeleton, &dynamics->kinematics, arena, error));
    for (int side = 0; side < 2; side++)
        DM_TRY(dm_kinematics_create(skeleton, &dynamics->nearby[side], arena, error));
    DM_ALLOC(dynamics->velocities, skeleton->body_count, arena, error);
    DM_ALLOC(dynamics->accelerations, skeleton->body_count, arena, error);
    DM_ALLOC(dynamics->needs, skeleton->body_count, arena, error);
    DM_ALLOC(dynamics->transmitted, skeleton->body_count, arena, error);
    DM_ALLOC(dynamics->nearby_pose, skeleton->coordinate_count, arena, error);
    return DM_OK;
}

dm_mat3 dm_body_inertia(const dm_body *body, const dm_mat3 *rotation) {
    const double *i = body->inertia;
    dm_mat3 own = {{dm_vec(i[0], i[3], i[4]), dm_vec(i[3], i[1], i[5]), dm_vec(i[4], i[5], i[2])}};
    dm_mat3 back = dm_transpose(rotation), half = dm_multiply(rotation, &own);
    return dm_multiply(&half, &back);
}

dm_vec3 dm_dynamics_acceleration(const dm_dynamics *dynamics, int body, dm_vec3 point) {
    const dm_twist *velocity = &dynamics->velocities[body];
    return dm_add(dm_twist_at(&dynamics->accelerations[body], point),
                  dm_cross(velocity->angular, dm_twist_at(velocity, point)));
}

static dm_wrench find_need(const dm_skeleton *skeleton, const dm_dynamics *dynamics, int b) {
    const dm_body *body = &skeleton->bodies[b];
    const dm_transform *place = &dynamics->kinematics.world_from_body[b];
    dm_vec3 centre = dm_apply(place, body->mass_centre), spin = dynamics->velocities[b].angular;
    dm_mat3 inertia = dm_body_inertia(body, &place->rotation);
    dm_vec3 felt = dm_sub(dm_dynamics_acceleration(dynamics, b, centre), skeleton->gravity);
    dm_vec3 torque = dm_add(dm_rotate(&inertia, dynamics->accelerations[b].angular),
                            dm_cross(spin, dm_rotate(&inertia, spin)));
    return dm_applied_wrench(&(dm_applied){dm_times(body->mass, felt), centre, torque});
}

static double size_of(dm_twist twist) {
    return dm_dot(twist.angular, twist.angular) + dm_dot(twist.linear, twist.linear);
}

bool dm_joint_has_opensim_excess(const dm_joint *joint) {
    const dm_joint_axis *axes = joint->axes;
    for (int a = 0; a < DM_JOINT_AXES; a++)
        if (axes[a].coordinate != axes->coordinate && (a < 3 || axes[a].coordinate != DM_NONE))
            return false;
    return axes->coordinate != DM_NONE && !joint->reversed;
}

static dm_twist opensim_excess(const dm_joint *joint, const dm_transform *base, dm_state state) {
    const dm_joint_axis *axes = joint->axes;
    int c = axes->coordinate;
    double angles[3], speeds[3];
    if (!dm_joint_has_opensim_excess(joint))
        return (dm_twist){0};
    for (int a = 0; a < 3; a++) {
        dm_function_value angle = dm_function_evaluate(&axes[a].function, state.pose[c]);
        angles[a] = axes[a].gain * angle.value;
        speeds[a] = axes[a].gain * angle.slope * state.speeds[c];
    }
    dm_mat3 first = dm_rotation_about(axes[0].direction, angles[0]),
            second = dm_rotation_about(axes[1].direction, angles[1]);
    dm_vec3 about =
        dm_rotate(&first, dm_cross(dm_rotate(&second, axes[2].direction), axes[1].direction));
    dm_vec3 angular = dm_times(speeds[1] * speeds[2], dm_rotate(&base->rotation, about));
    return (dm_twist){angular,
                      dm_cross(dm_apply(base, dm_joint_translation(joint, state.pose)), angular)};
}

void dm_dynamics_update(const dm_skeleton *skeleton, dm_state state, dm_dynamics *dynamics) {
    const double steps[2] = {-INSTANT, INSTANT};
    dm_kinematics_update(skeleton, state.pose, &dynamics->kinematics);
    for (int side = 0; side < 2; side++) {
        for (int c = 0; c < skeleton->coordinate_count; c++)
            dynamics->nearby_pose[c] = state.pose[c] + steps[side] * state.speeds[c];
        dm_kinematics_update(skeleton, dynamics->nearby_pose, &dynamics->nearby[side]);
    }
    dynamics->needs[DM_GROUND] = (dm_wrench){0};
    for (int b = 1, c = 0; b < skeleton->body_count; b++) {
        dm_twist velocity = dynamics->velocities[skeleton->bodies[b].parent];
        dm_twist acceleration = dynamics->accelerations[skeleton->bodies[b].parent],
                 drifts[2] = {0};
        for (; c < skeleton->coordinate_count && skeleton->coordinates[c].body == b; c++) {
            dm_twist twist = dynamics->kinematics.twists[c];
            velocity = dm_twist_add(velocity, state.speeds[c], twist);
            acceleration = dm_twist_add(acceleration, state.accelerations[c], twist);
            for (int side = 0; side < 2; side++)
                drifts[side] =
                    dm_twist_add(drifts[side], state.speeds[c] / steps[side],
                                 dm_twist_add(dynamics->nearby[side].twists[c], -1, twist));
        }
        acceleration =
            dm_twist_add(acceleration, 1,
                         opensim_excess(&skeleton->bodies[b].joint,
                                        &dynamics->kinematics.world_from_base[b], state));
        /* The two agree, unless one reaches across a corner of the joint's functions. */
        dynamics->velocities[b] = velocity;
        dynamics->accelerations[b] =
            dm_twist_add(acceleration, 1, drifts[size_of(drifts[1]) < size_of(drifts[0])]);
        dynamics->needs[b] = find_need(skeleton, dynamics, b);
    }
}

void dm_dynamics_solve(const dm_skeleton *skeleton, dm_dynamics *dynamics, double *moments) {
    dm_wrench *sums = dynamics->transmitted;
    memcpy(sums, dynamics->needs, (size_t)skeleton->body_count * sizeof *sums);
    for (int b = skeleton->body_count - 1; b > DM_GROUND; b--)
        sums[skeleton->bodies[b].parent] =
            dm_wrench_add(sums[skeleton->bodies[b].parent], 1, sums[b]);
    for (int c = 0; c < skeleton->coordinate_count && moments; c++)
        moments[c] = dm_power(&dynamics->kinematics.twists[c], sums[skeleton->coordinates[c].body]);
}

void dm_fold_couplings(const dm_skeleton *skeleton, const double *pose, double *moments) {
    for (int i = skeleton->coupling_count - 1; i >= 0; i--) {
        const dm_coupling *coupling = &skeleton->couplings[i];
        if (moments[coupling->dependent] != 0)
            moments[coupling->independent] +=
                moments[coupling->dependent] *
                dm_function_evaluate(&coupling->function, pose[coupling->independent]).slope;
    }
    for (int i = 0; i < skeleton->coupling_count; i++)
        moments[skeleton->couplings[i].dependent] = 0;
}

double dm_subtree_mass(const dm_skeleton *skeleton, int body) {
    double mass = 0;
    for (int b = body; b < skeleton->body_count; b++)
        mass += dm_skeleton_descends(skeleton, b, body) ? skeleton->bodies[b].mass : 0;
    return mass;
}

dm_vec3 dm_subtree_centre(const dm_skeleton *skeleton, const dm_kinematics *kinematics, int body) {
    dm_vec3 sum = {{0}};
    double mass = 0;
    for (int b = body; b < skeleton->body_count; b++)
        if (dm_skeleton_descends(skeleton, b, body)) {
            sum = dm_add_times(
                sum, skeleton->bodies[b].mass,
                dm_apply(&kinematics->world_from_body[b], skeleton->bodies[b].mass_centre));
            mass += skeleton->bodies[b].mass;
        }
    return dm_times(1 / mass, sum);
}
