/* The paper's features: each input's x, y and z, less the reference point and divided by the
 * height; then the height and the mass. The outputs are the markers, treated alike. */
#ifndef DM_INFER_PLAIN_FEATURES_H
#define DM_INFER_PLAIN_FEATURES_H

#include "infer/sequence.h"

/* Some points of a frame, and the keypoints whose mean is the reference point. */
typedef struct {
    dm_columns points, reference;
    int point_count, reference_count;
} dm_relative_points;

/* The first three values for each point of `frames`, which are the sequence's keypoints or markers.
 */
void dm_plain_relate(const dm_relative_points *points, const float *frames, dm_stretch_of stretch,
                     dm_strided out);

/* The reverse, into its markers. */
void dm_plain_place(const dm_relative_points *markers, dm_stretch_of stretch, dm_strided outputs);

#endif
