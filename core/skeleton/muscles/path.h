/* The line of a muscle over the skeleton: its length, its moment arms and its pull on each body. */
#ifndef DM_CORE_SKELETON_MUSCLES_PATH_H
#define DM_CORE_SKELETON_MUSCLES_PATH_H

#include "core/skeleton/dynamics.h"
#include "core/skeleton/muscles/wrap.h"

typedef struct {
    int body;
    dm_vec3 location;       /* in the body's frame */
    dm_joint_axis moves[3]; /* slides that add to it, along directions in that frame */
    int condition;          /* the coordinate that must be within `range`; or DM_NONE */
    double range[2];
} dm_path_point;

typedef struct {
    dm_wrap_surface surface;
    int body;
    dm_transform body_from_surface;
    int first, last; /* the points between which it may act */
} dm_path_wrap;

typedef struct {
    int point_count, wrap_count;
    dm_path_point *points;
    dm_path_wrap *wraps;
} dm_path_line;

typedef struct {
    int body;
    dm_vec3 position; /* in the world */
    int point, wrap;  /* what it is, with the other DM_NONE */
    double curved;    /* the length over a surface to the next node; negative if that is straight */
} dm_path_node;

/* A path in one pose. */
typedef struct {
    int count;
    double length;
    dm_path_node *nodes; /* the caller's, with room for dm_path_node_count */
} dm_route;

static inline int dm_path_node_count(const dm_path_line *path) {
    return path->point_count + 2 * path->wrap_count;
}

/* `kinematics` holds `pose`. */
void dm_route_find(const dm_path_line *path, const double *pose, const dm_kinematics *kinematics,
                   dm_route *route);

/* Sets arms[coordinate_count]: how much the path shortens by each coordinate, couplings included.
 */
void dm_route_arms(const dm_path_line *path, const dm_route *route, const dm_skeleton *skeleton,
                   const double *pose, const dm_kinematics *kinematics, double *arms);

/* Applies a tension to the bodies. */
void dm_route_pull(const dm_route *route, double tension, dm_dynamics *dynamics);

#endif
