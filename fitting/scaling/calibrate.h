/* Finding a subject's scale factors and marker offsets from the trials themselves. */
#ifndef DM_FITTING_SCALING_CALIBRATE_H
#define DM_FITTING_SCALING_CALIBRATE_H

#include "fitting/scaling/samples.h"

typedef enum {
    DM_THOROUGH,
    DM_BRISK,  /* for a corpus: the frames that are looked at grow with the time recorded */
    DM_ROUGH,  /* the skeleton need only follow the markers, not be the subject's */
    DM_GLANCE, /* the same, on a handful of frames */
} dm_effort;

typedef struct {
    const dm_skeleton *generic;
    const dm_ik_goals *goals;
    const dm_observation *observations;
    int observation_count;
    dm_person person;
    bool moves_markers; /* false keeps each marker where scaling puts it */
    dm_effort effort;
    bool trusts_lasting_labels; /* for dm_calibrate_and_repair */
} dm_calibration_problem;

typedef struct {
    dm_vec3
        *offsets;    /* [marker_count]: how far each was moved after scaling, in its body's frame */
    bool *is_static; /* [observation_count]: the trial was taken for quiet standing */
    dm_samples samples;
    double scale_loss; /* how unusual the scales are, in squared standard deviations */
} dm_calibration;

/* Makes `fitted`, a dm_skeleton_copy of the generic skeleton, the subject's. */
dm_status dm_calibrate(const dm_calibration_problem *problem, dm_skeleton *fitted,
                       dm_calibration *result, dm_arena *arena, dm_error *error);

/* Only scales it evenly, to the subject's rough size. A few wrong labels cannot mislead that. */
dm_status dm_scale_to_size(const dm_calibration_problem *problem, dm_skeleton *fitted,
                           dm_error *error);

#endif
