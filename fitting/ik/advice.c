#include "fitting/ik/advice.h"

#include "fitting/ik/jolts.h"

dm_status dm_ik_warn(const dm_skeleton *skeleton, const dm_ik_result *result, const char *path,
                     dm_names *warnings, dm_arena *arena, dm_error *error) {
    const double poor_fit = 0.04; /* twice what OpenSim's guide calls acceptable */
    const dm_motion *motion = &result->motion;
    if (result->solved_count < motion->frame_count)
        DM_TRY(
            dm_names_add(warnings, arena, error,
                         "%s: %d of %d frames show too few markers; their poses are interpolated",
                         path, motion->frame_count - result->solved_count, motion->frame_count));
    if (result->mean_error > poor_fit)
        DM_TRY(
            dm_names_add(warnings, arena, error,
                         "%s: the model is %.0f mm from the markers; check the labels before you "
                         "trust the angles",
                         path, 1000 * result->mean_error));
    dm_jolt jolt = dm_largest_jolt(skeleton, motion);
    if (jolt.size > 15 * DM_DEGREE)
        DM_TRY(dm_names_add(warnings, arena, error,
                            "%s: %s jumps by %.0f degrees at %.3f s; check the markers there", path,
                            skeleton->coordinates[jolt.coordinate].name, jolt.size / DM_DEGREE,
                            motion->times[jolt.frame]));
    DM_SCRATCH(scratch);
    dm_names beyond = {0};
    for (int c = 0; c < skeleton->coordinate_count; c++)
        if (skeleton->coordinates[c].clamped && !skeleton->coordinates[c].dependent &&
            dm_motion_leaves_range(motion, skeleton, c))
            DM_TRY(dm_names_add(&beyond, &scratch, error, "%s", skeleton->coordinates[c].name));
    if (beyond.count > 0)
        DM_TRY(
            dm_names_add(warnings, arena, error,
                         "%s: the motion leaves the model's range for %s; set <clamped> to false "
                         "there, or OpenSim will cut it off",
                         path, dm_names_list(&beyond).text));
    return DM_OK;
}

dm_status dm_ik_warn_of_limits(const dm_skeleton *skeleton, const dm_ik_result *results, int count,
                               dm_names *warnings, dm_arena *arena, dm_error *error) {
    const double much = 0.2;
    DM_SCRATCH(scratch);
    dm_names resting = {0};
    for (int c = 0; c < skeleton->coordinate_count; c++) {
        double frames = 0, on_limit = 0;
        for (int i = 0; i < count; i++) {
            frames += results[i].motion.frame_count;
            on_limit += results[i].frames_on_limit[c];
        }
        if (on_limit > much * frames)
            DM_TRY(dm_names_add(&resting, &scratch, error, "%s (%.0f%% of the frames)",
                                skeleton->coordinates[c].name, 100 * on_limit / frames));
    }
    if (resting.count == 0)
        return DM_OK;
    return dm_names_add(warnings, arena, error,
                        "the model's range cuts off %s; widen it there, or check those markers",
                        dm_names_list(&resting).text);
}
