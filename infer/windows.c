#include "infer/windows.h"

#include <stdlib.h>
#include <string.h>

#include "core/base/number.h"

/* Frames before zero are a lead-in: the trial's start played backwards, which spares its first
 * frames the network's settling. */
typedef struct {
    int frames, lead;
    int length, hop, count; /* of the windows */
} layout;

static layout plan(int frames, int window) {
    if (window == 0)
        return (layout){frames, 0, frames, frames, 1};
    layout l = {frames, window / 4, 0, dm_max(window / 2, 1), 0};
    l.length = dm_min(window, l.lead + frames);
    l.count = 1 + (l.lead + frames - l.length + l.hop - 1) / l.hop;
    return l;
}

static int first_frame(const layout *l, int window) {
    return dm_min(window * l->hop - l->lead, l->frames - l->length);
}

/* Each frame is taken relative to its first point, so that floats stay exact far from the origin.
 */
static void to_local(const layout *l, const dm_signal *keypoints, float *local) {
    size_t values = (size_t)keypoints->channel_count;
    for (int frame = -l->lead; frame < l->frames; frame++) {
        const double *points =
            keypoints->values + (size_t)dm_min(abs(frame), l->frames - 1) * values;
        for (size_t i = 0; i < values; i++)
            *local++ = (float)(points[i] - points[i % 3]);
    }
}

/* A window's share of a frame falls to almost nothing at both its ends, and peaks at two thirds,
 * where the network has seen enough of the past. */
static void cross_fade(const layout *l, const dm_sequence *sequences, const dm_signal *keypoints,
                       double *shares, dm_signal *markers) {
    size_t in = (size_t)keypoints->channel_count, out = (size_t)markers->channel_count;
    memset(markers->values, 0, l->frames * out * sizeof *markers->values);
    for (int w = 0; w < l->count; w++)
        for (int step = dm_max(-first_frame(l, w), 0); step < l->length; step++) {
            int frame = first_frame(l, w) + step;
            double share = (step + 1.0) * (step + 1.0) * (l->length - step);
            shares[frame] += share;
            for (size_t i = 0; i < out; i++)
                markers->values[frame * out + i] += share * sequences[w].markers[step * out + i];
        }
    for (int frame = 0; frame < l->frames; frame++)
        for (size_t i = 0; i < out; i++)
            markers->values[frame * out + i] = markers->values[frame * out + i] / shares[frame] +
                                               keypoints->values[frame * in + i % 3];
}

dm_status dm_run_windows(const dm_binding *binding, const dm_kernels *kernels, dm_person person,
                         int window, const dm_signal *keypoints, dm_signal *markers,
                         dm_error *error) {
    DM_SCRATCH(scratch);
    layout l = plan(keypoints->frame_count, binding->part->network.shape.layers > 0 ? window : 0);
    size_t in = (size_t)keypoints->channel_count, out = (size_t)markers->channel_count;
    float *local, *predicted;
    double *shares;
    dm_sequence *sequences;
    DM_ALLOC(local, (l.lead + l.frames) * in, &scratch, error);
    DM_ALLOC(predicted, (size_t)l.count * l.length * out, &scratch, error);
    DM_ALLOC(shares, l.frames, &scratch, error);
    DM_ALLOC(sequences, l.count, &scratch, error);
    to_local(&l, keypoints, local);
    for (int w = 0; w < l.count; w++)
        sequences[w] = (dm_sequence){local + (l.lead + first_frame(&l, w)) * in,
                                     predicted + (size_t)w * l.length * out, person};
    DM_TRY(dm_run_sequences(binding, kernels, sequences, l.count, l.length, error));
    cross_fade(&l, sequences, keypoints, shares, markers);
    return DM_OK;
}
