/* Inverse kinematics over a whole trial. */
#ifndef DM_FITTING_IK_TRACK_H
#define DM_FITTING_IK_TRACK_H

#include "core/skeleton/motion.h"
#include "fitting/ik/solver.h"
#include "fitting/observation.h"

/* Errors are in metres, and cover the measured markers that have a weight. */
typedef struct {
    dm_motion motion;
    double *frame_errors;  /* [frame_count], RMS; NaN where the frame was not solved */
    int *frame_markers;    /* [frame_count], how many were seen */
    double *marker_errors; /* [marker_count], RMS; NaN for one that was never used */
    double mean_error;     /* of frame_errors */
    double largest_error;  /* of any marker in any frame */
    double weighted_error; /* the mean over frames of the weighted RMS, which IK minimises */
    int *frames_on_limit;  /* [coordinate_count], before any filter */
    int mended_count;      /* angles that dm_mend_jolts replaced */
    int measured_count;    /* frames that have an error */
    int solved_count;      /* frames; the others have too few markers, and are interpolated */
} dm_ik_result;

dm_status dm_ik_track(const dm_skeleton *skeleton, const dm_ik_goals *goals,
                      const dm_observation *observation, dm_ik_result *result, dm_arena *arena,
                      dm_error *error);

/* Its two steps. The second sets the errors, and may use other markers on the same bodies. */
dm_status dm_ik_find_motion(const dm_skeleton *skeleton, const dm_ik_goals *goals,
                            const dm_observation *observation, dm_ik_result *result,
                            dm_arena *arena, dm_error *error);
dm_status dm_ik_measure(const dm_skeleton *skeleton, const dm_ik_goals *goals,
                        const dm_observation *observation, dm_ik_result *result, dm_arena *arena,
                        dm_error *error);

#endif
