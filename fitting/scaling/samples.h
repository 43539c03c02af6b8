/* The frames that a calibration looks at, spread over all trials, and their poses. */
#ifndef DM_FITTING_SCALING_SAMPLES_H
#define DM_FITTING_SCALING_SAMPLES_H

#include "fitting/ik/search.h"
#include "fitting/observation.h"

typedef struct {
    int trial;
    double time;
    bool is_still;    /* the subject keeps still throughout its trial */
    dm_vec3 *targets; /* [marker_count] */
    double *weights;  /* [marker_count]: the goals', less for a marker that is far off */
    double *pose;
    double cost; /* of inverse kinematics in that pose */
} dm_sample;

typedef struct {
    dm_sample *items;
    int count;
    double reach; /* seconds: a sample this soon after another first tries that pose */
} dm_samples;

/* Chooses about `wanted` frames, and at least one of each trial that has one to solve. */
dm_status dm_samples_choose(dm_samples *samples, const dm_skeleton *skeleton,
                            const dm_ik_goals *goals, const dm_observation *observations, int count,
                            int wanted, dm_arena *arena, dm_error *error);

/* Finds every pose. With `afresh` false, it only searches again where the fit is unusually poor. */
dm_status dm_samples_search(dm_samples *samples, const dm_skeleton *skeleton,
                            const dm_ik_goals *goals, bool afresh, dm_error *error);

/* Follows a change of the solver's skeleton, and updates the weights. */
void dm_sample_solve(dm_sample *sample, dm_ik_solver *solver);

#endif
