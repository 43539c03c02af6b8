/* Calibrating a skeleton on trials whose labels and samples may be wrong. */
#ifndef DM_FITTING_REPAIR_REPAIR_H
#define DM_FITTING_REPAIR_REPAIR_H

#include "fitting/repair/changes.h"
#include "fitting/scaling/calibrate.h"

/* As dm_calibrate, but it also mends exchanged labels in the trials, and amends the observations:
 * it cuts wrong samples and, unless the problem is a rough one, fills gaps.
 * observations, trials, changes: [problem->observation_count]; the first are the problem's own. */
dm_status dm_calibrate_and_repair(const dm_calibration_problem *problem,
                                  dm_observation *observations, dm_trial *trials,
                                  dm_skeleton *fitted, dm_calibration *result, dm_changes *changes,
                                  dm_arena *arena, dm_error *error);

/* Adds a line for a trial that was changed. */
dm_status dm_repair_warn(const dm_changes *changes, const dm_trial *trial, dm_names *warnings,
                         dm_arena *arena, dm_error *error);

#endif
