/* Force files of any supported format, told apart by extension. */
#ifndef DM_FORMATS_FORCES_FORCE_FILE_H
#define DM_FORMATS_FORCES_FORCE_FILE_H

#include "core/base/forces.h"

/* In the file's own axes. `unit` is metres in its unit of length, or zero to believe the file; a
 * table's is the metre. A C3D file may turn out to have no source. */
dm_status dm_force_file_read(const char *path, double unit, dm_forces *forces, dm_arena *arena,
                             dm_error *error);

#endif
