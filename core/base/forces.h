/* External forces over time, as plates and OpenSim's files give them. */
#ifndef DM_CORE_BASE_FORCES_H
#define DM_CORE_BASE_FORCES_H

#include "core/base/geometry.h"
#include "core/base/text.h"

/* A force, and its moment about the world's origin. */
typedef struct {
    dm_vec3 force, moment;
} dm_wrench;

static inline dm_wrench dm_force_at(dm_vec3 force, dm_vec3 point) {
    return (dm_wrench){force, dm_cross(point, force)};
}

/* a + factor * b */
static inline dm_wrench dm_wrench_add(dm_wrench a, double factor, dm_wrench b) {
    return (dm_wrench){dm_add_times(a.force, factor, b.force),
                       dm_add_times(a.moment, factor, b.moment)};
}

static inline dm_vec3 dm_moment_about(dm_wrench wrench, dm_vec3 point) {
    return dm_sub(wrench.moment, dm_cross(point, wrench.force));
}

/* A force at a point, and a free torque: newtons, metres and newton-metres. */
typedef struct {
    dm_vec3 force, point, torque;
} dm_applied;

static inline dm_wrench dm_applied_wrench(const dm_applied *applied) {
    return (dm_wrench){applied->force,
                       dm_add(applied->torque, dm_cross(applied->point, applied->force))};
}

/* The same load at its centre of pressure, in the plane through `anchor`. One that hardly presses
 * on the plane has no such centre, and is placed at `anchor`. */
dm_applied dm_centre_of_pressure(dm_wrench wrench, dm_vec3 anchor, dm_vec3 unit_normal);

/* A plate, or whatever else gives one force. Each NULL is the ground, or for `body`, unassigned. */
typedef struct {
    const char *name, *body;
    const char *force_frame, *point_frame; /* the bodies that those are expressed in */
} dm_force_source;

typedef struct {
    const char *path; /* for messages */
    int source_count, frame_count;
    dm_force_source *sources;
    double *times;       /* [frame_count], seconds, increasing */
    dm_applied *samples; /* [frame_count][source_count]; NaN where one is missing */
    dm_names warnings;   /* what was odd about the file, each with its path */
} dm_forces;

static inline dm_applied *dm_forces_at(const dm_forces *forces, int frame, int source) {
    return forces->samples + (ptrdiff_t)frame * forces->source_count + source;
}

/* Allocates the sources, times and samples, all zero. */
dm_status dm_forces_create(dm_forces *forces, const char *path, int source_count, int frame_count,
                           dm_arena *arena, dm_error *error);

/* The direction in which the forces push most, on the whole. */
dm_up dm_forces_up(const dm_forces *forces);

/* The same without its sign, as `fit` and `ik` turn a C3D file's markers. */
static inline dm_up dm_forces_up_axis(const dm_forces *forces) {
    return (dm_up)(dm_forces_up(forces) % DM_UP_MINUS_Y);
}

/* Turns what is expressed in the ground. */
void dm_forces_rotate(dm_forces *forces, const dm_mat3 *rotation);

/* For points, and so torques, in another unit of length. */
void dm_forces_scale_points(dm_forces *forces, double factor);

#endif
