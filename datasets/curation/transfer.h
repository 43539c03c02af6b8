/* Carrying a motion from another OpenSim model to the built-in skeleton. The built-in markers are
 * put on the other model, segment by segment, and their paths are then fitted like any trial. */
#ifndef DM_DATASETS_CURATION_TRANSFER_H
#define DM_DATASETS_CURATION_TRANSFER_H

#include "core/skeleton/motion.h"

/* Replaces the model's markers. It needs the bodies' usual names: pelvis, femur_r, tibia_r and so
 * on. */
dm_status dm_transfer_dress(dm_skeleton *model, const char *path, dm_arena *arena, dm_error *error);

/* True if the table holds this model's motion, and not forces, moments or a single pose. */
bool dm_transfer_is_motion(const dm_skeleton *model, const dm_table *table);

/* The markers' paths. Those on a limb whose joint the table lacks are hidden. */
dm_status dm_transfer_trial(const dm_skeleton *model, const dm_table *table, dm_trial *trial,
                            dm_names *warnings, dm_arena *arena, dm_error *error);

#endif
