/* Finding the forces that were recorded with a marker file. */
#ifndef DM_FITTING_LOADS_DISCOVERY_H
#define DM_FITTING_LOADS_DISCOVERY_H

#include "core/base/forces.h"

/* Reads the table beside `trial` that is named for it, such as walk_grf.mot for walk.trc, or
 * grf.mot for markers.trc; or else a C3D file's own plates. If there is neither, it has no source.
 * `unit` is that of dm_force_file_read, for a C3D file. */
dm_status dm_forces_discover(const char *trial, double unit, dm_forces *forces, dm_arena *arena,
                             dm_error *error);

#endif
