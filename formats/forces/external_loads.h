/* OpenSim's ExternalLoads: which columns of a table act on which bodies. */
#ifndef DM_FORMATS_FORCES_EXTERNAL_LOADS_H
#define DM_FORMATS_FORCES_EXTERNAL_LOADS_H

#include "core/base/forces.h"

/* Also reads the table that the file names, whose path the forces then have. */
dm_status dm_external_loads_read(const char *path, dm_forces *forces, dm_arena *arena,
                                 dm_error *error);

/* For forces in the ground's frame that dm_forces_write has put in `table`, beside `path`. */
dm_status dm_external_loads_write(const char *path, const char *table, const dm_forces *forces,
                                  dm_error *error);

#endif
