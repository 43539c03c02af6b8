/* Whose keypoints these are, and whether they are in the units and axes that they claim. */
#ifndef DM_INFER_PERSON_H
#define DM_INFER_PERSON_H

#include "core/base/trial.h"

typedef struct {
    bool height, mass;
} dm_estimated;

/* Fills what `person` lacks from the metadata beside the first of trials[count], from that trial
 * itself, or else by an estimate from all their keypoints, with a warning. */
dm_status dm_person_find(const dm_trial *trials, int count, dm_person *person,
                         dm_estimated *estimated, dm_names *warnings, dm_arena *arena,
                         dm_error *error);

/* Fails if the body is so far from `height` that the units must be wrong, and warns if the height
 * or the up axis looks wrong. */
dm_status dm_person_check_keypoints(const dm_trial *trial, double height, dm_up up,
                                    dm_names *warnings, dm_arena *arena, dm_error *error);

#endif
