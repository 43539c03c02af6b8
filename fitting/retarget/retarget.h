/* Carrying skeletal animation to a skeleton, by its joint centres and its segments' orientations.
 */
#ifndef DM_FITTING_RETARGET_RETARGET_H
#define DM_FITTING_RETARGET_RETARGET_H

#include "fitting/ik/track.h"
#include "fitting/recordings.h"
#include "fitting/retarget/physique.h"

typedef struct {
    dm_anatomy *anatomies; /* [trial] */
    dm_skeleton guided;    /* the scaled skeleton, with the guides as its markers */
    dm_proportions proportions;
} dm_retargeting;

/* Turns the recordings, which must all be animations, to Y up, and makes `scaled` their subject's
 * copy of `generic`. Its markers with a weight are then the source's joints, under their names.
 * observations, turned_from: [recordings->count] */
dm_status dm_retarget_begin(dm_retargeting *retargeting, dm_recordings *recordings,
                            const dm_skeleton *generic, const char *model, dm_up_choice up,
                            dm_skeleton *scaled, dm_observation *observations, dm_up *turned_from,
                            dm_names *warnings, dm_arena *arena, dm_error *error);

/* One trial's motion. Its errors are the distances from the source's joints. */
dm_status dm_retarget_track(const dm_retargeting *retargeting, int trial, const dm_skeleton *scaled,
                            const dm_ik_goals *goals, const dm_observation *observation,
                            dm_ik_result *result, dm_arena *arena, dm_error *error);

#endif
