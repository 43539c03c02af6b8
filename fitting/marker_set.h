/* Marker sets as data: where a laboratory's markers sit on the built-in skeleton. The ones that
 * travel with the program are in marker_sets/. */
#ifndef DM_FITTING_MARKER_SET_H
#define DM_FITTING_MARKER_SET_H

#include "core/base/trial.h"
#include "core/skeleton/skeleton.h"

/* Adds the markers of a .yaml set, or of OpenSim's .xml, to the skeleton. `arena` is the one that
 * holds the skeleton's markers. */
dm_status dm_marker_set_read(const char *path, dm_skeleton *skeleton, dm_names *warnings,
                             dm_arena *arena, dm_error *error);

/* The built-in skeleton, dressed for these trials. It gets the set in `path` or, if that is NULL,
 * the known set that matches most of their labels; `*name` says which. The set's markers have
 * weights, and the skeleton's own others have none. */
dm_status dm_marker_set_dress(const char *path, const dm_trial *trials, int count,
                              dm_skeleton *skeleton, const char **name, dm_names *warnings,
                              dm_arena *arena, dm_error *error);

/* The built-in skeleton with only the markers of the known set called `name`. */
dm_status dm_marker_set_known(const char *name, dm_skeleton *skeleton, dm_arena *arena,
                              dm_error *error);

#endif
