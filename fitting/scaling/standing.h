/* What a static trial says beyond its markers: in quiet standing the feet are flat, and the legs,
 * pelvis and trunk are about upright. This settles the tilts that marker offsets would leave open.
 */
#ifndef DM_FITTING_SCALING_STANDING_H
#define DM_FITTING_SCALING_STANDING_H

#include "fitting/scaling/elimination.h"

/* True if the solved sample is of a static trial, and its subject stands along Y. */
bool dm_is_standing(dm_ik_solver *solver, const dm_sample *sample);

/* Adds the posture of such a sample, `weight` times. It overwrites the sums of `elimination`. */
dm_status dm_standing_add(dm_elimination *elimination, const dm_sample *sample, double weight,
                          dm_equations *equations, dm_error *error);

#endif
