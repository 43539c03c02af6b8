/* A skeleton as robot simulators have it: hinges and slides on fixed axes, some of which follow
 * another by a polynomial. */
#ifndef DM_FORMATS_ROBOTS_LINKAGE_H
#define DM_FORMATS_ROBOTS_LINKAGE_H

#include "core/skeleton/kinematics.h"

enum { DM_MOST_DEGREE = 4 };

typedef struct {
    const char *name; /* the coordinate's, unless it follows that */
    bool slides, follows;
    int coordinate;                   /* a free one */
    double terms[DM_MOST_DEGREE + 1]; /* its value from that one's, lowest power first */
    dm_vec3 axis, point;              /* in the link's frame at rest */
} dm_linkage_joint;

/* Its joints move it from rest in turn, each carrying the later ones. */
typedef struct {
    const char *name;
    int parent;
    dm_transform rest; /* in the parent's frame */
    int joint_count;
    dm_linkage_joint joints[DM_JOINT_AXES];
} dm_link;

/* The first links are the skeleton's bodies, with the ground turned so that Z is up. Any further
 * one only carries a coordinate that is the value of no hinge or slide. */
typedef struct {
    const dm_skeleton *skeleton;
    int count;
    dm_link *links;
} dm_linkage;

/* `degree` is that of the polynomials. Locked coordinates stay at their defaults. */
dm_status dm_linkage_create(dm_linkage *linkage, const dm_skeleton *skeleton, int degree,
                            dm_arena *arena, dm_error *error);

/* The body of a link, with the trace of mass and inertia that simulators need of all that moves. */
dm_body dm_link_body(const dm_linkage *linkage, int link);
dm_body dm_trace_of_mass(void);

typedef struct {
    double distance; /* metres */
    int body;
} dm_linkage_error;

/* The farthest that a body's origin is from the skeleton's, in random poses within the ranges. */
dm_status dm_linkage_measure(const dm_linkage *linkage, dm_linkage_error *worst, dm_error *error);

#endif
