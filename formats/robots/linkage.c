#include "formats/robots/linkage.h"

#include "core/base/linalg.h"
#include "core/base/random.h"
#include "core/skeleton/dynamics.h"

typedef struct {
    dm_linkage *linkage;
    int degree;
    double *pose;
    bool *carried; /* [coordinate_count]: a joint has its value */
    dm_arena *arena;
} builder;

/* `share` of the way through a coordinate's range, of which a turn or so is enough. */
static double within_range(const dm_coordinate *coordinate, double share) {
    double low = fmax(coordinate->minimum, coordinate->default_value - DM_PI),
           high = fmin(coordinate->maximum, coordinate->default_value + DM_PI);
    return low < high ? low + share * (high - low) : coordinate->default_value + share - 0.5;
}

/* The free coordinate that moves `coordinate`, or the first of several; or DM_NONE. */
static int find_driver(const dm_skeleton *skeleton, int coordinate) {
    for (int i = 0; i < skeleton->coupling_count; i++) {
        const dm_coupling *coupling = &skeleton->couplings[i];
        int driver = coupling->dependent == coordinate
                         ? find_driver(skeleton, coupling->independent)
                         : DM_NONE;
        if (driver != DM_NONE)
            return driver;
    }
    return coordinate == DM_NONE || skeleton->coordinates[coordinate].locked ||
                   skeleton->coordinates[coordinate].dependent
               ? DM_NONE
               : coordinate;
}

static double axis_at(builder *b, const dm_joint_axis *axis, int driver, double value) {
    dm_skeleton_default_pose(b->linkage->skeleton, b->pose);
    if (driver != DM_NONE)
        b->pose[driver] = value;
    dm_skeleton_apply_couplings(b->linkage->skeleton, b->pose);
    return axis->gain * dm_function_evaluate(&axis->function, axis->coordinate == DM_NONE
                                                                  ? 0
                                                                  : b->pose[axis->coordinate])
                            .value;
}

/* Least squares at Chebyshev's points, which nearly minimises the largest error. Returns what is
 * left, as an RMS. */
static double fit_polynomial(builder *b, const dm_joint_axis *axis, int degree,
                             dm_linkage_joint *joint) {
    enum { POINTS = 48, MOST = DM_MOST_DEGREE + 1 };
    const dm_coordinate *driver = &b->linkage->skeleton->coordinates[joint->coordinate];
    double gram[MOST * MOST] = {0}, x[POINTS], y[POINTS], squares = 0;
    int size = degree + 1;
    for (int i = 0; i < MOST; i++)
        joint->terms[i] = 0;
    for (int p = 0; p < POINTS; p++) {
        x[p] = within_range(driver, (1 + cos(DM_PI * (p + 0.5) / POINTS)) / 2);
        y[p] = axis_at(b, axis, joint->coordinate, x[p]);
        for (int i = 0; i < size; i++) {
            joint->terms[i] += pow(x[p], i) * y[p];
            for (int j = 0; j < size; j++)
                gram[i * size + j] += pow(x[p], i + j);
        }
    }
    if (!dm_solve(gram, size, joint->terms))
        return INFINITY;
    dm_function found = {.order = size, .coefficients = joint->terms};
    for (int p = 0; p < POINTS; p++)
        squares += pow(dm_function_evaluate(&found, x[p]).value - y[p], 2);
    return sqrt(squares / POINTS);
}

static dm_transform displacement(const dm_linkage_joint *joint, double value) {
    if (joint->slides)
        return (dm_transform){dm_identity(), dm_times(value, joint->axis)};
    dm_mat3 rotation = dm_rotation_about(joint->axis, value);
    return (dm_transform){rotation, dm_sub(joint->point, dm_rotate(&rotation, joint->point))};
}

static void advance(dm_link *link, dm_transform step) {
    link->rest = dm_compose(&link->rest, &step);
}

