#include "core/skeleton/trajectory.h"

#include <string.h>

#include "core/base/derivatives.h"
#include "core/base/number.h"
#include "core/base/smoothing.h"

static void join_turns(const dm_skeleton *skeleton, dm_motion *motion) {
    for (int c = 0; c < skeleton->coordinate_count; c++)
        for (int frame = 1;
             frame < motion->frame_count && skeleton->coordinates[c].type == DM_ROTATIONAL;
             frame++) {
            double *angle = dm_motion_pose(motion, frame) + c;
            *angle = dm_nearest_turn(*angle, dm_motion_pose(motion, frame - 1)[c]);
        }
}

/* The filter continues a signal by its point reflection. So must the spline, to end as OpenSim's.
 */
static dm_status reflect_ends(dm_signal *signal, double rate, dm_arena *arena, dm_error *error) {
    enum { SETTLING_FRAMES = 20 };
    int last = signal->frame_count - 1, margin = dm_min(SETTLING_FRAMES, last);
    ptrdiff_t size = signal->channel_count;
    double *times, *values;
    DM_ALLOC(times, last + 1 + 2 * margin, arena, error);
    DM_ALLOC(values, (last + 1 + 2 * margin) * size, arena, error);
    for (int frame = -margin; frame <= last + margin; frame++) {
        int pivot = dm_min(dm_max(frame, 0), last), image = 2 * pivot - frame;
        times[margin + frame] = signal->times[0] + frame / rate;
        for (ptrdiff_t c = 0; c < size; c++)
            values[(margin + frame) * size + c] =
                2 * signal->values[pivot * size + c] - signal->values[image * size + c];
    }
    *signal = (dm_signal){last + 1 + 2 * margin, signal->channel_count, times, values};
    return DM_OK;
}

/* The filter needs an even clock, so uneven frames go to one and back. */
static dm_status filter_and_differentiate(dm_trajectory *movement, const dm_skeleton *skeleton,
                                          dm_error *error) {
    DM_SCRATCH(scratch);
    const dm_motion *motion = &movement->motion;
    dm_signal given = {motion->frame_count, motion->coordinate_count, NULL, motion->poses}, even;
    double *results[3] = {motion->poses, movement->speeds, movement->accelerations}, *found[3];
    DM_TRY(dm_signal_clock(motion->times, motion->frame_count, motion->rate, &given.times, &scratch,
                           error));
    DM_TRY(dm_signal_resample(&given, motion->rate, motion->rate, 0, &even, &scratch, error));
    DM_TRY(dm_signal_lowpass_as_opensim(&even, motion->rate, movement->cutoff, error));
    DM_TRY(reflect_ends(&even, motion->rate, &scratch, error));
    for (ptrdiff_t frame = 0; frame < even.frame_count; frame++)
        dm_skeleton_apply_couplings(skeleton, even.values + frame * even.channel_count);
    found[0] = even.values;
    for (int order = 1; order < 3; order++)
        DM_ALLOC(found[order], (size_t)even.frame_count * (size_t)even.channel_count, &scratch,
                 error);
    DM_TRY(dm_signal_derivatives(&even, found[1], found[2], error));
    for (int order = 0; order < 3; order++) {
        even.values = found[order];
        given.values = results[order];
        dm_signal_interpolate(&even, &given);
    }
    return DM_OK;
}

static dm_status smooth_and_differentiate(dm_trajectory *movement, const dm_skeleton *skeleton,
                                          dm_error *error) {
    DM_SCRATCH(scratch);
    const dm_motion *motion = &movement->motion;
    dm_signal signal = {motion->frame_count, motion->coordinate_count, NULL, motion->poses};
    DM_TRY(dm_signal_clock(motion->times, motion->frame_count, motion->rate, &signal.times,
                           &scratch, error));
    if (movement->cutoff > 0) {
        DM_TRY(dm_signal_smooth(&signal, movement->cutoff, error));
        for (int frame = 0; frame < motion->frame_count; frame++)
            dm_skeleton_apply_couplings(skeleton, dm_motion_pose(motion, frame));
    }
    return dm_signal_derivatives(&signal, movement->speeds, movement->accelerations, error);
}

dm_status dm_trajectory_create(dm_trajectory *movement, const dm_skeleton *skeleton,
                               const dm_motion *motion, const char *path, dm_filter filter,
                               dm_arena *arena, dm_error *error) {
    if (motion->frame_count < DM_FEWEST_FRAMES)
        return DM_BAD_INPUT(
            error, "%s: accelerations need %d frames, and there are %d; give a longer motion", path,
            DM_FEWEST_FRAMES, motion->frame_count);
    size_t count = (size_t)motion->frame_count * (size_t)motion->coordinate_count;
    *movement = (dm_trajectory){.path = path, .motion = *motion, .cutoff = filter.cutoff};
    DM_ALLOC(movement->motion.poses, count, arena, error);
    DM_ALLOC(movement->speeds, count, arena, error);
    DM_ALLOC(movement->accelerations, count, arena, error);
    memcpy(movement->motion.poses, motion->poses, count * sizeof *motion->poses);
    join_turns(skeleton, &movement->motion);
    dm_status status = filter.as_opensim && filter.cutoff > 0
                           ? filter_and_differentiate(movement, skeleton, error)
                           : smooth_and_differentiate(movement, skeleton, error);
    if (status != DM_OK)
        dm_error_prefix(error, "%s", path);
    return status;
}
