/* Finding exchanged labels, by how much better the skeleton fits once they are exchanged back. */
#ifndef DM_FITTING_REPAIR_LABELS_H
#define DM_FITTING_REPAIR_LABELS_H

#include "fitting/repair/changes.h"
#include "fitting/scaling/calibrate.h"

typedef struct {
    const dm_calibration_problem *problem;
    const dm_skeleton *skeleton;
    const dm_ik_goals *goals;
    const dm_observation *observation;
    dm_trial *trial; /* the observation's, which is mended in place */
    dm_changes *changes;
} dm_label_check;

/* Mends exchanges that last the whole trial. Moving the markers would hide those, so the skeleton
 * must only be scaled. Two markers that may both sit anywhere, as on one plate, cannot be told
 * apart. */
dm_status dm_mend_lasting_swaps(const dm_label_check *check, dm_arena *arena, dm_error *error);

/* Mends exchanges frame by frame, on a skeleton whose markers have been moved to fit.
 * misses: [frame_count][marker_count], each sample's distance from a fit that outliers do not sway;
 * NaN where there is none. */
dm_status dm_mend_passing_swaps(const dm_label_check *check, float *misses, dm_arena *arena,
                                dm_error *error);

#endif
