/* libdensemark: video keypoints to anatomical markers, and markers to joint angles.
 *
 * Lengths are in metres, times in seconds and angles in radians. NaN is a missing sample. No
 * function prints, exits or depends on the locale. One that fails returns a status other than
 * DM_OK, fills `error`, and sets its result to NULL. Handles never change once made, so threads may
 * share them. Pointers from a handle live as long as it does, and freeing NULL does nothing. */
#ifndef DENSEMARK_DENSEMARK_H
#define DENSEMARK_DENSEMARK_H

#include "densemark/status.h"

#ifdef __cplusplus
extern "C" {
#endif

const char *dm_version(void);

/* Named points over time: keypoints or markers. */
typedef struct dm_points dm_points;

/* Reads or writes a .trc or .c3d file. Axes stay as they are. */
dm_status dm_points_read(const char *path, dm_points **points, dm_error *error);
dm_status dm_points_write(const dm_points *points, const char *path, dm_error *error);

/* Copies positions[frame_count][point_count][3], sampled evenly from time zero at `rate` Hz. */
dm_status dm_points_create(const char *const *names, int point_count, const double *positions,
                           int frame_count, double rate, dm_points **points, dm_error *error);
void dm_points_free(dm_points *points);

int dm_points_count(const dm_points *points);
int dm_points_frame_count(const dm_points *points);
double dm_points_rate(const dm_points *points);
const char *dm_points_name(const dm_points *points, int index); /* NULL beyond the last */
const double *dm_points_times(const dm_points *points);         /* [frame_count] */
const double *dm_points_positions(const dm_points *points);     /* [frame_count][count][3] */

/* What was odd about the file or the computation; NULL beyond the last. */
const char *dm_points_warning(const dm_points *points, int index);

/* An enhancer. `path` is a trained file or OpenCap's Keras folder; NULL gives the built-in one. */
typedef struct dm_marker_enhancer dm_marker_enhancer;

dm_status dm_marker_enhancer_open(const char *path, dm_marker_enhancer **enhancer, dm_error *error);
void dm_marker_enhancer_free(dm_marker_enhancer *enhancer);

/* The keypoints, which must be Y up, followed by the 43 markers. `mass` is in kilograms. */
dm_status dm_enhance(const dm_marker_enhancer *enhancer, const dm_points *keypoints, double height,
                     double mass, dm_points **markers, dm_error *error);

/* A scaled .osim model with markers. */
typedef struct dm_model dm_model;

dm_status dm_model_open(const char *path, dm_model **model, dm_error *error);
void dm_model_free(dm_model *model);

int dm_model_coordinate_count(const dm_model *model);
const char *dm_model_coordinate_name(const dm_model *model, int index); /* NULL beyond the last */

/* Fills poses[frame_count][coordinate_count] with equal weights on the markers and, unless it is
 * NULL, marker_errors[frame_count] with each frame's RMS distance. That is NaN for a frame with too
 * few markers, whose pose is interpolated. */
dm_status dm_inverse_kinematics(const dm_model *model, const dm_points *markers, double *poses,
                                double *marker_errors, dm_error *error);

#ifdef __cplusplus
}
#endif

#endif
