/* One frame of points and plates to all that is known of the subject in it. */
#ifndef DM_LIVE_LIVE_H
#define DM_LIVE_LIVE_H

#include "densemark/densemark.h"
#include "fitting/tracking/bearing.h"
#include "live/clock.h"
#include "live/roles.h"
#include "live/video.h"

enum { DM_TRACKED_PARTS = DM_TRACKED_COUNTS + 1 };
enum { DM_STATUS_TIME, DM_STATUS_STATE, DM_STATUS_ERROR, DM_STATUS_VALID };

/* All that it points to must outlive the tracker. */
typedef struct {
    const dm_skeleton *skeleton;
    const dm_musculature *musculature; /* or NULL */
    const dm_ik_goals *goals;
    dm_names names;              /* of each frame's first points */
    const dm_enhancer *enhancer; /* that those go through; or NULL */
    dm_person person;            /* for the enhancer */
    int plate_count;
    double bandwidth, rate; /* Hz; zero for the usual one, and to learn it from the frames */
} dm_live_setup;

typedef struct {
    dm_names names;
    double *values;
} dm_live_part;

/* One thread's workspace, which must not be moved. Nothing allocates once it is made. */
typedef struct {
    dm_live_setup setup;
    dm_frame_clock clock;
    dm_live_video video;
    dm_roles roles;
    dm_follower follower;
    dm_bearing bearing;
    int *markers, marker_count; /* the skeleton's that are among the results */
    double found;               /* the time at which the subject was last found */
    dm_live_part parts[DM_TRACKED_PARTS];
} dm_live;

dm_status dm_live_create(dm_live *live, const dm_live_setup *setup, dm_arena *arena,
                         dm_error *error);

/* As dm_tracker_step. */
dm_tracker_state dm_live_step(dm_live *live, double time, const dm_vec3 *points, int count,
                              const dm_applied *plates);

/* Counts a frame that could not even be read. The tracker may still be all zeros. */
void dm_live_skip(dm_live *live);

static inline double dm_live_status(const dm_live *live, int index) {
    return live->parts[DM_TRACKED_STATUS].values[index];
}

#endif
