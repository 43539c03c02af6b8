/* Jolts: moves of an angle from one frame to the next that stand out from the moves before and
 * after. No body moves so; a faulty sample or another solution causes them. */
#ifndef DM_FITTING_IK_JOLTS_H
#define DM_FITTING_IK_JOLTS_H

#include "core/skeleton/motion.h"

/* Interpolates each angle across the few frames between a jolt and its return. Returns the number
 * of values that it replaced. */
int dm_mend_jolts(const dm_skeleton *skeleton, dm_motion *motion);

typedef struct {
    int frame, coordinate;
    double size; /* radians; zero if there is none */
} dm_jolt;

dm_jolt dm_largest_jolt(const dm_skeleton *skeleton, const dm_motion *motion);

#endif
