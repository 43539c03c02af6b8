/* Keypoints with known markers, put through each enhancer, scaling and inverse kinematics. This is
 * the common part of the two tasks of Falisse et al. (2024), section II-C. */
#ifndef DM_TRAIN_EVALUATION_STUDY_H
#define DM_TRAIN_EVALUATION_STUDY_H

#include "core/base/progress.h"
#include "infer/enhance.h"
#include "synth/points.h"

enum { DM_MOST_CONDITIONS = 3 };

/* The trials of one body, Y up. The keypoints of each condition have the markers' times and axes.
 */
typedef struct {
    const char *subject, *dataset;
    dm_person person;
    int count;
    dm_trial *markers, *keypoints[DM_MOST_CONDITIONS];
    const char **activities; /* NULL to have them told from the motion */
} dm_bout;

typedef struct {
    const dm_point_set *points;
    const char *keypoint_file, *marker_file; /* that the points came from; or NULL */
    const dm_enhancer *enhancers;
    int enhancer_count;
    const dm_kernels *kernels;
    const dm_progress *progress;
} dm_contest;

typedef struct {
    const char *conditions[DM_MOST_CONDITIONS];
    int condition_count;
    bool first_is_exact; /* so only the keypoints alone are tried in it */
    int subject_count;
    /* It is called twice for each subject, and must give the same. */
    dm_status (*load)(const void *context, int subject, dm_bout **bouts, int *count,
                      dm_arena *arena, dm_error *error);
    const void *context;
} dm_study;

/* Sets `tables` to one for each condition, raw and with each enhancer's constant offsets removed.
 * An offset is a marker's mean error over all subjects, as a share of the height, in the axes
 * that the enhancer's own markers give its segment. */
dm_status dm_study_run(const dm_study *study, const dm_contest *contest, json_t **tables,
                       dm_arena *arena, dm_error *error);

#endif
