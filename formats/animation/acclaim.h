/* Acclaim's pair of formats: a skeleton in ASF, and its motions in AMC. They state no rate. */
#ifndef DM_FORMATS_ANIMATION_ACCLAIM_H
#define DM_FORMATS_ANIMATION_ACCLAIM_H

#include "core/base/path.h"
#include "core/skeleton/animation.h"

/* An animation without frames. Each bone is a joint at its start, and its channels' columns are in
 * the order of the values in an AMC line. `*angle_unit` is radians in the file's unit. */
dm_status dm_asf_read(const char *path, dm_animation *animation, double *angle_unit,
                      dm_arena *arena, dm_error *error);

/* The ASF file beside a motion: the only one, or that whose name begins the motion's. */
dm_status dm_amc_find_skeleton(const char *path, dm_path *skeleton, dm_error *error);

dm_status dm_amc_read(const char *path, dm_animation *animation, dm_arena *arena, dm_error *error);

#endif
