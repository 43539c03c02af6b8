/* The repetitions of a movement in a trial. */
#ifndef DM_SIMULATION_REPETITIONS_H
#define DM_SIMULATION_REPETITIONS_H

#include "fitting/loads/loads.h"
#include "fitting/loads/stance.h"
#include "simulation/preset.h"

typedef struct {
    int count;
    double (*ranges)[2]; /* seconds */
} dm_repetitions;

/* `loads` are the estimated ones. The whole motion is one repetition. */
dm_status dm_repetitions_find(dm_repetition_kind kind, const dm_stance *stance,
                              const dm_loads *loads, dm_repetitions *found, dm_arena *arena,
                              dm_error *error);

#endif
