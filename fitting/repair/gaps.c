#include "fitting/repair/gaps.h"

dm_status dm_fill_gaps(dm_bridge *bridge, int column, double tolerance, dm_amendments *amendments,
                       dm_changes *changes, dm_arena *arena, dm_error *error) {
    const dm_trial *trial = bridge->trial;
    for (int first = 0, end; first < trial->frame_count; first = end + 1) {
        for (end = first; end < trial->frame_count &&
                          !dm_is_seen(dm_trusted_sample(trial, amendments, end, column));)
            end++;
        if (end == first)
            continue;
        dm_estimate estimate = dm_bridge_estimate(bridge, column, first, end);
        bool credible = estimate.error <= tolerance;
        for (int frame = first; frame < end && credible; frame++)
            DM_TRY(
                dm_amendments_fill(amendments, frame, column, bridge->points[frame], arena, error));
        DM_TRY(dm_changes_add(changes,
                              (dm_change){credible ? DM_FILLED : DM_LEFT_EMPTY, column, first, end,
                                          credible ? estimate.method : NULL, estimate.error},
                              arena, error));
    }
    return DM_OK;
}
