/* The record of a training's epochs: a JSON array that a checkpoint carries, and its CSV file. */
#ifndef DM_TRAIN_LOG_H
#define DM_TRAIN_LOG_H

#include "core/base/progress.h"
#include "train/task.h"

typedef struct {
    const char *network;
    int epoch;
    long steps;
    double seconds, learning_rate, training_loss;
    dm_score validation;
    bool kept; /* the best so far */
} dm_log_row;

/* Adds a row, reports it, and writes ENHANCER.log.csv anew. While an earlier enhancer has that
 * name, its log stays, and this goes to ENHANCER.checkpoint.log.csv. */
dm_status dm_log_add(json_t *log, const dm_log_row *row, const char *enhancer,
                     const dm_progress *progress, dm_error *error);

/* Once the enhancer is saved, makes the log its own. */
dm_status dm_log_finish(const json_t *log, const char *enhancer, dm_error *error);

/* A new object with each network's validation error, in mm, at the epoch that was kept. */
json_t *dm_log_kept_errors(const json_t *log);

#endif
