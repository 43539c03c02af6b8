/* One part of an enhancer together with the shards that it learns from. */
#ifndef DM_TRAIN_TASK_H
#define DM_TRAIN_TASK_H

#include "infer/runner.h"
#include "train/loader.h"
#include "train/optimiser.h"

typedef struct {
    dm_part *part;
    const dm_team *team;
    const dm_kernels *kernels;
    dm_binding binding;
    dm_loader training, validation;
    float *output_weights; /* [outputs]: two for the feet, and otherwise one */
    dm_pair *spares;       /* a window for each thread */
    int first_window;      /* in the pool, of the batch that is being filled */
    int first_chunk;       /* of the coming pool, that is read meanwhile */
} dm_task;

/* It has no team until the caller sets one, which then divides the validation. */
dm_status dm_task_create(dm_task *task, dm_enhancer *enhancer, int part, const dm_shard_set *set,
                         const dm_kernels *kernels, uint64_t seed, dm_arena *arena,
                         dm_error *error);

/* Up to `sequences` windows of the training pool, from `first` on. Its chores read the next pool.
 */
dm_batch dm_task_batch(dm_task *task, int first, int sequences);

/* One for this task's network, with batches of up to `sequences`. */
dm_status dm_task_optimiser(const dm_task *task, int sequences, dm_optimiser *optimiser,
                            dm_arena *arena, dm_error *error);

/* Sets the part's means and deviations, and starts its last bias at the mean output. */
dm_status dm_task_standardise(dm_task *task, dm_error *error);

/* Sets a linear part, or the shortcut of a residual one, to the least-squares solution. Each output
 * has its own weights, so weighting the outputs does not change it. */
dm_status dm_task_solve_linear(dm_task *task, dm_error *error);

typedef struct {
    double loss;  /* as in training */
    double error; /* metres: the RMS distance of the part's markers */
} dm_score;

/* On the validation windows, with the same noise each time, through the code that users run, in
 * fp32. NaN if there are none. */
dm_status dm_task_validate(dm_task *task, dm_score *score, dm_error *error);

#endif
