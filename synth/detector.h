/* What a pose estimator and a triangulation do to keypoints. docs/training.md gives the sources of
 * the figures. */
#ifndef DM_SYNTH_DETECTOR_H
#define DM_SYNTH_DETECTOR_H

#include "synth/pairs.h"

/* Moves the keypoints of a dressed skeleton to where one detector sees them on one person. */
void dm_detector_place(const dm_point_set *points, dm_random random, dm_skeleton *dressed);

/* Adds the errors that change with time: drift and jitter, outliers, and exchanges of sides. */
void dm_detector_add_errors(dm_pair *pair, double rate, dm_random *random);

/* Hides that `share` of each keypoint's samples, on average, in runs of up to `longest` frames. */
void dm_detector_hide_runs(dm_pair *pair, double share, int longest, dm_random *random);

/* Hides the heels and toes, as COCO-17 lacks them. */
void dm_detector_hide_feet(dm_pair *pair);

/* A mixture of those and of other gaps, for training. Arms that it hides lose their markers too. */
void dm_detector_add_gaps(dm_pair *pair, double rate, dm_random *random);

#endif
