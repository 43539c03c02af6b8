#include "live/video.h"

#include <string.h>

#include "core/skeleton/builtin.h"
#include "infer/enhance.h"
#include "infer/keypoints.h"
#include "live/roles.h"

dm_status dm_live_video_create(dm_live_video *video, const dm_enhancer *enhancer,
                               const dm_names *keypoints, dm_person person, dm_arena *arena,
                               dm_error *error) {
    *video = (dm_live_video){.rate = enhancer->rate, .time = -INFINITY};
    DM_TRY(dm_stream_create(&video->stream, enhancer, keypoints, person, arena, error));
    DM_ALLOC(video->keypoints, keypoints->count, arena, error);
    DM_ALLOC(video->markers, video->stream.markers.count, arena, error);
    return DM_OK;
}

/* Slow frames are cut into whole steps along straight lines, and fast ones are thinned. */
bool dm_live_video_step(dm_live_video *video, double time, const dm_vec3 *keypoints) {
    const double soonest = 0.7; /* of the enhancer's period */
    double seconds = time - video->time;
    bool is_afresh = seconds > DM_LONGEST_BRIDGED_GAP;
    if (video->rate > 0 && seconds * video->rate < soonest)
        return false;
    if (is_afresh)
        dm_stream_restart(&video->stream);
    int steps = is_afresh ? 1 : (int)fmax(round(seconds * video->rate), 1),
        count = video->stream.frame.names.count;
    for (int step = 1; step <= steps; step++) {
        for (int i = 0; i < count; i++) {
            dm_vec3 before = video->keypoints[i], now = dm_live_point(keypoints[i]);
            video->stream.frame.positions[i] =
                step < steps && dm_is_seen(before)
                    ? dm_add_times(before, (double)step / steps, dm_sub(now, before))
                    : now;
        }
        dm_stream_step(&video->stream, video->markers);
    }
    memcpy(video->keypoints, video->stream.frame.positions, (size_t)count * sizeof *keypoints);
    video->time = time;
    return true;
}

dm_status dm_live_needs_enhancer(const dm_skeleton *skeleton, const dm_names *names, bool *needs,
                                 dm_error *error) {
    static const char *const JOINTS[] = {"RShoulder", "LShoulder", "RHip",
                                         "LHip",      "RKnee",     "LKnee"};
    DM_SCRATCH(scratch);
    const dm_trial labels = {.names = *names};
    dm_names anatomical = {0};
    int modelled = 0, given = 0, named = 0;
    DM_TRY(dm_builtin_marker_names(DM_KEYPOINT_COUNT, DM_ANATOMICAL_COUNT, &anatomical, &scratch,
                                   error));
    for (int m = 0; m < anatomical.count; m++) {
        modelled += dm_skeleton_find_marker(skeleton, anatomical.items[m]) != DM_NONE;
        given += dm_trial_find(&labels, anatomical.items[m]) >= 0;
    }
    for (int i = 0; i < names->count; i++)
        named += dm_skeleton_find_marker(skeleton, names->items[i]) != DM_NONE;
    *needs = given == 0 && (modelled > 0 || named < DM_COUNT(JOINTS));
    for (int i = 0; i < DM_COUNT(JOINTS); i++)
        *needs = *needs && dm_keypoint_find(&labels, JOINTS[i]).column >= 0;
    return DM_OK;
}
