#include "simulation/multibody.h"

#include "core/skeleton/dynamics.h"

/* A value and its first two rates. */
typedef struct {
    dm_term value, speed, acceleration;
} signal;

/* All in the world. */
typedef struct {
    dm_terms axes[3], origin, velocity, acceleration, spin, spin_rate;
} frame;

typedef struct {
    dm_terms force, moment; /* about the world's origin */
} wrench;

/* One of a joint's six. */
typedef struct {
    dm_terms direction, pivot;
    dm_term slope; /* by its coordinate */
} hinge;

typedef struct {
    dm_tape *tape;
    const dm_skeleton *skeleton;
    signal *coordinates;
    frame *frames;
    hinge (*hinges)[DM_JOINT_AXES];
    wrench *needs;
} recording;

static void function_curve(const void *function, double order, double x, double *results) {
    dm_function_derivatives(function, x, (int)order, 3, results);
}

/* Sets `*slope` too. */
static signal apply_function(dm_tape *t, const dm_function *function, double gain, signal x,
                             dm_term *slope) {
    dm_term parts[3];
    for (int order = 0; order < 3; order++) {
        double at_zero[2];
        dm_function_derivatives(function, 0, order, 2, at_zero);
        bool is_straight = function->knot_count == 0 && function->order <= order + 2;
        parts[order] =
            dm_affine(gain,
                      is_straight ? dm_affine(at_zero[1], x.value, at_zero[0])
                                  : dm_tape_curve(t, function_curve, function, order, x.value),
                      0);
    }
    *slope = parts[1];
    dm_term bend = dm_tape_times(t, parts[2], dm_tape_times(t, x.speed, x.speed));
    return (signal){parts[0], dm_tape_times(t, parts[1], x.speed),
                    dm_tape_add(t, bend, 1, dm_tape_times(t, parts[1], x.acceleration))};
}

static dm_terms in_world(dm_tape *t, const frame *f, dm_vec3 vector) {
    return dm_terms_along(t, f->axes, dm_terms_of(vector));
}

/* To a point of the same body. */
static void shift(dm_tape *t, frame *f, dm_terms by) {
    dm_terms sweep = dm_terms_cross(t, f->spin, by), turning = dm_terms_cross(t, f->spin_rate, by);
    f->origin = dm_terms_add(t, f->origin, by);
    f->velocity = dm_terms_add(t, f->velocity, sweep);
    f->acceleration = dm_terms_add(t, f->acceleration,
                                   dm_terms_add(t, turning, dm_terms_cross(t, f->spin, sweep)));
}

static void attach(dm_tape *t, frame *f, const dm_transform *offset) {
    shift(t, f, in_world(t, f, offset->origin));
    const frame before = *f;
    for (int k = 0; k < 3; k++)
        f->axes[k] = in_world(t, &before, dm_column(&offset->rotation, k));
}

static void slide(dm_tape *t, frame *f, const signal parts[3], const hinge hinges[3]) {
    dm_terms by = {0}, speed = {0}, acceleration = {0};
    for (int k = 0; k < 3; k++) {
        by = dm_terms_add_times(t, by, parts[k].value, hinges[k].direction);
        speed = dm_terms_add_times(t, speed, parts[k].speed, hinges[k].direction);
        acceleration =
            dm_terms_add_times(t, acceleration, parts[k].acceleration, hinges[k].direction);
    }
    shift(t, f, by);
    f->velocity = dm_terms_add(t, f->velocity, speed);
    f->acceleration = dm_terms_add_times(t, dm_terms_add(t, f->acceleration, acceleration),
                                         dm_constant(2), dm_terms_cross(t, f->spin, speed));
}

/* By Rodrigues's formula, about an axis that is `direction` in the world. */
static void turn(dm_tape *t, frame *f, dm_vec3 axis, dm_terms direction, signal angle) {
    const frame before = *f;
    dm_term sine = dm_tape_sin(t, angle.value),
            cosine = dm_tape_sin(t, dm_affine(1, angle.value, DM_PI / 2));
    for (int k = 0; k < 3; k++) {
        dm_vec3 along = dm_times(axis.e[k], axis), across = dm_sub(dm_unit_axis(k), along);
        dm_terms local = dm_terms_add_times(t, dm_terms_of(along), cosine, dm_terms_of(across));
        f->axes[k] =
            dm_terms_along(t, before.axes,
                           dm_terms_add_times(t, local, sine, dm_terms_of(dm_cross(axis, across))));
    }
    dm_terms spin = dm_terms_times(t, angle.speed, direction);
    f->spin_rate =
        dm_terms_add(t, dm_terms_add_times(t, f->spin_rate, angle.acceleration, direction),
                     dm_terms_cross(t, f->spin, spin));
    f->spin = dm_terms_add(t, f->spin, spin);
}

