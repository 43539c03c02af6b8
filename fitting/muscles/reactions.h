/* The load that each joint bears, as OpenSim's JointReaction gives it. */
#ifndef DM_FITTING_MUSCLES_REACTIONS_H
#define DM_FITTING_MUSCLES_REACTIONS_H

#include "core/skeleton/dynamics.h"

typedef enum { DM_IN_CHILD, DM_IN_PARENT, DM_IN_GROUND } dm_reaction_frame;

/* Of the joint of `body`, on its child and at its frame's origin. The torque is the moment about
 * that point. */
dm_applied dm_reaction(const dm_skeleton *skeleton, const dm_dynamics *dynamics, int body,
                       dm_reaction_frame frame);

/* Adds OpenSim's names of the nine values of each body but the ground. */
dm_status dm_reaction_names(const dm_skeleton *skeleton, dm_reaction_frame frame, dm_names *names,
                            dm_arena *arena, dm_error *error);

#endif
