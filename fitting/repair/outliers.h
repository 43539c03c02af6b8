/* Finding samples that are not their marker: spikes, and stray reflections that took its label. */
#ifndef DM_FITTING_REPAIR_OUTLIERS_H
#define DM_FITTING_REPAIR_OUTLIERS_H

#include "fitting/observation.h"
#include "fitting/repair/changes.h"

/* Cuts them, in the observation's amendments, by the `misses` of dm_mend_passing_swaps. */
dm_status dm_find_outliers(dm_observation *observation, const float *misses, dm_changes *changes,
                           dm_arena *arena, dm_error *error);

#endif
