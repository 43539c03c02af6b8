/* Points, rotations and rigid transforms, by value. A transform `a_from_b` takes a point's
 * coordinates in frame b to those in frame a. */
#ifndef DM_CORE_BASE_GEOMETRY_H
#define DM_CORE_BASE_GEOMETRY_H

#include <math.h>
#include <stdbool.h>
#include <stddef.h>

#define DM_PI 3.14159265358979323846
#define DM_DEGREE (DM_PI / 180)

typedef struct {
    double e[3];
} dm_vec3;

typedef struct {
    dm_vec3 row[3];
} dm_mat3;

typedef struct {
    dm_mat3 rotation;
    dm_vec3 origin;
} dm_transform;

static inline dm_vec3 dm_vec(double x, double y, double z) {
    return (dm_vec3){{x, y, z}};
}

/* One of values[points][3]. */
static inline dm_vec3 dm_vec_at(const float *values, ptrdiff_t point) {
    return dm_vec(values[3 * point], values[3 * point + 1], values[3 * point + 2]);
}

static inline dm_vec3 dm_unit_axis(int axis) {
    return dm_vec(axis == 0, axis == 1, axis == 2);
}

/* A hidden sample is NaN in all three coordinates. */
static inline dm_vec3 dm_hidden(void) {
    return dm_vec(NAN, NAN, NAN);
}

static inline bool dm_is_seen(dm_vec3 a) {
    return !isnan(a.e[0]);
}

static inline dm_vec3 dm_add(dm_vec3 a, dm_vec3 b) {
    return dm_vec(a.e[0] + b.e[0], a.e[1] + b.e[1], a.e[2] + b.e[2]);
}

static inline dm_vec3 dm_sub(dm_vec3 a, dm_vec3 b) {
    return dm_vec(a.e[0] - b.e[0], a.e[1] - b.e[1], a.e[2] - b.e[2]);
}

static inline dm_vec3 dm_times(double factor, dm_vec3 a) {
    return dm_vec(factor * a.e[0], factor * a.e[1], factor * a.e[2]);
}

/* a + factor * b */
static inline dm_vec3 dm_add_times(dm_vec3 a, double factor, dm_vec3 b) {
    return dm_add(a, dm_times(factor, b));
}

static inline dm_vec3 dm_midpoint(dm_vec3 a, dm_vec3 b) {
    return dm_times(0.5, dm_add(a, b));
}

/* Element by element. */
static inline dm_vec3 dm_stretch(dm_vec3 factors, dm_vec3 a) {
    return dm_vec(factors.e[0] * a.e[0], factors.e[1] * a.e[1], factors.e[2] * a.e[2]);
}

static inline double dm_dot(dm_vec3 a, dm_vec3 b) {
    return a.e[0] * b.e[0] + a.e[1] * b.e[1] + a.e[2] * b.e[2];
}

static inline dm_vec3 dm_cross(dm_vec3 a, dm_vec3 b) {
    return dm_vec(a.e[1] * b.e[2] - a.e[2] * b.e[1], a.e[2] * b.e[0] - a.e[0] * b.e[2],
                  a.e[0] * b.e[1] - a.e[1] * b.e[0]);
}

static inline double dm_norm(dm_vec3 a) {
    return sqrt(dm_dot(a, a));
}

/* Hidden if `a` is zero. */
static inline dm_vec3 dm_unit(dm_vec3 a) {
    return dm_times(1 / dm_norm(a), a);
}

/* The direction of the part of `a` that is square to a unit axis. */
static inline dm_vec3 dm_unit_across(dm_vec3 a, dm_vec3 axis) {
    return dm_unit(dm_add_times(a, -dm_dot(a, axis), axis));
}

static inline double dm_distance(dm_vec3 a, dm_vec3 b) {
    return dm_norm(dm_sub(a, b));
}

static inline double dm_mean3(dm_vec3 a) {
    return (a.e[0] + a.e[1] + a.e[2]) / 3;
}

static inline dm_mat3 dm_identity(void) {
    return (dm_mat3){{dm_unit_axis(0), dm_unit_axis(1), dm_unit_axis(2)}};
}

static inline dm_vec3 dm_column(const dm_mat3 *m, int column) {
    return dm_vec(m->row[0].e[column], m->row[1].e[column], m->row[2].e[column]);
}

static inline dm_mat3 dm_transpose(const dm_mat3 *m) {
    return (dm_mat3){{dm_column(m, 0), dm_column(m, 1), dm_column(m, 2)}};
}

static inline dm_vec3 dm_rotate(const dm_mat3 *m, dm_vec3 a) {
    return dm_vec(dm_dot(m->row[0], a), dm_dot(m->row[1], a), dm_dot(m->row[2], a));
}

/* By the transpose of m. */
static inline dm_vec3 dm_unrotate(const dm_mat3 *m, dm_vec3 a) {
    return dm_add_times(dm_add_times(dm_times(a.e[0], m->row[0]), a.e[1], m->row[1]), a.e[2],
                        m->row[2]);
}

static inline dm_mat3 dm_multiply(const dm_mat3 *a, const dm_mat3 *b) {
    return (dm_mat3){
        {dm_unrotate(b, a->row[0]), dm_unrotate(b, a->row[1]), dm_unrotate(b, a->row[2])}};
}

static inline dm_transform dm_no_transform(void) {
    return (dm_transform){dm_identity(), dm_vec(0, 0, 0)};
}

static inline dm_vec3 dm_apply(const dm_transform *a_from_b, dm_vec3 point_in_b) {
    return dm_add(a_from_b->origin, dm_rotate(&a_from_b->rotation, point_in_b));
}

static inline dm_transform dm_compose(const dm_transform *a_from_b, const dm_transform *b_from_c) {
    return (dm_transform){dm_multiply(&a_from_b->rotation, &b_from_c->rotation),
                          dm_apply(a_from_b, b_from_c->origin)};
}

static inline dm_transform dm_invert(const dm_transform *a_from_b) {
    return (dm_transform){dm_transpose(&a_from_b->rotation),
                          dm_times(-1, dm_unrotate(&a_from_b->rotation, a_from_b->origin))};
}

/* `angle` plus the whole turns that bring it closest to `reference`. */
static inline double dm_nearest_turn(double angle, double reference) {
    return angle + 2 * DM_PI * round((reference - angle) / (2 * DM_PI));
}

dm_mat3 dm_rotation_about(dm_vec3 unit_axis, double angle);

/* From (w, x, y, z) of any length. */
dm_mat3 dm_rotation_from_quaternion(const double quaternion[4]);

/* About X, then the new Y, then the new Z: OpenSim's `orientation`. */
dm_mat3 dm_rotation_from_xyz(dm_vec3 angles);

/* Of all the X-Y-Z angles that give `rotation`, those closest to `near`. */
dm_vec3 dm_rotation_to_xyz(const dm_mat3 *rotation, dm_vec3 near);

/* Six directions that a recording may call up. */
typedef enum { DM_UP_Y, DM_UP_Z, DM_UP_X, DM_UP_MINUS_Y, DM_UP_MINUS_Z, DM_UP_MINUS_X } dm_up;

/* Turns a recording's axes to Y up. Z up goes from (x, y, z) to (x, z, -y). */
dm_mat3 dm_rotation_to_y_up(dm_up up);
const char *dm_up_name(dm_up up);
bool dm_up_parse(const char *name, dm_up *up);

#endif
