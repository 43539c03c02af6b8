/* A motion with its speeds and accelerations. */
#ifndef DM_CORE_SKELETON_TRAJECTORY_H
#define DM_CORE_SKELETON_TRAJECTORY_H

#include "core/skeleton/dynamics.h"
#include "core/skeleton/motion.h"

enum { DM_FEWEST_FRAMES = 3 };

typedef struct {
    const char *path;               /* for messages */
    dm_motion motion;               /* as filtered, at the times that were given */
    double *speeds, *accelerations; /* shaped like its poses */
    double cutoff;
} dm_trajectory;

typedef struct {
    double cutoff;   /* Hz; zero for no filter */
    bool as_opensim; /* whose filter takes the accelerations to zero at both ends */
} dm_filter;

/* Filters, and differentiates as OpenSim's tools do. Angles that leap by whole turns are joined up
 * first. */
dm_status dm_trajectory_create(dm_trajectory *movement, const dm_skeleton *skeleton,
                               const dm_motion *motion, const char *path, dm_filter filter,
                               dm_arena *arena, dm_error *error);

static inline dm_state dm_trajectory_state(const dm_trajectory *movement, int frame) {
    ptrdiff_t start = (ptrdiff_t)frame * movement->motion.coordinate_count;
    return (dm_state){movement->motion.poses + start, movement->speeds + start,
                      movement->accelerations + start};
}

#endif