static void record_joint(const recording *r, int b) {
    dm_tape *t = r->tape;
    const dm_joint *joint = &r->skeleton->bodies[b].joint;
    frame *f = &r->frames[b];
    hinge *hinges = r->hinges[b];
    signal parts[DM_JOINT_AXES];
    *f = r->frames[r->skeleton->bodies[b].parent];
    attach(t, f, &joint->parent_from_inner);
    for (int a = 0; a < DM_JOINT_AXES; a++) {
        const dm_joint_axis *axis = &joint->axes[a];
        parts[a] = apply_function(t, &axis->function, axis->gain,
                                  axis->coordinate == DM_NONE ? (signal){0}
                                                              : r->coordinates[axis->coordinate],
                                  &hinges[a].slope);
        hinges[a].direction = in_world(t, f, axis->direction);
    }
    slide(t, f, parts + 3, hinges + 3);
    for (int a = 0; a < 3; a++) {
        hinges[a] = (hinge){in_world(t, f, joint->axes[a].direction), f->origin, hinges[a].slope};
        if (parts[a].value.scale != 0 || parts[a].value.offset != 0)
            turn(t, f, joint->axes[a].direction, hinges[a].direction, parts[a]);
    }
    if (dm_joint_has_opensim_excess(joint)) {
        dm_term speeds = dm_tape_times(t, parts[1].speed, parts[2].speed);
        f->spin_rate = dm_terms_add_times(
            t, f->spin_rate, speeds, dm_terms_cross(t, hinges[2].direction, hinges[1].direction));
    }
    dm_transform outer_from_child = dm_invert(&joint->child_from_outer);
    attach(t, f, &outer_from_child);
}

static wrench add_wrenches(dm_tape *t, wrench a, double factor, wrench b) {
    a.force = dm_terms_add_times(t, a.force, dm_constant(factor), b.force);
    a.moment = dm_terms_add_times(t, a.moment, dm_constant(factor), b.moment);
    return a;
}

/* Euler's equations are cheapest in the body's own axes. */
static wrench find_need(const recording *r, int b) {
    dm_tape *t = r->tape;
    const dm_body *body = &r->skeleton->bodies[b];
    const dm_mat3 unturned = dm_identity(), inertia = dm_body_inertia(body, &unturned);
    frame centre = r->frames[b];
    dm_terms columns[3], spin, spin_rate;
    shift(t, &centre, in_world(t, &centre, body->mass_centre));
    for (int k = 0; k < 3; k++) {
        columns[k] = dm_terms_of(inertia.row[k]);
        spin.e[k] = dm_terms_dot(t, centre.axes[k], centre.spin);
        spin_rate.e[k] = dm_terms_dot(t, centre.axes[k], centre.spin_rate);
    }
    dm_terms gyroscopic = dm_terms_cross(t, spin, dm_terms_along(t, columns, spin));
    dm_terms torque = dm_terms_along(
        t, centre.axes, dm_terms_add(t, dm_terms_along(t, columns, spin_rate), gyroscopic));
    dm_terms force = dm_terms_times(t, dm_constant(body->mass), centre.acceleration);
    return (wrench){force, dm_terms_add(t, torque, dm_terms_cross(t, centre.origin, force))};
}

/* The force acts on the floor's plane, under the sphere's centre. */
static wrench press_foot(const recording *r, const dm_contacts *contacts, int foot, dm_term floor) {
    dm_tape *t = r->tape;
    wrench sum = {0};
    for (const dm_marker *sphere = contacts->centres[foot];
         sphere < contacts->centres[foot] + DM_FOOT_SPHERES; sphere++) {
        frame at = r->frames[sphere->body];
        dm_terms lever = in_world(t, &at, sphere->location);
        dm_term to_floor = dm_tape_add(t, floor, -1, at.origin.e[1]),
                depth = dm_affine(1, dm_tape_add(t, to_floor, -1, lever.e[1]), contacts->radius);
        lever.e[1] = to_floor;
        shift(t, &at, lever);
        dm_terms force = dm_contact_force(t, contacts, depth, at.velocity);
        wrench load = {force, dm_terms_cross(t, at.origin, force)};
        r->needs[sphere->body] = add_wrenches(t, r->needs[sphere->body], -1, load);
        sum = add_wrenches(t, sum, 1, load);
    }
    return sum;
}

