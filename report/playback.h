/* One trial as assets/player.js shows it: a scene in 3D, and plots over time. */
#ifndef DM_REPORT_PLAYBACK_H
#define DM_REPORT_PLAYBACK_H

#include "fitting/ik/track.h"
#include "fitting/loads/analysis.h"
#include "fitting/observation.h"
#include "formats/text/json.h"

/* The last three may be NULL. */
typedef struct {
    const char *name;
    const dm_skeleton *skeleton;
    const dm_motion *motion;
    const dm_observation *observation;
    const dm_ik_result *result;  /* of that observation */
    const dm_analysis *analysis; /* in the motion's frames */
} dm_playback;

/* Appends it to `trials`. A long page keeps fewer of its frames, so `page_frames` is the number in
 * all of its trials. */
dm_status dm_playback_add(const dm_playback *playback, double page_frames, json_t *trials,
                          dm_error *error);

/* Adds plots to the last of them, from values[frame_count][names->count]. */
dm_status dm_playback_add_plots(json_t *trials, const char *title, const dm_names *names,
                                const char *unit, const double *values, int frame_count,
                                dm_error *error);

#endif
