/* Keypoints at any rate through a causal enhancer, which must run at about its own. */
#ifndef DM_LIVE_VIDEO_H
#define DM_LIVE_VIDEO_H

#include "core/skeleton/skeleton.h"
#include "infer/stream.h"

typedef struct {
    dm_stream stream;
    double rate, time;  /* the enhancer's, and that of the last frame that it saw */
    dm_vec3 *keypoints; /* of that frame */
    dm_vec3 *markers;   /* [stream.markers.count] */
} dm_live_video;

dm_status dm_live_video_create(dm_live_video *video, const dm_enhancer *enhancer,
                               const dm_names *keypoints, dm_person person, dm_arena *arena,
                               dm_error *error);

/* Sets `markers`, unless the frame comes too soon after the last: then it returns false. */
bool dm_live_video_step(dm_live_video *video, double time, const dm_vec3 *keypoints);

/* True if the points are a pose estimator's without an enhancer's markers, unless the skeleton has
 * just their own. */
dm_status dm_live_needs_enhancer(const dm_skeleton *skeleton, const dm_names *names, bool *needs,
                                 dm_error *error);

#endif
