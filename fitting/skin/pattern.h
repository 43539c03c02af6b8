/* Which skin motions a subject has, learnt from the part of them that no pose explains.
 *
 * That part is another in each phase, since the limbs turn against each other. A body's skin has
 * few ways of moving, so expectation-maximisation of their covariance completes each way from its
 * visible parts. That is what tells the rest of the skin's motion from the joints'. */
#ifndef DM_FITTING_SKIN_PATTERN_H
#define DM_FITTING_SKIN_PATTERN_H

#include "core/skeleton/motion.h"
#include "fitting/skin/skin.h"

/* Sets precision[size][size] to the inverse of that covariance, for the skin's present series.
 * `noise` is the variance of that series' values. */
dm_status dm_skin_learn_pattern(dm_skin *skin, const dm_motion *motion, const double *phases,
                                double noise, double *precision, dm_error *error);

#endif
