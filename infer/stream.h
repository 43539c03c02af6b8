/* Enhancing one frame at a time, as it arrives. */
#ifndef DM_INFER_STREAM_H
#define DM_INFER_STREAM_H

#include "core/base/trial.h"
#include "infer/enhancer.h"

typedef struct {
    dm_trial frame;   /* the present keypoints */
    dm_names markers; /* as dm_enhance_list_markers gives them */
    struct dm_stream_part *parts;
    int part_count;
    dm_person person;
} dm_stream;

/* The enhancer must be prepared and causal, and outlive the stream. One that learnt from windows
 * runs two at once, half a window apart, and cross-fades them as it does on a whole trial. */
dm_status dm_stream_create(dm_stream *stream, const dm_enhancer *enhancer,
                           const dm_names *keypoints, dm_person person, dm_arena *arena,
                           dm_error *error);

/* Sets markers[markers.count] from what the caller has put in `frame`. A part with the plain
 * features that lacks a keypoint gives hidden markers, and keeps its state. It allocates nothing.
 */
void dm_stream_step(dm_stream *stream, dm_vec3 *markers);

void dm_stream_restart(dm_stream *stream);

#endif
