/* Whether measured loads go with a movement, and in which frames they are all that bears it. */
#ifndef DM_FITTING_LOADS_AGREEMENT_H
#define DM_FITTING_LOADS_AGREEMENT_H

#include "fitting/loads/loads.h"
#include "fitting/loads/stance.h"

/* Fails if the forces cannot be in newtons, for a body of this weight. */
dm_status dm_forces_check_size(const dm_forces *forces, double weight, dm_error *error);

/* Sets the loads' weight ratio and faults. Fails if the plates bear a much different weight. */
dm_status dm_loads_judge(dm_loads *loads, const dm_stance *stance, dm_error *error);

/* Warns if the loads fit the movement clearly better a little earlier or later. */
dm_status dm_loads_check_timing(const dm_loads *loads, const dm_stance *stance, dm_names *warnings,
                                dm_arena *arena, dm_error *error);

#endif
