/* What is believed of the scale factors before the markers are seen. Bodies that are known parts of
 * a person follow the survey of anthropometry.h. Any other stays near its parent and its twin. */
#ifndef DM_FITTING_SCALING_SCALE_PRIOR_H
#define DM_FITTING_SCALING_SCALE_PRIOR_H

#include "fitting/scaling/anthropometry.h"
#include "fitting/scaling/parameters.h"
#include "fitting/scaling/segments.h"

/* What a segment's factor along that axis goes with. */
dm_dimension dm_segment_dimension(dm_segment segment, int axis);

typedef struct {
    double size;       /* of the subject relative to the model, roughly */
    bool *is_surveyed; /* [body_count] */
    int count;         /* of the surveyed bodies' factors */
    int *indices;      /* [count], among the parameters */
    double *means;     /* [count], of their logarithms */
    double *precision; /* [count][count] */
} dm_scale_prior;

dm_status dm_scale_prior_create(dm_scale_prior *prior, const dm_skeleton *generic, dm_person person,
                                double size, dm_arena *arena, dm_error *error);

/* Returns the survey's loss, in squared standard deviations. */
double dm_scale_prior_add(const dm_scale_prior *prior, const dm_parameters *parameters,
                          dm_equations *equations);

#endif
