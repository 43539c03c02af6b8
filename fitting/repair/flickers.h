/* Finding brief stretches that leave a marker's own path. The skeleton may not show them: where few
 * markers hold a segment, it turns to follow a wrong one. */
#ifndef DM_FITTING_REPAIR_FLICKERS_H
#define DM_FITTING_REPAIR_FLICKERS_H

#include "fitting/repair/bridge.h"
#include "fitting/repair/changes.h"

/* Cuts them from one column. `amendments` are the bridge's. */
dm_status dm_cut_flickers(dm_bridge *bridge, int column, dm_amendments *amendments,
                          dm_changes *changes, dm_arena *arena, dm_error *error);

#endif
