/* A recorded trial and its plates, made ready to be tracked. */
#ifndef DM_LIVE_REPLAY_H
#define DM_LIVE_REPLAY_H

#include "fitting/recordings.h"
#include "live/live.h"

typedef struct {
    dm_read_options read;
    dm_up_choice up;
    const char *forces; /* a file; "none"; or NULL to look for the trial's */
    bool are_keypoints; /* which go through an enhancer, whatever their names */
} dm_replay_options;

typedef struct {
    dm_trial trial; /* with Y up */
    dm_up turned_from;
    bool are_keypoints;
    int plate_count;
    dm_applied *plates; /* [frame_count][plate_count] */
    dm_names files;     /* that were read */
} dm_replay;

dm_status dm_replay_read(dm_replay *replay, const char *path, const dm_skeleton *skeleton,
                         const dm_ik_goals *goals, const dm_replay_options *options,
                         dm_names *warnings, dm_arena *arena, dm_error *error);

#endif
