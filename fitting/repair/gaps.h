/* Filling the gaps in markers' paths. */
#ifndef DM_FITTING_REPAIR_GAPS_H
#define DM_FITTING_REPAIR_GAPS_H

#include "core/skeleton/motion.h"
#include "fitting/repair/changes.h"

/* A skeleton that was fitted to the trial. */
typedef struct {
    const dm_skeleton *skeleton;
    const dm_motion *motion;
    const int *columns;         /* [marker_count] */
    const double *frame_errors; /* [frame_count]; NaN where the pose is only interpolated */
} dm_gap_model;

/* Fills each gap by the method that does best on made-up gaps beside it, unless even that is
 * expected to be off by more than `tolerance` metres. `model` may be NULL. Measured samples never
 * change. */
dm_status dm_fill_gaps(dm_trial *trial, const dm_gap_model *model, double tolerance,
                       dm_changes *changes, dm_arena *arena, dm_error *error);

#endif
