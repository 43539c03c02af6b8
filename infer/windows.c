#include "infer/windows.h"

#include <string.h>

#include "core/base/number.h"

/* A window's share of a frame falls to almost nothing at both its ends, and peaks at two thirds,
 * where the network has seen enough of the past. */
static double fade(int step, int window) {
    return (step + 1.0) * (step + 1.0) * (window - step);
}

/* Each frame is taken relative to its first point, so that floats stay exact far from the origin.
 */
static void to_local(const dm_signal *keypoints, float *local) {
    size_t values = (size_t)keypoints->channel_count;
    for (size_t frame = 0; frame < (size_t)keypoints->frame_count; frame++)
        for (size_t i = 0; i < values; i++)
            local[frame * values + i] = (float)(keypoints->values[frame * values + i] -
                                                keypoints->values[frame * values + i % 3]);
}

dm_status dm_run_windows(const dm_binding *binding, const dm_kernels *kernels, dm_person person,
                         int window, const dm_signal *keypoints, dm_signal *markers,
                         dm_error *error) {
    DM_SCRATCH(scratch);
    int frames = keypoints->frame_count;
    bool has_memory = binding->part->network.shape.layers > 0;
    window = window > 0 && has_memory ? dm_min(window, frames) : frames;
    int hop = dm_max(window / 2, 1), count = 1 + (frames - window + hop - 1) / hop;
    size_t in = (size_t)keypoints->channel_count, out = (size_t)markers->channel_count;
    float *local, *predicted;
    double *shares;
    dm_sequence *sequences;
    DM_ALLOC(local, frames * in, &scratch, error);
    DM_ALLOC(predicted, (size_t)count * window * out, &scratch, error);
    DM_ALLOC(shares, frames, &scratch, error);
    DM_ALLOC(sequences, count, &scratch, error);
    to_local(keypoints, local);
    for (int w = 0; w < count; w++)
        sequences[w] = (dm_sequence){local + dm_min(w * hop, frames - window) * in,
                                     predicted + (size_t)w * window * out, person};
    DM_TRY(dm_run_sequences(binding, kernels, sequences, count, window, error));
    memset(markers->values, 0, frames * out * sizeof *markers->values);
    for (int w = 0; w < count; w++)
        for (int step = 0, frame = dm_min(w * hop, frames - window); step < window;
             step++, frame++) {
            shares[frame] += fade(step, window);
            for (size_t i = 0; i < out; i++)
                markers->values[frame * out + i] +=
                    fade(step, window) * sequences[w].markers[step * out + i];
        }
    for (int frame = 0; frame < frames; frame++)
        for (size_t i = 0; i < out; i++)
            markers->values[frame * out + i] = markers->values[frame * out + i] / shares[frame] +
                                               keypoints->values[frame * in + i % 3];
    return DM_OK;
}
