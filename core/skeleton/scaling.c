#include "core/skeleton/scaling.h"

/* A translation that is a coordinate itself stays in metres; any other belongs to the anatomy. */
static bool axis_scales(const dm_joint_axis *axis) {
    return axis->coordinate == DM_NONE || dm_function_line_slope(&axis->function) != 1 ||
           axis->function.coefficients[0] != 0;
}

/* The share that each of a body's scale factors has in a translation along `axis`. */
static dm_vec3 axis_shares(const dm_joint_axis *axis) {
    return dm_stretch(axis->direction, axis->direction);
}

/* Stretching a body stretches its second moments of mass; the inertia follows from those. */
static void scale_inertia(const double generic[6], dm_vec3 scale, double scaled[6]) {
    double half_trace = (generic[0] + generic[1] + generic[2]) / 2;
    dm_vec3 moments =
        dm_vec(half_trace - generic[0], half_trace - generic[1], half_trace - generic[2]);
    if (moments.e[0] < 0 || moments.e[1] < 0 || moments.e[2] < 0) {
        /* No real body has this inertia, yet published models do. Keep its proportions. */
        double mean = dm_mean3(scale);
        scale = dm_vec(mean, mean, mean);
    }
    moments = dm_stretch(dm_stretch(scale, scale), moments);
    for (int i = 0; i < 3; i++)
        scaled[i] = moments.e[(i + 1) % 3] + moments.e[(i + 2) % 3];
    scaled[3] = generic[3] * scale.e[0] * scale.e[1];
    scaled[4] = generic[4] * scale.e[0] * scale.e[2];
    scaled[5] = generic[5] * scale.e[1] * scale.e[2];
}

static void scale_joint(const dm_joint *generic, dm_vec3 parent, dm_vec3 child, dm_joint *scaled) {
    dm_vec3 base = generic->reversed ? child : parent, moving = generic->reversed ? parent : child;
    scaled->parent_from_inner.origin = dm_stretch(parent, generic->parent_from_inner.origin);
    scaled->child_from_outer.origin = dm_stretch(child, generic->child_from_outer.origin);
    scaled->shape = dm_stretch(generic->kind == DM_JOINT_CURVED ? moving : base, generic->shape);
    for (int a = 3; a < DM_JOINT_AXES; a++) {
        const dm_joint_axis *axis = &generic->axes[a];
        if (axis_scales(axis))
            scaled->axes[a].gain = axis->gain * dm_dot(axis_shares(axis), base);
    }
}

void dm_skeleton_scale(const dm_skeleton *generic, const dm_vec3 *scales, dm_skeleton *scaled) {
    for (int b = 1; b < generic->body_count; b++) {
        const dm_body *from = &generic->bodies[b];
        dm_body *to = &scaled->bodies[b];
        to->scale = dm_stretch(scales[b], from->scale);
        to->mass = from->mass;
        to->mass_centre = dm_stretch(scales[b], from->mass_centre);
        scale_inertia(from->inertia, scales[b], to->inertia);
        scale_joint(&from->joint, scales[from->parent], scales[b], &to->joint);
    }
    for (int m = 0; m < generic->marker_count; m++)
        scaled->markers[m].location =
            dm_stretch(scales[generic->markers[m].body], generic->markers[m].location);
}

void dm_skeleton_set_mass(dm_skeleton *skeleton, double mass) {
    double present = dm_skeleton_mass(skeleton);
    for (int b = 1; b < skeleton->body_count && present > 0; b++) {
        skeleton->bodies[b].mass *= mass / present;
        for (int i = 0; i < 6; i++)
            skeleton->bodies[b].inertia[i] *= mass / present;
    }
}

/* What each factor of the body that scales it adds to a joint's translation, in its base frame. */
static void translation_terms(const dm_joint *joint, const double *pose, dm_vec3 terms[3]) {
    for (int k = 0; k < 3; k++)
        terms[k] = dm_vec(0, 0, 0);
    if (joint->kind != DM_JOINT_AXIAL) {
        dm_vec3 translation = dm_joint_translation(joint, pose);
        for (int k = 0; k < 3; k++)
            terms[joint->kind == DM_JOINT_CURVED ? 1 : k].e[k] = translation.e[k];
        return;
    }
    for (int a = 3; a < DM_JOINT_AXES; a++) {
        const dm_joint_axis *axis = &joint->axes[a];
        if (!axis_scales(axis))
            continue;
        double argument = axis->coordinate == DM_NONE ? 0 : pose[axis->coordinate];
        double distance = axis->gain * dm_function_evaluate(&axis->function, argument).value;
        for (int k = 0; k < 3; k++)
            terms[k] = dm_add_times(terms[k], distance * axis_shares(axis).e[k], axis->direction);
    }
}

dm_joint_stretch dm_skeleton_joint_stretch(const dm_skeleton *generic, int body, const double *pose,
                                           const dm_kinematics *kinematics) {
    const dm_joint *joint = &generic->bodies[body].joint;
    const dm_mat3 *parent = &kinematics->world_from_body[generic->bodies[body].parent].rotation;
    const dm_mat3 *child = &kinematics->world_from_body[body].rotation;
    dm_vec3 terms[3];
    translation_terms(joint, pose, terms);
    dm_joint_stretch stretch;
    bool child_scales_it = joint->reversed != (joint->kind == DM_JOINT_CURVED);
    dm_vec3 *scaler = child_scales_it ? stretch.by_child : stretch.by_parent;
    for (int k = 0; k < 3; k++) {
        stretch.by_parent[k] = dm_times(joint->parent_from_inner.origin.e[k], dm_column(parent, k));
        stretch.by_child[k] = dm_times(-joint->child_from_outer.origin.e[k], dm_column(child, k));
        scaler[k] = dm_add_times(scaler[k], joint->reversed ? -1 : 1,
                                 dm_rotate(&kinematics->world_from_base[body].rotation, terms[k]));
    }
    return stretch;
}
