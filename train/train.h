/* Shards to an enhancer. */
#ifndef DM_TRAIN_TRAIN_H
#define DM_TRAIN_TRAIN_H

#include "core/base/progress.h"
#include "core/base/team.h"
#include "core/nn/kernels.h"
#include "train/settings.h"

typedef struct {
    dm_train_settings settings;
    const dm_kernels *kernels;
    bool resume;               /* from ENHANCER.checkpoint, or from the start if there is none */
    double checkpoint_seconds; /* between checkpoints; each epoch also ends with one */
    const dm_team *team;
    const dm_progress *progress;
} dm_train_options;

/* Trains the enhancer's networks one after the other. Beside the enhancer it writes
 * ENHANCER.log.csv and, until it is done, ENHANCER.checkpoint. Only a team's leader writes, and
 * gets a summary. */
dm_status dm_train(const char *shards, const char *enhancer, const dm_train_options *options,
                   json_t **summary, dm_arena *arena, dm_error *error);

#endif
