#include "infer/windows.h"

#include <stdlib.h>
#include <string.h>

#include "core/base/number.h"

static int first_frame(const dm_windows *w, int window) {
    return dm_min(window * w->hop - w->lead, w->keypoints.frame_count - w->length);
}

/* Each frame is taken relative to its first point, so that floats stay exact far from the origin.
 */
static void to_local(const dm_windows *w, float *local) {
    size_t values = (size_t)w->keypoints.channel_count;
    for (int frame = -w->lead; frame < w->keypoints.frame_count; frame++) {
        const double *points =
            w->keypoints.values + (size_t)dm_min(abs(frame), w->keypoints.frame_count - 1) * values;
        for (size_t i = 0; i < values; i += 3)
            for (size_t k = 0; k < 3; k++)
                *local++ = (float)(points[i + k] - points[k]);
    }
}

dm_status dm_windows_cut(dm_windows *windows, const dm_binding *binding, dm_person person,
                         int window, dm_signal keypoints, dm_arena *arena, dm_error *error) {
    dm_windows *w = windows;
    int frames = keypoints.frame_count;
    size_t in = (size_t)keypoints.channel_count, out = 3 * (size_t)binding->marker_count;
    float *local, *predicted;
    *w = (dm_windows){binding, keypoints, 0, frames, frames, 1, NULL};
    if (window > 0 && binding->part->network.shape.layers > 0) {
        w->lead = window / 4;
        w->hop = dm_max(window / 2, 1);
        w->length = dm_min(window, w->lead + frames);
        w->count = 1 + (w->lead + frames - w->length + w->hop - 1) / w->hop;
    }
    DM_ALLOC(local, (w->lead + frames) * in, arena, error);
    DM_ALLOC(predicted, (size_t)w->count * w->length * out, arena, error);
    DM_ALLOC(w->sequences, w->count, arena, error);
    to_local(w, local);
    for (int i = 0; i < w->count; i++)
        w->sequences[i] = (dm_sequence){local + (w->lead + first_frame(w, i)) * in,
                                        predicted + (size_t)i * w->length * out, person, w->length};
    return DM_OK;
}

/* It falls to almost nothing at both ends. For a causal network it peaks at two thirds, where that
 * has seen enough of the past. */
double dm_window_share(const dm_network_shape *shape, int step, int length) {
    double even = (step + 1.0) * (length - step);
    return even * (dm_network_is_causal(shape) ? step + 1.0 : even);
}

dm_status dm_windows_join(const dm_windows *windows, dm_signal *markers, dm_error *error) {
    DM_SCRATCH(scratch);
    const dm_windows *w = windows;
    size_t in = (size_t)w->keypoints.channel_count, out = (size_t)markers->channel_count,
           frames = (size_t)w->keypoints.frame_count;
    double *shares;
    DM_ALLOC(shares, frames, &scratch, error);
    memset(markers->values, 0, frames * out * sizeof *markers->values);
    for (int i = 0; i < w->count; i++)
        for (int step = dm_max(-first_frame(w, i), 0); step < w->length; step++) {
            int frame = first_frame(w, i) + step;
            double share = dm_window_share(&w->binding->part->network.shape, step, w->length);
            shares[frame] += share;
            for (size_t v = 0; v < out; v++)
                markers->values[frame * out + v] += share * w->sequences[i].markers[step * out + v];
        }
    for (size_t frame = 0; frame < frames; frame++) {
        double *values = markers->values + frame * out, factor = 1 / shares[frame];
        for (size_t v = 0; v < out; v += 3)
            for (size_t k = 0; k < 3; k++)
                values[v + k] = factor * values[v + k] + w->keypoints.values[frame * in + k];
    }
    return DM_OK;
}
