/* Animation files as trials, with their joints as the markers. */
#ifndef DM_FORMATS_ANIMATION_ANIMATION_FILE_H
#define DM_FORMATS_ANIMATION_ANIMATION_FILE_H

#include "core/skeleton/animation.h"

bool dm_is_animation_file(const char *path); /* .bvh or .amc */

/* `unit` is in metres and `rate` in Hz. Where they are zero the file decides, and where it does not
 * say, a guess that the trial's warnings name. `aliases` rename joints, as for dm_label_alias. */
dm_status dm_animation_file_read(const char *path, double unit, double rate,
                                 const dm_names *aliases, dm_trial *trial, dm_arena *arena,
                                 dm_error *error);

#endif
