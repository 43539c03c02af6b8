/* How far enhancers' markers are from the truth, on a corpus's subjects. */
#ifndef DM_TRAIN_EVALUATION_MARKERS_H
#define DM_TRAIN_EVALUATION_MARKERS_H

#include "train/evaluation/generalisability.h"

/* Each clip is turned each of the recipe's ways, given noise, and enhanced whole, as a user's trial
 * is. All enhancers get the same noise. An error is the RMS of the markers' distances. */
dm_status dm_evaluate_markers(const dm_corpus *corpus, const dm_trial_conditions *conditions,
                              const dm_contest *contest, json_t **summary, dm_arena *arena,
                              dm_error *error);

#endif
