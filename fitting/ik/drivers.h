/* Which free coordinates move each coordinate, and how fast. A free one moves itself, a locked one
 * has no driver, and a dependent one has those of the coordinates that it is coupled to. */
#ifndef DM_FITTING_IK_DRIVERS_H
#define DM_FITTING_IK_DRIVERS_H

#include "core/skeleton/skeleton.h"

typedef struct {
    int *starts;    /* [coordinate_count + 1] */
    int *sources;   /* the drivers of each coordinate in turn */
    double *slopes; /* one for each source */
} dm_drivers;

dm_status dm_drivers_create(dm_drivers *drivers, const dm_skeleton *skeleton, dm_arena *arena,
                            dm_error *error);

/* Sets the slopes to those in `pose`. */
void dm_drivers_update(dm_drivers *drivers, const dm_skeleton *skeleton, const double *pose);

#endif
