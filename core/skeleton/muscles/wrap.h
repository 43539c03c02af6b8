/* A taut string between two points, round one surface. All is in the surface's own frame. */
#ifndef DM_CORE_SKELETON_MUSCLES_WRAP_H
#define DM_CORE_SKELETON_MUSCLES_WRAP_H

#include "core/base/geometry.h"

typedef enum { DM_WRAP_CYLINDER, DM_WRAP_ELLIPSOID, DM_WRAP_TORUS } dm_wrap_shape;

typedef struct {
    dm_wrap_shape shape;
    /* A cylinder along Z: its radius and length. An ellipsoid or sphere: its three radii. A torus
     * about Z, which the string must pass through: the radii of its tube and its ring. */
    dm_vec3 size;
    dm_vec3 side; /* the direction in which the string must pass; zero for any */
} dm_wrap_surface;

typedef struct {
    dm_vec3 first, last; /* where the string meets the surface and leaves it */
    double length;       /* between those */
} dm_wrap;

typedef enum {
    DM_WRAP_NONE,
    DM_WRAP_SIDE, /* the straight line misses the surface, but on the wrong side */
    DM_WRAP_HIT
} dm_wrap_cause;

/* As in OpenSim, a point inside the surface gives no wrap. */
dm_wrap_cause dm_wrap_string(const dm_wrap_surface *surface, dm_vec3 from, dm_vec3 to,
                             dm_wrap *wrap);

#endif