/* Until the link is finished, its joints are in the parent's frame. */
static dm_status add_axis(builder *b, const dm_joint *source, int index, dm_link *link,
                          dm_error *error) {
    const double exact = 1e-10;
    const dm_skeleton *skeleton = b->linkage->skeleton;
    const dm_joint_axis *axis = &source->axes[index];
    dm_linkage_joint joint = {.slides = index >= 3,
                              .axis = dm_times(source->reversed ? -1 : 1, axis->direction),
                              .coordinate = find_driver(skeleton, axis->coordinate)};
    bool straight = joint.coordinate != DM_NONE && fit_polynomial(b, axis, 1, &joint) < exact;
    if (joint.coordinate == DM_NONE)
        joint.terms[0] = axis_at(b, axis, DM_NONE, 0);
    else if (!straight && !isfinite(fit_polynomial(b, axis, b->degree, &joint)))
        return DM_BAD_INPUT(
            error, "the joint %s cannot be approximated over the range of %s; correct that range",
            source->name, skeleton->coordinates[joint.coordinate].name);
    if (fabs(joint.terms[0]) > exact)
        advance(link, displacement(&joint, joint.terms[0]));
    joint.terms[0] = 0;
    if (joint.coordinate == DM_NONE || (straight && fabs(joint.terms[1]) < exact))
        return DM_OK;
    joint.follows = !straight || axis->coordinate != joint.coordinate ||
                    b->carried[joint.coordinate] || fabs(fabs(joint.terms[1]) - 1) > exact;
    if (joint.follows) {
        DM_TRY(dm_format(&joint.name, b->arena, error, "%s_%s%d", source->name,
                         joint.slides ? "translation" : "rotation", index % 3 + 1));
    } else {
        joint.name = skeleton->coordinates[joint.coordinate].name;
        joint.axis = dm_times(round(joint.terms[1]), joint.axis);
        joint.terms[1] = 1;
        b->carried[joint.coordinate] = true;
    }
    joint.axis = dm_rotate(&link->rest.rotation, joint.axis);
    joint.point = link->rest.origin;
    link->joints[link->joint_count++] = joint;
    return DM_OK;
}

/* An ellipsoid is taken for a sphere, and an arc for two rods with a ball joint between them. This
 * is the way from the base to that centre, or from the centre to the moving frame. */
static dm_transform way_round(const dm_joint *joint, bool from_base) {
    double radius = (joint->shape.e[0] + joint->shape.e[1]) / 2;
    dm_vec3 way = joint->kind == DM_JOINT_CURVED ? dm_vec(0, joint->shape.e[1] / 2, 0)
                  : joint->kind == DM_JOINT_ELLIPSOID
                      ? dm_vec(0, 0, from_base ? joint->shape.e[2] - radius : radius)
                      : dm_vec(0, 0, 0);
    return (dm_transform){dm_identity(), dm_times(joint->reversed ? -1 : 1, way)};
}

static dm_status add_link(builder *b, const dm_body *body, dm_link *link, dm_error *error) {
    static const int ORDER[2][DM_JOINT_AXES] = {{3, 4, 5, 0, 1, 2}, {2, 1, 0, 5, 4, 3}};
    const dm_joint *joint = &body->joint;
    *link = (dm_link){body->name, body->parent, joint->parent_from_inner, .joint_count = 0};
    advance(link, way_round(joint, !joint->reversed));
    for (int i = 0; i < DM_JOINT_AXES; i++)
        DM_TRY(add_axis(b, joint, ORDER[joint->reversed][i], link, error));
    advance(link, way_round(joint, joint->reversed));
    advance(link, dm_invert(&joint->child_from_outer));
    dm_transform back = dm_invert(&link->rest);
    for (int i = 0; i < link->joint_count; i++) {
        link->joints[i].axis = dm_rotate(&back.rotation, link->joints[i].axis);
        link->joints[i].point = dm_apply(&back, link->joints[i].point);
    }
    return DM_OK;
}

