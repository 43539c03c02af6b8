/* A skeleton's poses over time. */
#ifndef DM_CORE_SKELETON_MOTION_H
#define DM_CORE_SKELETON_MOTION_H

#include "core/base/table.h"
#include "core/base/trial.h"
#include "core/skeleton/skeleton.h"

typedef struct {
    int frame_count, coordinate_count;
    double rate;   /* Hz */
    double *times; /* [frame_count], seconds, increasing */
    double *poses; /* [frame_count][coordinate_count], radians and metres */
} dm_motion;

/* With even times from zero, and every pose the default one. */
dm_status dm_motion_create(dm_motion *motion, const dm_skeleton *skeleton, int frame_count,
                           double rate, dm_arena *arena, dm_error *error);

static inline double *dm_motion_pose(const dm_motion *motion, int frame) {
    return motion->poses + (size_t)frame * motion->coordinate_count;
}

bool dm_motion_leaves_range(const dm_motion *motion, const dm_skeleton *skeleton, int coordinate);

/* A table in degrees, as OpenSim writes one. It shares the motion's times. */
dm_status dm_motion_to_table(const dm_motion *motion, const dm_skeleton *skeleton, dm_table *table,
                             dm_arena *arena, dm_error *error);

/* The column of a coordinate, named plainly or as "/jointset/JOINT/NAME/value"; or DM_NONE. */
int dm_motion_find_column(const dm_table *table, const char *coordinate);

/* Fails if no column is a coordinate, and warns of the free coordinates that have none. */
dm_status dm_motion_check_columns(const dm_skeleton *skeleton, const dm_table *table,
                                  dm_names *warnings, dm_arena *arena, dm_error *error);

/* Coordinates without a column keep their defaults. Where the table does not say whether it holds
 * degrees, its values decide, and `warnings` says how. */
dm_status dm_motion_from_table(dm_motion *motion, const dm_skeleton *skeleton,
                               const dm_table *table, dm_names *warnings, dm_arena *arena,
                               dm_error *error);

/* The paths of all of the skeleton's markers. */
dm_status dm_motion_markers(const dm_motion *motion, const dm_skeleton *skeleton, const char *path,
                            dm_trial *trial, dm_arena *arena, dm_error *error);

#endif
