/* One step of training: the loss, gradient clipping, and Adam or Muon.
 *
 * The batch is divided among a team's members, and each share among lanes, one for each thread. A
 * lane prepares its sequences and runs them forwards and backwards alone, into a gradient of its
 * own. Only the sum of those, the update and the packing of the new weights wait for each other. */
#ifndef DM_TRAIN_OPTIMISER_H
#define DM_TRAIN_OPTIMISER_H

#include "core/base/team.h"
#include "core/nn/pass.h"
#include "train/loss.h"

/* Where a sequence's first step goes; each later step lies a stride further. */
typedef struct {
    float *inputs, *targets;
    size_t input_stride, target_stride;
} dm_batch_slot;

/* Its functions are called on many threads. */
typedef struct {
    int sequences;
    void (*fill)(void *context, int lane, int sequence, dm_batch_slot slot);
    void *context;
    int chores; /* other work, which the threads that are first done with their lanes take up */
    void (*do_chore)(void *context, int thread, int chore);
} dm_batch;

typedef struct {
    dm_pass pass;
    float *targets, *gradient;
    double loss;
} dm_lane;

typedef struct {
    const dm_kernels *kernels;
    dm_loss loss;
    int frames, most_sequences;
    const dm_team *team;
    bool muon; /* the layers' matrices move along their orthogonalised momentum */
} dm_optimiser_options;

typedef struct {
    dm_network *network;
    dm_packed_network packed;
    dm_optimiser_options options;
    int lane_count;
    dm_lane *lanes;
    float *gradient;        /* [parameter_count], of the last step, before clipping */
    float *mean, *variance; /* [parameter_count], Adam's moments */
    double *squares;        /* of the gradient, for each block of parameters */
    float *muon_work;       /* [4 * parameter_count] */
    long steps;
} dm_optimiser;

dm_status dm_optimiser_create(dm_optimiser *optimiser, dm_network *network,
                              dm_optimiser_options options, dm_arena *arena, dm_error *error);

typedef struct {
    double loss, gradient_norm;
} dm_step_result;

/* The gradient is shortened to `clip` if it is longer. One that is not finite changes nothing. */
dm_step_result dm_optimiser_step(dm_optimiser *optimiser, const dm_batch *batch,
                                 double learning_rate, double clip);

#endif
