/* A tracker's frames to the files that the offline commands write, as they come. */
#ifndef DM_LIVE_RECORD_H
#define DM_LIVE_RECORD_H

#include "formats/text/spool.h"
#include "live/live.h"

typedef struct {
    const dm_live *live;
    dm_spool spools[DM_TRACKED_PARTS]; /* without a path for a part that has no file */
    double *rows[DM_TRACKED_PARTS];    /* the last that were known, each with room for `valid` */
    int frame_count, first_frame;
    double *waiting; /* the times before the first pose */
    int waiting_count;
    bool has_pose;
    dm_arena *arena;
} dm_recorder;

/* `folder` is being staged, and `name` is the trial's. */
dm_status dm_recorder_begin(dm_recorder *recorder, const dm_live *live, const char *folder,
                            const char *name, dm_arena *arena, dm_error *error);

/* OpenSim takes no NaN, so a frame without the subject repeats the nearest earlier values, or the
 * first pose. */
dm_status dm_recorder_add(dm_recorder *recorder, dm_error *error);

dm_status dm_recorder_finish(dm_recorder *recorder, dm_error *error);

/* The same results as a line of tab-separated text, and that line's titles. */
void dm_live_add_titles(dm_buffer *out, const dm_live *live);
void dm_live_add_line(dm_buffer *out, const dm_live *live);

#endif
