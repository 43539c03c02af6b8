/* Which of an animation's joints are the hips, knees and so on. One word means different joints in
 * different namings: LeftShoulder is a collar bone or an upper arm, and LeftHip a part of the
 * pelvis or a thigh. So only the knee and the elbow are found by name, and the rest from the tree.
 */
#ifndef DM_FORMATS_ANIMATION_ROLES_H
#define DM_FORMATS_ANIMATION_ROLES_H

#include "core/skeleton/animation.h"

/* A limb that is not recognised has DM_NONE for all its roles. */
void dm_animation_find_roles(dm_animation *animation);

#endif
