/* Applying OpenSim's inverse-kinematics set-up. */
#ifndef DM_FITTING_IK_SETUP_H
#define DM_FITTING_IK_SETUP_H

#include "core/base/trial.h"
#include "fitting/ik/solver.h"
#include "formats/opensim/ik_setup.h"

/* The goals of `setup`, or the skeleton's own if that is NULL. As in OpenSim, a set-up that lists
 * markers leaves out those that it does not list. */
dm_status dm_ik_goals_from_setup(dm_ik_goals *goals, const dm_skeleton *skeleton,
                                 const dm_ik_setup *setup, dm_names *warnings, dm_arena *arena,
                                 dm_error *error);

/* Narrows the trial to the frames nearest the two times, and those between. */
dm_status dm_trial_crop(dm_trial *trial, const double range[2], dm_error *error);

#endif
