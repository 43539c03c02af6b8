/* A tree of rigid bodies with markers on them, with OpenSim's meaning throughout. */
#ifndef DM_CORE_SKELETON_SKELETON_H
#define DM_CORE_SKELETON_SKELETON_H

#include "core/base/geometry.h"
#include "core/base/text.h"
#include "core/skeleton/function.h"

enum { DM_GROUND = 0, DM_NONE = -1, DM_JOINT_AXES = 6 };

#define DM_GRAVITY 9.80665

/* OpenSim's motion types. Files in degrees convert only DM_ROTATIONAL coordinates. */
typedef enum { DM_ROTATIONAL, DM_TRANSLATIONAL, DM_MIXED } dm_motion_type;

typedef struct {
    const char *name;
    int body; /* the one whose joint has this coordinate */
    dm_motion_type type;
    double default_value, minimum, maximum; /* radians or metres */
    bool clamped;                           /* the range is a limit */
    bool locked;
    bool dependent; /* couplings set it */
} dm_coordinate;

/* A rotation about, or a translation along, `direction` by gain * function(coordinate). */
typedef struct {
    int coordinate; /* or DM_NONE, for a constant */
    dm_vec3 direction;
    dm_function function;
    double gain; /* what scaling has made of the function */
} dm_joint_axis;

/* How a joint's translation comes about. */
typedef enum {
    DM_JOINT_AXIAL,     /* from its translation axes */
    DM_JOINT_ELLIPSOID, /* on an ellipsoid of radii `shape`, following the rotated Z axis */
    DM_JOINT_CURVED     /* along an arc of length shape.e[1] that ends along the rotated Y axis */
} dm_joint_kind;

/* A joint places its `moving` frame in its `base` frame: three rotations, each about an axis that
 * the earlier ones have turned, and three translations along axes of the base. */
typedef struct {
    const char *name;
    dm_joint_kind kind;
    dm_joint_axis axes[DM_JOINT_AXES];
    dm_vec3 shape;
    dm_transform parent_from_inner; /* the joint's frame on the parent body */
    dm_transform child_from_outer;  /* its frame on the child body */
    bool reversed;                  /* the base is the outer frame, not the inner one */
} dm_joint;

typedef struct {
    const char *name;
    int parent;     /* always a lower index; DM_NONE for the ground */
    dm_joint joint; /* to the parent */
    double mass;
    dm_vec3 mass_centre;
    double inertia[6]; /* about the mass centre: xx, yy, zz, xy, xz, yz */
    dm_names meshes;   /* files that draw the body, where no .osim keeps them */
    dm_vec3 scale;     /* relative to the model as it was read */
} dm_body;

/* A dependent coordinate is the sum of function(independent) over its couplings. */
typedef struct {
    int dependent, independent;
    dm_function function;
} dm_coupling;

typedef struct {
    const char *name;
    int body;
    dm_vec3 location; /* in the body's frame */
    bool fixed;       /* OpenSim's flag: the marker is on a landmark */
    double play;      /* metres that it typically sits from `location`; zero if unstated */
    double weight;    /* in inverse kinematics, unless the caller gives others */
} dm_marker;

typedef struct {
    const char *name;
    const char *credits; /* for a model that no .osim keeps */
    dm_vec3 gravity;
    int body_count; /* with the ground */
    int coordinate_count, coupling_count, marker_count;
    dm_body *bodies;
    dm_coordinate *coordinates; /* in the order of the bodies */
    dm_coupling *couplings;     /* each after those that set its independent coordinate */
    dm_marker *markers;
} dm_skeleton;

/* Each returns an index, or DM_NONE. */
int dm_skeleton_find_body(const dm_skeleton *skeleton, const char *name);
int dm_skeleton_find_coordinate(const dm_skeleton *skeleton, const char *name);
int dm_skeleton_find_marker(const dm_skeleton *skeleton, const char *name);

/* True if `body` is `ancestor` or hangs from it. */
bool dm_skeleton_descends(const dm_skeleton *skeleton, int body, int ancestor);

/* True for a joint to the ground that is free to translate: one that carries the whole person. */
bool dm_skeleton_is_floating(const dm_skeleton *skeleton, int body);

/* The first such body, or DM_NONE. */
int dm_skeleton_root(const dm_skeleton *skeleton);

/* True if a coupling sets the coordinate, or follows it. */
bool dm_skeleton_is_coupled(const dm_skeleton *skeleton, int coordinate);

double dm_skeleton_mass(const dm_skeleton *skeleton);

/* pose: [coordinate_count] */
void dm_skeleton_default_pose(const dm_skeleton *skeleton, double *pose);
void dm_skeleton_apply_couplings(const dm_skeleton *skeleton, double *pose);

/* A copy whose bodies, coordinates and markers may be changed. It shares names and functions. */
dm_status dm_skeleton_copy(const dm_skeleton *skeleton, dm_skeleton *copy, dm_arena *arena,
                           dm_error *error);

/* Adds a marker, or replaces the one of its name. `arena` is the one that holds the markers. */
dm_status dm_skeleton_set_marker(dm_skeleton *skeleton, dm_marker marker, dm_arena *arena,
                                 dm_error *error);

/* The first body of every skeleton. */
dm_body dm_ground(void);

/* A joint that does not move, between the two bodies' own frames. */
dm_joint dm_joint_welded(const char *name);

/* An axis that its coordinate drives directly. */
dm_joint_axis dm_joint_axis_direct(int coordinate, dm_vec3 direction);

#endif
