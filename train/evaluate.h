/* How far enhancers' markers are from the truth, on a corpus's subjects. */
#ifndef DM_TRAIN_EVALUATE_H
#define DM_TRAIN_EVALUATE_H

#include "core/base/progress.h"
#include "infer/enhance.h"
#include "synth/pairs.h"

typedef struct {
    dm_split split;   /* DM_SPLIT_COUNT for every subject */
    dm_recipe recipe; /* its rate, rotations, noise and seed; subjects keep their size */
    const dm_kernels *kernels;
    const dm_progress *progress;
} dm_evaluate_options;

/* Each clip is turned each of the recipe's ways, given noise, and enhanced whole, as a user's trial
 * is. All enhancers get the same noise. An error is the RMS of the markers' distances. */
dm_status dm_evaluate(const char *corpus, const dm_enhancer *enhancers, int count,
                      const dm_evaluate_options *options, json_t **summary, dm_arena *arena,
                      dm_error *error);

#endif
