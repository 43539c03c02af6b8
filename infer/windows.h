/* Cutting a trial of any length into the sequences that a network runs over.
 *
 * A network that learnt from windows sees only such windows, half overlapping and cross-faded, so
 * its state cannot drift and there are no seams. With no window, the trial is one sequence. */
#ifndef DM_INFER_WINDOWS_H
#define DM_INFER_WINDOWS_H

#include "infer/runner.h"

/* For the plain features, frames before zero are a lead-in: the trial's start played backwards,
 * which spares its first frames the network's settling. */
typedef struct {
    const dm_binding *binding;
    dm_signal keypoints;
    int lead, length, count;
    int *firsts;            /* [count]: each one's frame */
    dm_vec3 *origins;       /* [count], for body features: so that floats stay exact far away */
    dm_sequence *sequences; /* [count] */
} dm_windows;

/* `keypoints` may have gaps only if the part has body features. */
dm_status dm_windows_cut(dm_windows *windows, const dm_binding *binding, dm_person person,
                         int window, dm_signal keypoints, dm_arena *arena, dm_error *error);

/* Once the sequences have run, fills `markers`, which has the keypoints' frames. */
dm_status dm_windows_join(const dm_windows *windows, dm_signal *markers, dm_error *error);

/* What a window's step counts for in the cross-fade. */
double dm_window_share(const dm_network_shape *shape, int step, int length);

#endif
