/* Recorded forces in the frames of a movement. */
#ifndef DM_FITTING_LOADS_SAMPLING_H
#define DM_FITTING_LOADS_SAMPLING_H

#include "fitting/loads/loads.h"

/* Gives one load for each source, in the world's frame, on the body that it names or on DM_NONE.
 * `cutoff` is in Hz, or zero for no filter. Fails if they have no time in common. */
dm_status dm_loads_sample(const dm_forces *forces, double cutoff, const dm_skeleton *skeleton,
                          const dm_trajectory *movement, dm_loads *loads, dm_arena *arena,
                          dm_error *error);

#endif
