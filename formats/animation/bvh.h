/* Biovision's hierarchy format. It states no unit. */
#ifndef DM_FORMATS_ANIMATION_BVH_H
#define DM_FORMATS_ANIMATION_BVH_H

#include "core/skeleton/animation.h"

dm_status dm_bvh_read(const char *path, dm_animation *animation, dm_names *warnings,
                      dm_arena *arena, dm_error *error);

#endif
