/* A skeleton's limbs, and how near and far its markers can be from each other in any pose. */
#ifndef DM_FITTING_TRACKING_REACH_H
#define DM_FITTING_TRACKING_REACH_H

#include "fitting/ik/solver.h"

typedef struct {
    double least, most; /* metres */
} dm_span;

/* A chain of bodies up to where it branches: a leg, the trunk or an arm. The first is the root. */
typedef struct {
    int top;        /* its first body */
    int first, end; /* its markers, in `order` */
} dm_limb;

typedef struct {
    int limb_count, marker_count;
    dm_limb *limbs; /* each after the one that it hangs from */
    int *order;     /* the markers that take part, by limb and then by body */
    dm_span
        *spans; /* [marker_count][marker_count + 1]; the last is to the joint of the limb's top */
    double *slacks; /* [marker_count]: metres that a shoulder's girdle, which models lack, may move
                       it */
} dm_reach;

/* `takes_part` is [marker_count]. The solver's kinematics are overwritten. */
dm_status dm_reach_create(dm_reach *reach, dm_ik_solver *solver, const bool *takes_part,
                          dm_arena *arena, dm_error *error);

static inline dm_span dm_reach_span(const dm_reach *reach, int marker, int other) {
    return reach->spans[(ptrdiff_t)marker * (reach->marker_count + 1) + other];
}

/* How far a distance is outside a span. */
static inline double dm_span_excess(dm_span span, double distance) {
    return distance < span.least  ? span.least - distance
           : distance > span.most ? distance - span.most
                                  : 0;
}

static inline dm_vec3 dm_joint_place(const dm_skeleton *skeleton, const dm_kinematics *kinematics,
                                     int body) {
    return dm_apply(&kinematics->world_from_body[body],
                    skeleton->bodies[body].joint.child_from_outer.origin);
}

#endif
