/* Low-passing a motion without lag. */
#ifndef DM_FITTING_IK_SMOOTH_H
#define DM_FITTING_IK_SMOOTH_H

#include "core/skeleton/motion.h"
#include "fitting/ik/solver.h"

/* Applies dm_signal_lowpass, and keeps the solver's limits and couplings. A joint that turns freely
 * is filtered as a rotation: near gimbal lock its angles swing, and filtering those would move it.
 */
dm_status dm_ik_smooth(const dm_ik_solver *solver, double cutoff, dm_motion *motion,
                       dm_error *error);

#endif
