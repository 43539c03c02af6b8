/* A tracker's last frame as assets/pages/live.js shows it. The tracker's thread only copies its
 * results, and never waits; another thread makes the scene of them. */
#ifndef DM_REPORT_VIEW_H
#define DM_REPORT_VIEW_H

#include <stdatomic.h>

#include "live/live.h"
#include "report/figure.h"

typedef struct {
    const dm_live *live;
    dm_buffer page;
    dm_stick_figure figure;
    dm_kinematics kinematics;
    dm_route route;
    int muscle_count;
    atomic_flag is_busy; /* guards `latest` */
    double *latest[DM_TRACKED_PARTS], *shown[DM_TRACKED_PARTS];
} dm_live_view;

/* `name` is the trial's. */
dm_status dm_live_view_create(dm_live_view *view, const dm_live *live, const char *name,
                              dm_arena *arena, dm_error *error);

/* For the tracker's thread. It passes over a frame while the other is copying. */
void dm_live_view_publish(dm_live_view *view);

/* For one other thread: adds the frame as JSON. */
void dm_live_view_add_frame(dm_live_view *view, dm_buffer *out);

#endif
