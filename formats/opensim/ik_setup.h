/* The tasks and time range of OpenSim's inverse-kinematics set-up, or of a bare task set. */
#ifndef DM_FORMATS_OPENSIM_IK_SETUP_H
#define DM_FORMATS_OPENSIM_IK_SETUP_H

#include "core/base/text.h"

typedef struct {
    const char *name;
    bool is_coordinate;
    double weight; /* zero if the task is not applied */
    double target; /* of a coordinate, in radians or metres; NaN for its default value */
} dm_ik_task;

typedef struct {
    const char *path;
    dm_ik_task *tasks;
    int task_count;
    double time_range[2]; /* seconds; infinite if the file gives none */
} dm_ik_setup;

dm_status dm_ik_setup_read(const char *path, dm_ik_setup *setup, dm_arena *arena, dm_error *error);

#endif
