/* A skeleton's side of a retargeting: its joint centres, its size, and the markers that stand for
 * an animation's centres and directions. */
#ifndef DM_FITTING_RETARGET_PHYSIQUE_H
#define DM_FITTING_RETARGET_PHYSIQUE_H

#include "fitting/retarget/anatomy.h"

/* A marker for each centre, and then one for each direction, on the right and then on the left. */
enum {
    DM_GUIDES_A_SIDE = DM_CENTRE_COUNT + DM_DIRECTION_COUNT,
    DM_GUIDE_COUNT = DM_SIDE_COUNT * DM_GUIDES_A_SIDE
};

/* Makes `scaled`, a dm_skeleton_copy of `generic`, as like the proportions as a person can be. Adds
 * the names of the parts that could not be. `model` names the skeleton in an error. */
dm_status dm_physique_scale(const dm_skeleton *generic, const char *model,
                            const dm_proportions *wanted, dm_skeleton *scaled,
                            dm_names *implausible, dm_arena *arena, dm_error *error);

/* Sets guides[DM_GUIDE_COUNT]. Those on a limb that the skeleton lacks have no weight. */
dm_status dm_physique_guides(const dm_skeleton *skeleton, dm_marker *guides,
                             dm_proportions *proportions, dm_error *error);

/* Sets targets[DM_GUIDE_COUNT] for a posture of a body with the proportions `from`, on one with the
 * proportions `to`. Bones keep their directions, so that another length does not bend a joint. */
void dm_physique_targets(const dm_posture *posture, const dm_proportions *from,
                         const dm_proportions *to, dm_vec3 *targets);

#endif
