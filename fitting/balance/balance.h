/* Making a fitted skeleton and its motions agree with measured forces (after Werling et al. 2023).
 */
#ifndef DM_FITTING_BALANCE_BALANCE_H
#define DM_FITTING_BALANCE_BALANCE_H

#include "core/base/progress.h"
#include "fitting/balance/piece.h"

typedef struct {
    const dm_balance_trial *trials;
    int count;
    bool moves_markers;
    const dm_progress *progress;
} dm_balance_problem;

/* Refines `skeleton`, which floats, and sets the poses of motions[count], each shaped like its
 * trial's. Adds to offsets[marker_count] how far it moves each marker. */
dm_status dm_balance(const dm_balance_problem *problem, dm_skeleton *skeleton,
                     dm_motion *const *motions, dm_vec3 *offsets, dm_error *error);

#endif
