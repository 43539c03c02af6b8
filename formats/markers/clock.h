/* The rate of a table whose rows have times. */
#ifndef DM_FORMATS_MARKERS_CLOCK_H
#define DM_FORMATS_MARKERS_CLOCK_H

#include "core/base/trial.h"

/* The times decide, since a header's rate is often left over from before a resampling. Times that
 * are rounded so far that they repeat are spaced at that rate. `line` is the one that states it, or
 * zero if none does. */
dm_status dm_clock_settle(dm_trial *trial, int line, dm_arena *arena, dm_error *error);

#endif
