/* Estimating where a marker was during a stretch of frames, without its samples there. */
#ifndef DM_FITTING_REPAIR_BRIDGE_H
#define DM_FITTING_REPAIR_BRIDGE_H

#include "core/skeleton/kinematics.h"
#include "core/skeleton/motion.h"
#include "fitting/amendments.h"

/* A skeleton that was fitted to the trial. */
typedef struct {
    const dm_skeleton *skeleton;
    const dm_motion *motion;
    const int *columns;         /* [marker_count] */
    const double *frame_errors; /* [frame_count]; NaN where the pose is only interpolated */
} dm_gap_model;

/* One thread's workspace. It builds on measured samples only, never on amended ones. */
typedef struct {
    const dm_trial *trial;
    const dm_amendments *amendments;
    const dm_gap_model *model; /* or NULL */
    dm_vec3 *points;           /* [frame_count]: the last estimate, at its frames */
    dm_transform *carriers;    /* [frame_count] */
    dm_vec3 *local;            /* [frame_count]: the marker relative to its carrier */
    dm_kinematics kinematics;
} dm_bridge;

dm_status dm_bridge_create(dm_bridge *bridge, const dm_trial *trial,
                           const dm_amendments *amendments, const dm_gap_model *model,
                           dm_arena *arena, dm_error *error);

typedef struct {
    const char *method;
    double error; /* metres, RMS, as expected; infinite if no method applies */
} dm_estimate;

/* Sets points[first..end) by the method that does best on made-up gaps beside this one. */
dm_estimate dm_bridge_estimate(dm_bridge *bridge, int column, int first, int end);

#endif
