/* The force plates of a C3D file, of types 1 to 4. */
#ifndef DM_FORMATS_FORCES_C3D_PLATES_H
#define DM_FORMATS_FORCES_C3D_PLATES_H

#include "core/base/forces.h"

/* In the file's axes and at its analog rate; with no source if it has no plate. `unit` is metres in
 * its unit of length, or zero to believe the file. */
dm_status dm_c3d_read_plates(const char *path, double unit, dm_forces *forces, dm_arena *arena,
                             dm_error *error);

#endif