/* moments: [coordinate_count] */
static void sum_moments(const recording *r, dm_term *moments) {
    dm_tape *t = r->tape;
    for (int b = r->skeleton->body_count - 1; b > DM_GROUND; b--) {
        const dm_body *body = &r->skeleton->bodies[b];
        const wrench *need = &r->needs[b];
        dm_terms moment =
            dm_terms_add(t, need->moment, dm_terms_cross(t, need->force, r->hinges[b]->pivot));
        for (int a = 0; a < DM_JOINT_AXES; a++) {
            int c = body->joint.axes[a].coordinate;
            dm_term along =
                dm_terms_dot(t, r->hinges[b][a].direction, a < 3 ? moment : need->force);
            if (c != DM_NONE)
                moments[c] =
                    dm_tape_add(t, moments[c], 1, dm_tape_times(t, r->hinges[b][a].slope, along));
        }
        r->needs[body->parent] = add_wrenches(t, r->needs[body->parent], 1, *need);
    }
}

/* Sets the dependent coordinates, and slopes[coupling_count]. */
static void couple(const recording *r, dm_term *slopes) {
    for (int i = 0; i < r->skeleton->coupling_count; i++) {
        const dm_coupling *coupling = &r->skeleton->couplings[i];
        signal part = apply_function(r->tape, &coupling->function, 1,
                                     r->coordinates[coupling->independent], &slopes[i]),
               *sum = &r->coordinates[coupling->dependent];
        sum->value = dm_tape_add(r->tape, sum->value, 1, part.value);
        sum->speed = dm_tape_add(r->tape, sum->speed, 1, part.speed);
        sum->acceleration = dm_tape_add(r->tape, sum->acceleration, 1, part.acceleration);
    }
}

dm_status dm_multibody_record(dm_tape *tape, const dm_skeleton *skeleton,
                              const dm_contacts *contacts, const int *free, int count,
                              const double *pose, dm_error *error) {
    DM_SCRATCH(scratch);
    recording r = {.tape = tape, .skeleton = skeleton};
    dm_term *moments, *slopes, *outputs;
    DM_ALLOC(r.coordinates, skeleton->coordinate_count, &scratch, error);
    DM_ALLOC(r.frames, skeleton->body_count, &scratch, error);
    DM_ALLOC(r.hinges, skeleton->body_count, &scratch, error);
    DM_ALLOC(r.needs, skeleton->body_count, &scratch, error);
    DM_ALLOC(moments, skeleton->coordinate_count, &scratch, error);
    DM_ALLOC(slopes, skeleton->coupling_count, &scratch, error);
    DM_ALLOC(outputs, count + 6 * DM_MOST_FEET, &scratch, error);
    for (int c = 0; c < skeleton->coordinate_count; c++)
        r.coordinates[c].value = dm_constant(skeleton->coordinates[c].dependent ? 0 : pose[c]);
    for (int i = 0; i < count; i++) {
        r.coordinates[free[i]].value = dm_tape_input(tape);
        r.coordinates[free[i]].speed = dm_tape_input(tape);
        r.coordinates[free[i]].acceleration = dm_tape_input(tape);
    }
    dm_term floor = dm_tape_input(tape);
    couple(&r, slopes);
    r.frames[DM_GROUND].acceleration = dm_terms_of(dm_times(-1, skeleton->gravity));
    for (int k = 0; k < 3; k++)
        r.frames[DM_GROUND].axes[k] = dm_terms_of(dm_unit_axis(k));
    for (int b = 1; b < skeleton->body_count; b++) {
        const dm_joint *joint = &skeleton->bodies[b].joint;
        if (joint->reversed || joint->kind != DM_JOINT_AXIAL)
            return DM_BAD_INPUT(error,
                                "the joint %s is reversed, or is an ellipsoid or curved one, and "
                                "cannot be simulated; use a model without those",
                                joint->name);
        record_joint(&r, b);
        r.needs[b] = find_need(&r, b);
    }
    for (int f = 0; f < contacts->feet.count; f++) {
        wrench load = press_foot(&r, contacts, f, floor);
        for (int k = 0; k < 6; k++)
            outputs[count + 6 * f + k] = k < 3 ? load.force.e[k] : load.moment.e[k - 3];
    }
    sum_moments(&r, moments);
    for (int i = skeleton->coupling_count - 1; i >= 0; i--) {
        const dm_coupling *coupling = &skeleton->couplings[i];
        moments[coupling->independent] =
            dm_tape_add(tape, moments[coupling->independent], 1,
                        dm_tape_times(tape, slopes[i], moments[coupling->dependent]));
    }
    for (int i = 0; i < count; i++)
        outputs[i] = moments[free[i]];
    return dm_tape_finish(tape, outputs, count + 6 * contacts->feet.count, error);
}
