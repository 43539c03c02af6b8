#include "fitting/muscles/reactions.h"

static int child_of(const dm_skeleton *skeleton, int body) {
    return skeleton->bodies[body].joint.reversed ? skeleton->bodies[body].parent : body;
}

static int frame_body(const dm_skeleton *skeleton, int body, dm_reaction_frame frame) {
    int child = child_of(skeleton, body),
        parent = child == body ? skeleton->bodies[body].parent : body;
    return frame == DM_IN_CHILD ? child : frame == DM_IN_PARENT ? parent : DM_GROUND;
}

dm_applied dm_reaction(const dm_skeleton *skeleton, const dm_dynamics *dynamics, int body,
                       dm_reaction_frame frame) {
    const dm_joint *joint = &skeleton->bodies[body].joint;
    const dm_transform *places = dynamics->kinematics.world_from_body;
    dm_vec3 point =
        dm_apply(&places[child_of(skeleton, body)],
                 (joint->reversed ? joint->parent_from_inner : joint->child_from_outer).origin);
    dm_wrench load =
        dm_wrench_add((dm_wrench){0}, joint->reversed ? -1 : 1, dynamics->transmitted[body]);
    dm_transform into = dm_invert(&places[frame_body(skeleton, body, frame)]);
    return (dm_applied){dm_rotate(&into.rotation, load.force), dm_apply(&into, point),
                        dm_rotate(&into.rotation, dm_moment_about(load, point))};
}

dm_status dm_reaction_names(const dm_skeleton *skeleton, dm_reaction_frame frame, dm_names *names,
                            dm_arena *arena, dm_error *error) {
    for (int b = 1; b < skeleton->body_count; b++)
        for (int k = 0; k < 9; k++)
            DM_TRY(dm_names_add(
                names, arena, error, "%s_on_%s_in_%s_%c%c", skeleton->bodies[b].joint.name,
                skeleton->bodies[child_of(skeleton, b)].name,
                skeleton->bodies[frame_body(skeleton, b, frame)].name, "fpm"[k / 3], "xyz"[k % 3]));
    return DM_OK;
}
