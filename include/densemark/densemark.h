/* libdensemark: video keypoints to anatomical markers, and markers to joint angles.
 *
 * Lengths are in metres, times in seconds and angles in radians. NaN is a missing sample. No
 * function prints, exits or depends on the locale. One that fails returns a status other than
 * DM_OK, fills `error`, and sets its result to NULL. Only a stream changes once it is made, so
 * threads may share all other handles. Pointers from a handle live as long as it does, and freeing
 * NULL does nothing. */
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

/* An enhancer. `path` is a trained file or OpenCap's Keras folder; NULL gives the built-in one, and
 * "built-in-live" the one that can stream. */
typedef struct dm_marker_enhancer dm_marker_enhancer;

dm_status dm_marker_enhancer_open(const char *path, dm_marker_enhancer **enhancer, dm_error *error);
void dm_marker_enhancer_free(dm_marker_enhancer *enhancer);

/* The keypoints, which must be Y up, followed by the 43 markers. `mass` is in kilograms. */
dm_status dm_enhance(const dm_marker_enhancer *enhancer, const dm_points *keypoints, double height,
                     double mass, dm_points **markers, dm_error *error);

/* The same for `count` trials, which is faster than one by one. On failure all results are NULL. */
dm_status dm_enhance_many(const dm_marker_enhancer *enhancer, const dm_points *const *keypoints,
                          const double *heights, const double *masses, int count,
                          dm_points **markers, dm_error *error);

/* The rate that a stream's frames should come at, in Hz; zero if the enhancer states none. */
double dm_marker_enhancer_rate(const dm_marker_enhancer *enhancer);

/* One person's frames, as they arrive. The enhancer must be causal ("built-in-live", an lstm or
 * linear), and outlive it. */
typedef struct dm_marker_stream dm_marker_stream;

dm_status dm_marker_stream_open(const dm_marker_enhancer *enhancer,
                                const char *const *keypoint_names, int keypoint_count,
                                double height, double mass, dm_marker_stream **stream,
                                dm_error *error);
void dm_marker_stream_free(dm_marker_stream *stream);

int dm_marker_stream_count(const dm_marker_stream *stream);
const char *dm_marker_stream_name(const dm_marker_stream *stream,
                                  int index); /* NULL beyond the last */

/* Fills markers[count][3] from keypoints[keypoint_count][3], which must be Y up. Markers for which
 * too many keypoints are missing are NaN. It allocates nothing, and uses only this thread. */
void dm_marker_stream_step(dm_marker_stream *stream, const double *keypoints, double *markers);

/* Forgets the frames so far. */
void dm_marker_stream_restart(dm_marker_stream *stream);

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
