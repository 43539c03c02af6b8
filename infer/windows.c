#include "infer/windows.h"

#include <stdlib.h>
#include <string.h>

#include "core/base/number.h"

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

/* The body features see the movement through the room, so a window has a single origin. */
static void to_own_origin(const dm_windows *w, int window, float *local) {
    size_t values = (size_t)w->keypoints.channel_count,
           count = values * (size_t)w->sequences[window].frames, seen = 0;
    const double *points = w->keypoints.values + (size_t)w->firsts[window] * values;
    while (seen < count && isnan(points[seen]))
        seen += 3;
    if (seen < count)
        w->origins[window] = dm_vec(points[seen], points[seen + 1], points[seen + 2]);
    for (size_t i = 0; i < count; i++)
        local[i] = (float)(points[i] - w->origins[window].e[i % 3]);
}

/* A causal network with body features gets the windows that a stream would give it. The others'
 * last window is moved back to be whole. */
static dm_status lay_out(dm_windows *w, int window, dm_arena *arena, dm_error *error) {
    const dm_part *part = w->binding->part;
    bool as_streamed = part->body && dm_network_is_causal(&part->network.shape);
    long frames = w->keypoints.frame_count,
         two_hops = dm_max(part->body ? window : window / 2 * 2, 2);
    if (window > 0 && (part->body || part->network.shape.layers > 0)) {
        w->lead = part->body ? 0 : window / 4;
        w->length = as_streamed ? window : dm_min(window, w->lead + (int)frames);
        w->count =
            1 + (int)(as_streamed ? 2 * (frames - 1) / two_hops
                                  : (2 * (w->lead + frames - w->length) + two_hops - 1) / two_hops);
    }
    DM_ALLOC(w->firsts, w->count, arena, error);
    for (int i = 0; i < w->count; i++)
        w->firsts[i] = dm_min((int)((i * two_hops + 1) / 2) - w->lead,
                              (int)frames - (as_streamed ? 0 : w->length));
    return DM_OK;
}

dm_status dm_windows_cut(dm_windows *windows, const dm_binding *binding, dm_person person,
                         int window, dm_signal keypoints, dm_arena *arena, dm_error *error) {
    dm_windows *w = windows;
    size_t in = (size_t)keypoints.channel_count, out = 3 * (size_t)binding->outputs.points.count;
    float *local, *predicted, *work;
    *w = (dm_windows){
        .binding = binding, .keypoints = keypoints, .length = keypoints.frame_count, .count = 1};
    DM_TRY(lay_out(w, window, arena, error));
    size_t length = (size_t)w->length, rows = (size_t)w->count * length;
    DM_ALLOC(local,
             (binding->part->body ? rows : (size_t)w->lead + (size_t)keypoints.frame_count) * in,
             arena, error);
    DM_ALLOC(predicted, rows * out, arena, error);
    DM_ALLOC(work, rows * binding->work_size, arena, error);
    DM_ALLOC(w->sequences, w->count, arena, error);
    if (binding->part->body)
        DM_ALLOC(w->origins, w->count, arena, error);
    else
        to_local(w, local);
    for (int i = 0; i < w->count; i++) {
        size_t row = (size_t)i * length;
        float *own = local + (w->origins ? row : (size_t)(w->lead + w->firsts[i])) * in;
        w->sequences[i] = (dm_sequence){own, predicted + row * out, person,
                                        dm_min(w->length, keypoints.frame_count - w->firsts[i]),
                                        work + row * binding->work_size};
        if (w->origins)
            to_own_origin(w, i, own);
    }
    return DM_OK;
}

/* It falls to almost nothing at both ends. For a causal network it peaks at two thirds, where that
 * has seen enough of the past. */
double dm_window_share(const dm_network_shape *shape, int step, int length) {
    double even = (step + 1.0) * (length - step);
    return even * (dm_network_is_causal(shape) ? step + 1.0 : even);
}

/* A causal network has nothing to say until its window has shown a keypoint. */
static int first_step(const dm_windows *w, int window) {
    const dm_sequence *sequence = &w->sequences[window];
    size_t values = (size_t)w->keypoints.channel_count, seen = 0;
    while (seen < values * (size_t)sequence->frames && isnan(sequence->keypoints[seen]))
        seen += 3;
    return dm_max(-w->firsts[window], dm_network_is_causal(&w->binding->part->network.shape)
                                          ? (int)(seen / values)
                                          : 0);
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
        for (int step = first_step(w, i); step < w->sequences[i].frames; step++) {
            size_t frame = (size_t)w->firsts[i] + (size_t)step;
            double share = dm_window_share(&w->binding->part->network.shape, step, w->length);
            const double *origin = w->origins ? w->origins[i].e : w->keypoints.values + frame * in;
            shares[frame] += share;
            for (size_t v = 0; v < out; v += 3)
                for (size_t k = 0; k < 3; k++)
                    markers->values[frame * out + v + k] +=
                        share * (w->sequences[i].markers[step * out + v + k] + origin[k]);
        }
    for (size_t frame = 0; frame < frames; frame++)
        for (size_t v = 0; v < out; v++)
            markers->values[frame * out + v] *= 1 / shares[frame];
    return DM_OK;
}
