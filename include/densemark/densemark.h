/* libdensemark: video keypoints to anatomical markers, and markers to joint angles and loads.
 *
 * Lengths are in metres, times in seconds and angles in radians. NaN is a missing sample. No
 * function prints, exits or depends on the locale. One that fails returns a status other than
 * DM_OK, fills `error`, and sets its result to NULL. Only a stream, a tracker and shards change
 * once they are made, so threads may share all other handles. Pointers from a handle live as long
 * as it does, and freeing NULL does nothing. */
#ifndef DENSEMARK_DENSEMARK_H
#define DENSEMARK_DENSEMARK_H

#include <stdint.h>

#include "densemark/status.h"

#ifdef __cplusplus
extern "C" {
#endif

#ifdef __GNUC__
#pragma GCC visibility push(default) /* the shared library exports these alone */
#endif

const char *dm_version(void);

/* Named points over time: keypoints or markers. */
typedef struct dm_points dm_points;

/* Reads or writes a .trc, .c3d, .csv or .tsv file. Axes stay as they are. */
dm_status dm_points_read(const char *path, dm_points **points, dm_error *error);
dm_status dm_points_write(const dm_points *points, const char *path, dm_error *error);

/* Reads it with a `unit` ("mm") and a `rate` in place of its own, only the labels that start with
 * `subject`, and turned so that its axis `up` ("z") becomes Y. Each may be NULL or zero. */
dm_status dm_points_read_as(const char *path, const char *unit, double rate, const char *subject,
                            const char *up, dm_points **points, dm_error *error);

/* Copies positions[frame_count][point_count][3], sampled evenly from time zero at `rate` Hz. */
dm_status dm_points_create(const char *const *names, int point_count, const double *positions,
                           int frame_count, double rate, dm_points **points, dm_error *error);

/* The same at times[frame_count], which follow each other at about that rate. */
dm_status dm_points_create_timed(const char *const *names, int point_count, const double *positions,
                                 const double *times, int frame_count, double rate,
                                 dm_points **points, dm_error *error);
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

/* Named columns over time: a motion, forces or moments. */
typedef struct dm_series dm_series;

/* Reads or writes a .mot or .sto file, with its values as they are. */
dm_status dm_series_read(const char *path, dm_series **series, dm_error *error);
dm_status dm_series_write(const dm_series *series, const char *path, dm_error *error);

/* Copies values[row_count][column_count] and times[row_count]. */
dm_status dm_series_create(const char *const *names, int column_count, const double *values,
                           const double *times, int row_count, int in_degrees, dm_series **series,
                           dm_error *error);
void dm_series_free(dm_series *series);

int dm_series_count(const dm_series *series);
int dm_series_row_count(const dm_series *series);
const char *dm_series_name(const dm_series *series, int index); /* NULL beyond the last */
const double *dm_series_times(const dm_series *series);         /* [row_count] */
const double *dm_series_values(const dm_series *series);        /* [row_count][count] */
int dm_series_in_degrees(const dm_series *series); /* 1, 0, or -1 if its file does not say */
const char *dm_series_warning(const dm_series *series, int index); /* NULL beyond the last */

/* A scaled .osim model. */
typedef struct dm_model dm_model;

dm_status dm_model_open(const char *path, dm_model **model, dm_error *error);
dm_status dm_model_write(const dm_model *model, const char *path, dm_error *error);
void dm_model_free(dm_model *model);

/* Scales the .osim model `generic`, or the built-in one if that is NULL, to one subject's Y-up
 * trials. A height or mass of zero is estimated. Laboratory markers are also moved on the model;
 * set `keep_markers` for an enhancer's, whose places are known. */
dm_status dm_model_fit(const char *generic, const dm_points *const *trials, int count,
                       double height, double mass, int keep_markers, dm_model **model,
                       dm_error *error);

int dm_model_coordinate_count(const dm_model *model);
const char *dm_model_coordinate_name(const dm_model *model, int index); /* NULL beyond the last */
const char *dm_model_warning(const dm_model *model, int index);         /* likewise */

/* Fills poses[frame_count][coordinate_count] and, unless it is
 * NULL, marker_errors[frame_count] with each frame's RMS distance. That is NaN for a frame with too
 * few markers, whose pose is interpolated. The markers weigh alike, unless the model is from
 * dm_model_fit and has its marker set's weights. */
dm_status dm_inverse_kinematics(const dm_model *model, const dm_points *markers, double *poses,
                                double *marker_errors, dm_error *error);

/* The same as a series with a column for each coordinate, and with warnings. It is low-passed at
 * `cutoff` Hz, unless that is zero. */
dm_status dm_model_find_motion(const dm_model *model, const dm_points *markers, double cutoff,
                               dm_series **motion, double *marker_errors, dm_error *error);

/* Such a series from a .mot or .sto file, whether that is in degrees or radians. */
dm_status dm_model_read_motion(const dm_model *model, const char *path, dm_series **motion,
                               dm_error *error);

/* Measured forces, turned to Y up. */
typedef struct dm_ground_forces dm_ground_forces;

/* From a .mot, .sto or .c3d file, or OpenSim's ExternalLoads .xml. */
dm_status dm_ground_forces_read(const char *path, dm_ground_forces **forces, dm_error *error);

/* From Y-up columns such as ground_force_vx, ground_force_px and ground_torque_x. A NULL series
 * says that no forces act. */
dm_status dm_ground_forces_create(const dm_series *series, dm_ground_forces **forces,
                                  dm_error *error);
void dm_ground_forces_free(dm_ground_forces *forces);

/* Joint moments, with OpenSim's column names and a last column "valid" that is 0 where they cannot
 * be trusted. NULL `forces` are estimated from the motion. That is low-passed at `cutoff` Hz: zero
 * for no filter, and NaN to have one chosen. `applied`, unless NULL, gets each foot's force. */
dm_status dm_inverse_dynamics(const dm_model *model, const dm_series *motion,
                              const dm_ground_forces *forces, double cutoff, dm_series **moments,
                              dm_series **applied, dm_error *error);

/* Follows one person frame by frame. The model, and any enhancer, must outlive it. */
typedef struct dm_tracker dm_tracker;

/* The `names` are those of each frame's first points. Points whose names the model lacks, and all
 * further ones, are labelled. With plates it finds loads too, and with muscles in the model their
 * forces. `bandwidth` is the filter's, in Hz, or zero for the usual one. */
dm_status dm_tracker_open(const dm_model *model, const char *const *names, int name_count,
                          int plate_count, double bandwidth, dm_tracker **tracker, dm_error *error);

/* The same for keypoints, which go through a causal enhancer. The mass is the model's. */
dm_status dm_tracker_open_video(const dm_model *model, const dm_marker_enhancer *enhancer,
                                double height, const char *const *names, int name_count,
                                int plate_count, double bandwidth, dm_tracker **tracker,
                                dm_error *error);
void dm_tracker_free(dm_tracker *tracker);

typedef enum {
    DM_TRACKER_SKIPPED = -1, /* the frame is late or malformed; only the counts have changed */
    DM_TRACKER_LOST,         /* the results are NaN */
    DM_TRACKER_COASTING,     /* they are a prediction, for a moment without markers */
    DM_TRACKER_FOLLOWING
} dm_tracker_state;

/* Takes points[point_count][3] and plates[plate_count][9], both Y up. A plate has the force on the
 * subject, its centre of pressure and its free torque. It allocates nothing, and uses only this
 * thread. */
dm_tracker_state dm_tracker_step(dm_tracker *tracker, double time, const double *points,
                                 int point_count, const double *plates);

typedef enum {
    DM_TRACKED_STATUS, /* the time, the state, the markers' RMS error, and 1 if the loads are valid
                        */
    DM_TRACKED_POSE,
    DM_TRACKED_SPEEDS,
    DM_TRACKED_ACCELERATIONS,
    DM_TRACKED_MARKERS,       /* as named or labelled, three values each */
    DM_TRACKED_GROUND_FORCES, /* on each foot; this part and the next need plates */
    DM_TRACKED_MOMENTS,
    DM_TRACKED_ACTIVATIONS, /* this part and the next two also need muscles */
    DM_TRACKED_MUSCLE_FORCES,
    DM_TRACKED_REACTIONS,
    DM_TRACKED_COUNTS /* of the frames so far: tracked, late, dropped, malformed; and of clock
                         resets */
} dm_tracked;

/* A part of the results. Each step writes its values anew, in the same place. */
int dm_tracker_count(const dm_tracker *tracker, dm_tracked part);
const char *dm_tracker_name(const dm_tracker *tracker, dm_tracked part,
                            int index); /* NULL beyond the last */
const double *dm_tracker_values(const dm_tracker *tracker, dm_tracked part);

/* The training windows of one split ("train", "validation" or "test") of a folder of shards. */
typedef struct dm_shards dm_shards;

dm_status dm_shards_open(const char *folder, const char *split, dm_shards **shards,
                         dm_error *error);
void dm_shards_free(dm_shards *shards);

int64_t dm_shards_count(const dm_shards *shards);
int dm_shards_frame_count(const dm_shards *shards); /* in a window */
double dm_shards_rate(const dm_shards *shards);
const char *dm_shards_keypoint_name(const dm_shards *shards, int index); /* NULL beyond the last */
const char *dm_shards_marker_name(const dm_shards *shards, int index);   /* likewise */

/* Fills keypoints[frame_count][their count][3], and markers likewise. Clean shards hold each window
 * once, so its scale, turn and noise are then drawn from `seed`, as the trainer draws them. */
dm_status dm_shards_read(dm_shards *shards, int64_t index, uint64_t seed, float *keypoints,
                         float *markers, float *height, float *mass, dm_error *error);

#ifdef __GNUC__
#pragma GCC visibility pop
#endif

#ifdef __cplusplus
}
#endif

#endif
