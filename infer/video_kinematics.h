/* One subject's video keypoints to a scaled model and joint angles. */
#ifndef DM_INFER_VIDEO_KINEMATICS_H
#define DM_INFER_VIDEO_KINEMATICS_H

#include "fitting/fit.h"
#include "infer/enhance.h"

typedef struct {
    dm_read_options read;
    dm_enhance_options enhance; /* what its person lacks comes from the metadata */
    dm_fit_options fit;
    /* Adds files to the results before they appear; or NULL. */
    dm_status (*write_more)(const char *folder, const dm_fit *fit, const json_t *summary,
                            dm_error *error);
} dm_video_options;

/* Adds the keypoint files among `inputs`, each take once. As in dm_recordings_find, `results` may
 * be NULL. */
dm_status dm_video_find_files(const dm_names *inputs, const char *results, dm_names *files,
                              dm_arena *arena, dm_error *error);

/* `inputs` are keypoint files, or folders as OpenCap and Pose2Sim lay them out. Writes what `fit`
 * does, and the enhanced markers/TRIAL.trc in the same Y-up axes as the motions. */
dm_status dm_video_kinematics(const dm_names *inputs, const char *folder,
                              const dm_enhancer *enhancer, const dm_video_options *options,
                              json_t **summary, dm_arena *arena, dm_error *error);

#endif
