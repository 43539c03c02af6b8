/* When a follower searches for its subject or a limb, and whether it takes what it finds. */
#ifndef DM_FITTING_TRACKING_RECOVERY_H
#define DM_FITTING_TRACKING_RECOVERY_H

#include "fitting/tracking/follower.h"

/* Allows every search at once. */
void dm_recovery_restart(dm_follower *f);

/* For a follower that has lost the subject. True if it has it again. */
bool dm_recovery_find(dm_follower *f, const dm_cloud *cloud);

/* Makes at most one search, for the subject or the limb that fits badly. True if it changed
 * anything. */
bool dm_recovery_mend(dm_follower *f, const dm_cloud *cloud);

#endif
