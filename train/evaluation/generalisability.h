/* The paper's generalizability task: synthetic keypoints of a corpus's subjects, as they were
 * recorded, without noise, with white noise, and as a pose estimator would see them. */
#ifndef DM_TRAIN_EVALUATION_GENERALISABILITY_H
#define DM_TRAIN_EVALUATION_GENERALISABILITY_H

#include "synth/pairs.h"
#include "train/evaluation/study.h"

typedef struct {
    dm_split split;   /* DM_SPLIT_COUNT for every subject */
    dm_recipe recipe; /* its rate, noise and seed; for the marker errors also its rotations */
    double missing;   /* the share of the noisy keypoints that is hidden, in runs of up to 0.5 s */
    bool without_feet;
} dm_trial_conditions;

/* Keeps only the corpus's entries of that split. Fails if there are none. */
dm_status dm_corpus_keep_split(dm_corpus *corpus, dm_split split, dm_error *error);

/* Hides what the conditions say. */
void dm_conditions_hide(const dm_trial_conditions *conditions, dm_random random, dm_pair *pair);

dm_status dm_evaluate_generalisability(const dm_corpus *corpus,
                                       const dm_trial_conditions *conditions,
                                       const dm_contest *contest, json_t **tables, dm_arena *arena,
                                       dm_error *error);

#endif
