/* What is believed of the markers' offsets. Each stays within about its play, times a factor that
 * says how carefully markers of its kind were placed on this subject. The factors are learnt from
 * the subject, by maximising the evidence (MacKay 1992). */
#ifndef DM_FITTING_SCALING_OFFSET_PRIOR_H
#define DM_FITTING_SCALING_OFFSET_PRIOR_H

#include "fitting/scaling/parameters.h"

typedef enum { DM_ON_LANDMARK, DM_NEAR_LANDMARK, DM_ANYWHERE, DM_PLACEMENT_COUNT } dm_placement;

typedef struct {
    double *plays; /* [marker_count] */
    double factors[DM_PLACEMENT_COUNT];
} dm_offset_prior;

/* How far a marker typically sits from where the model has it, in metres. */
double dm_marker_play(const dm_skeleton *skeleton, const dm_marker *marker);

dm_placement dm_placement_of(double play);

dm_status dm_offset_prior_create(dm_offset_prior *prior, const dm_skeleton *generic,
                                 dm_arena *arena, dm_error *error);

/* Pulls each offset towards zero, less and less once it is well beyond its play. */
void dm_offset_prior_add(const dm_offset_prior *prior, const dm_parameters *parameters,
                         dm_equations *equations);

/* Updates the factors, and returns the largest change of their logarithms.
 * covariance: [count][count], the inverse Hessian at these parameters. */
double dm_offset_prior_learn(dm_offset_prior *prior, const dm_parameters *parameters,
                             const double *covariance);

#endif
