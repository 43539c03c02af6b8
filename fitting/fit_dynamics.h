/* The dynamics stage of a fit: each trial's forces and joint moments. */
#ifndef DM_FITTING_FIT_DYNAMICS_H
#define DM_FITTING_FIT_DYNAMICS_H

#include "fitting/fit.h"

/* Follows dm_fit_subject, with the same options, and does nothing unless they ask for dynamics.
 * Where forces were measured, it first makes the skeleton and the motions agree with them. */
dm_status dm_fit_dynamics(dm_fit *fit, const dm_fit_options *options, dm_names *warnings,
                          dm_arena *arena, dm_error *error);

#endif
