/* OpenSim's models, marker sets and inverse-kinematics set-ups. */
#ifndef DM_FORMATS_OPENSIM_OSIM_H
#define DM_FORMATS_OPENSIM_OSIM_H

#include "core/skeleton/muscles/musculature.h"

/* Reads the tree, its couplings and its markers from a file of OpenSim 3 or 4. */
dm_status dm_osim_read(const char *path, dm_skeleton *skeleton, dm_names *warnings, dm_arena *arena,
                       dm_error *error);

/* The same, with the muscles and motors unless `musculature` is NULL, and with a warning of the
 * springs, contacts and other forces that are left out. */
dm_status dm_osim_read_for_loads(const char *path, dm_skeleton *skeleton,
                                 dm_musculature *musculature, dm_names *warnings, dm_arena *arena,
                                 dm_error *error);

/* Writes a skeleton that has no file behind it, such as the built-in one, for OpenSim 4. */
dm_status dm_osim_write(const char *path, const dm_skeleton *skeleton, dm_error *error);

/* Writes the model in `source` again, with the scales, masses, limits and markers of `scaled`,
 * which was read from it. All else is kept, and what has a size is scaled with its body. */
dm_status dm_osim_write_scaled(const char *path, const char *source, const dm_skeleton *scaled,
                               dm_error *error);

/* Adds a marker-set file's markers to the skeleton, replacing those of the same names. `arena` is
 * the one that holds the skeleton's markers. */
dm_status dm_osim_read_marker_set(const char *path, dm_skeleton *skeleton, dm_names *warnings,
                                  dm_arena *arena, dm_error *error);

#endif