dm_status dm_linkage_create(dm_linkage *linkage, const dm_skeleton *skeleton, int degree,
                            dm_arena *arena, dm_error *error) {
    DM_SCRATCH(scratch);
    builder b = {linkage, degree, NULL, NULL, arena};
    dm_mat3 y_from_z = dm_rotation_to_y_up(DM_UP_Z);
    *linkage = (dm_linkage){skeleton, skeleton->body_count, NULL};
    DM_ALLOC(b.pose, skeleton->coordinate_count, &scratch, error);
    DM_ALLOC(b.carried, skeleton->coordinate_count, &scratch, error);
    DM_ALLOC(linkage->links, skeleton->body_count + skeleton->coordinate_count, arena, error);
    *linkage->links =
        (dm_link){skeleton->bodies->name, DM_NONE, .rest.rotation = dm_transpose(&y_from_z)};
    for (int i = 1; i < skeleton->body_count; i++)
        DM_TRY(add_link(&b, &skeleton->bodies[i], &linkage->links[i], error));
    for (int c = 0; c < skeleton->coordinate_count; c++) {
        if (find_driver(skeleton, c) != c || b.carried[c])
            continue;
        const dm_coordinate *coordinate = &skeleton->coordinates[c];
        dm_link *dial = &linkage->links[linkage->count++];
        *dial = (dm_link){.parent = coordinate->body, .rest = dm_no_transform(), .joint_count = 1};
        *dial->joints = (dm_linkage_joint){
            coordinate->name,       coordinate->type == DM_TRANSLATIONAL, false, c, {0, 1},
            .axis = dm_unit_axis(0)};
        DM_TRY(dm_format(&dial->name, arena, error, "%s_dial", coordinate->name));
    }
    return DM_OK;
}

dm_body dm_trace_of_mass(void) {
    return (dm_body){.mass = 1e-6, .inertia = {1e-9, 1e-9, 1e-9}};
}

dm_body dm_link_body(const dm_linkage *linkage, int link) {
    dm_body trace = dm_trace_of_mass(),
            body = link < linkage->skeleton->body_count ? linkage->skeleton->bodies[link] : trace;
    body.mass = fmax(body.mass, trace.mass);
    for (int k = 0; k < 3; k++)
        body.inertia[k] = fmax(body.inertia[k], trace.inertia[k]);
    dm_mat3 unturned = dm_identity(), inertia = dm_body_inertia(&body, &unturned);
    if (!dm_cholesky((double *)&inertia, 3)) /* no real body has it, yet published models do */
        body.inertia[3] = body.inertia[4] = body.inertia[5] = 0;
    return body;
}

dm_status dm_linkage_measure(const dm_linkage *linkage, dm_linkage_error *worst, dm_error *error) {
    enum { POSES = 500 };
    DM_SCRATCH(scratch);
    const dm_skeleton *skeleton = linkage->skeleton;
    dm_kinematics kinematics;
    dm_transform *places;
    dm_random random = dm_random_seed(0);
    double *pose;
    DM_TRY(dm_kinematics_create(skeleton, &kinematics, &scratch, error));
    DM_ALLOC(places, skeleton->body_count, &scratch, error);
    DM_ALLOC(pose, skeleton->coordinate_count, &scratch, error);
    *worst = (dm_linkage_error){0};
    places[DM_GROUND] = dm_no_transform();
    for (int trial = 0; trial < POSES; trial++) {
        for (int c = 0; c < skeleton->coordinate_count; c++)
            pose[c] =
                skeleton->coordinates[c].locked
                    ? skeleton->coordinates[c].default_value
                    : within_range(&skeleton->coordinates[c], dm_random_uniform(&random, 0, 1));
        dm_skeleton_apply_couplings(skeleton, pose);
        dm_kinematics_update(skeleton, pose, &kinematics);
        for (int b = 1; b < skeleton->body_count; b++) {
            const dm_link *link = &linkage->links[b];
            places[b] = dm_compose(&places[link->parent], &link->rest);
            for (const dm_linkage_joint *joint = link->joints;
                 joint < link->joints + link->joint_count; joint++) {
                dm_function function = {.order = DM_MOST_DEGREE + 1, .coefficients = joint->terms};
                dm_transform step = displacement(
                    joint, dm_function_evaluate(&function, pose[joint->coordinate]).value);
                places[b] = dm_compose(&places[b], &step);
            }
            double distance = dm_distance(places[b].origin, kinematics.world_from_body[b].origin);
            if (distance > worst->distance)
                *worst = (dm_linkage_error){distance, b};
        }
    }
    return DM_OK;
}
