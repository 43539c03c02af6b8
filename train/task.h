/* One part of an enhancer together with the shards that it learns from. */
#ifndef DM_TRAIN_TASK_H
#define DM_TRAIN_TASK_H

#include "infer/runner.h"
#include "train/loader.h"
#include "train/optimiser.h"
#include "train/settings.h"

typedef struct {
    dm_part *part;
    const dm_team *team;
    const dm_kernels *kernels;
    dm_binding binding;
    dm_loader training, validation;
    const dm_train_settings *settings;
    dm_loss loss;    /* its weights are two for the feet, and otherwise one */
    dm_pair *spares; /* these two for each thread: a window, and its features' work */
    float **work;
    int first_window; /* in the pool, of the batch that is being filled */
    int first_chunk;  /* of the coming pool, that is read meanwhile */
} dm_task;

/* It has no team until the caller sets one, which then divides the validation. */
dm_status dm_task_create(dm_task *task, dm_enhancer *enhancer, int part, const dm_shard_set *set,
                         const dm_kernels *kernels, const dm_train_settings *settings,
                         dm_arena *arena, dm_error *error);

/* Up to `sequences` windows of the training pool, from `first` on. Its chores read the next pool.
 */
dm_batch dm_task_batch(dm_task *task, int first, int sequences);

/* One for this task's network, with batches of up to `sequences`. */
dm_status dm_task_optimiser(const dm_task *task, int sequences, dm_optimiser *optimiser,
                            dm_arena *arena, dm_error *error);

/* Fills a slot with a window of the training pool, counted from `first_window`. */
void dm_task_fill(void *task, int thread, int window, dm_batch_slot slot);

typedef struct {
    double loss;  /* the weighted squares alone, in heights */
    double error; /* metres: the RMS distance of the part's markers */
} dm_score;

/* On the validation windows, with the same noise each time, through the code that users run, in
 * fp32. NaN if there are none. */
dm_status dm_task_validate(dm_task *task, dm_score *score, dm_error *error);

#endif
