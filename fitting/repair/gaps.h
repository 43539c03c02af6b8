/* Filling the gaps in markers' paths. */
#ifndef DM_FITTING_REPAIR_GAPS_H
#define DM_FITTING_REPAIR_GAPS_H

#include "fitting/repair/bridge.h"
#include "fitting/repair/changes.h"

/* Fills what is hidden or cut in one column, except a gap whose fill is expected to be off by more
 * than `tolerance` metres. `amendments` are the bridge's. */
dm_status dm_fill_gaps(dm_bridge *bridge, int column, double tolerance, dm_amendments *amendments,
                       dm_changes *changes, dm_arena *arena, dm_error *error);

#endif
