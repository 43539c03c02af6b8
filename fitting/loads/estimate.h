/* Ground loads without plates: what the movement needs, shared among the points that are down. */
#ifndef DM_FITTING_LOADS_ESTIMATE_H
#define DM_FITTING_LOADS_ESTIMATE_H

#include "fitting/loads/loads.h"
#include "fitting/loads/stance.h"

/* One load for each foot and, if the subject ever sits, one on the root. */
dm_status dm_loads_estimate(const dm_stance *stance, dm_loads *loads, dm_arena *arena,
                            dm_error *error);

#endif
