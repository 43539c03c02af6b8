/* What a user should know about a result of inverse kinematics, in plain words. */
#ifndef DM_FITTING_IK_ADVICE_H
#define DM_FITTING_IK_ADVICE_H

#include "fitting/ik/track.h"

dm_status dm_ik_warn(const dm_skeleton *skeleton, const dm_ik_result *result, const char *path,
                     dm_names *warnings, dm_arena *arena, dm_error *error);

/* Names the coordinates that rest on a limit for much of all the results[count] together. */
dm_status dm_ik_warn_of_limits(const dm_skeleton *skeleton, const dm_ik_result *results, int count,
                               dm_names *warnings, dm_arena *arena, dm_error *error);

#endif
