/* A trial seen through a skeleton: which column is which marker, and whether the sizes and the up
 * axis make sense. */
#ifndef DM_FITTING_OBSERVATION_H
#define DM_FITTING_OBSERVATION_H

#include "core/base/trial.h"
#include "core/skeleton/skeleton.h"
#include "fitting/amendments.h"

typedef struct {
    const dm_trial *trial;
    int marker_count; /* the skeleton's */
    int *columns;     /* [marker_count]; DM_NONE for a marker that the trial never shows */
    double size;      /* of the subject relative to the skeleton, roughly */
    dm_amendments amendments;
} dm_observation;

/* Fails if too few labels match, if they belong to several people, or if the units must be wrong.
 */
dm_status dm_observe(const dm_skeleton *skeleton, const dm_trial *trial,
                     dm_observation *observation, dm_arena *arena, dm_error *error);

/* Sets targets[marker_count] to a frame's samples as amended, or as they were measured. */
void dm_observation_gather(const dm_observation *observation, int frame, dm_vec3 *targets);
void dm_observation_gather_all(const dm_observation *observation, int frame, dm_vec3 *targets);

/* How many markers a frame must show to be solved at all. */
int dm_fewest_markers(const dm_skeleton *skeleton);

/* Whether Y or Z is up in one subject's trials. The `usual` axis stands unless the subject is
 * upright along the other, and the floor does not speak for lying down instead. */
dm_status dm_observation_guess_up(const dm_skeleton *skeleton, const dm_observation *observations,
                                  int count, dm_up usual, dm_up *up, dm_error *error);

#endif
