/* Solving for the skin's series together with the poses. Each frame's pose is eliminated, so the
 * joints constrain the series exactly, and what they leave open is settled by a prior. */
#ifndef DM_FITTING_SKIN_ESTIMATE_H
#define DM_FITTING_SKIN_ESTIMATE_H

#include "core/skeleton/motion.h"
#include "fitting/observation.h"
#include "fitting/skin/skin.h"

/* `motion` starts as the plain fit, and moves with the skin. */
dm_status dm_skin_estimate(dm_skin *skin, const dm_observation *observation, const double *phases,
                           dm_motion *motion, dm_error *error);

#endif
