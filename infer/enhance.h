/* A trial of keypoints to its anatomical markers. */
#ifndef DM_INFER_ENHANCE_H
#define DM_INFER_ENHANCE_H

#include "infer/runner.h"

/* A keypoint that is hidden for longer than this, in seconds, hides the markers that need it. */
#define DM_LONGEST_BRIDGED_GAP 0.5

typedef struct {
    dm_person person; /* both must be known */
    dm_up up;
    const dm_kernels *kernels;
} dm_enhance_options;

/* Each trial has its own options, result and warnings, but all share batches and the first's
 * kernels. A result holds the trial's points, unchanged, and then the enhancer's markers, in the
 * trial's axes and times. Points that bear a marker's name, left by an earlier enhancer, are
 * dropped. */
dm_status dm_enhance_trials(const dm_enhancer *enhancer, const dm_trial *trials, int count,
                            const dm_enhance_options *options, dm_trial *results,
                            dm_names *warnings, dm_arena *arena, dm_error *error);

static inline dm_status dm_enhance_trial(const dm_enhancer *enhancer, const dm_trial *trial,
                                         const dm_enhance_options *options, dm_trial *result,
                                         dm_names *warnings, dm_arena *arena, dm_error *error) {
    return dm_enhance_trials(enhancer, trial, 1, options, result, warnings, arena, error);
}

/* An enhancer of the standard markers lists all 43 in their order, whichever it has in its
 * networks. */
dm_status dm_enhance_list_markers(const dm_enhancer *enhancer, dm_names *markers, dm_arena *arena,
                                  dm_error *error);

#endif
