/* Streaming a split's windows in shuffled order. An epoch visits the chunks in a random order, a
 * pool of them at a time, and shuffles the windows within each pool. So memory is one pool's, and
 * any pool of any epoch can be loaded without those before it. */
#ifndef DM_TRAIN_LOADER_H
#define DM_TRAIN_LOADER_H

#include "synth/shards.h"

typedef struct {
    dm_pair stored;
    int copy; /* of the recipe, which is made when the window is used if the shards are clean */
    dm_random random;
} dm_pooled_window;

typedef struct {
    const dm_shard_set *set;
    bool with_arms; /* only windows that have them */
    dm_random random;
    int frames;
    long windows; /* in an epoch */
    int pool_count;
    dm_pooled_window *pool;
    int pool_size;

    struct dm_chunk_place *chunks;
    int chunk_count, passes, pool_chunks, ordered_epoch;
    int *order, *shuffle, *counts;
    dm_pair storage, *loaded;
} dm_loader;

/* An epoch of clean shards makes each of the recipe's copies of each window, but at most
 * `most_copies`, so it is as long as an epoch of the stored copies would be. */
dm_status dm_loader_create(dm_loader *loader, const dm_shard_set *set, dm_split split,
                           bool with_arms, int most_copies, dm_random random, dm_arena *arena,
                           dm_error *error);

dm_status dm_loader_load(dm_loader *loader, int epoch, int pool, dm_error *error);

/* Window `index` of the pool, ready to learn from. `spare`, of one window, holds it if need be. */
dm_pair dm_loader_window(const dm_loader *loader, int index, dm_pair *spare);

#endif
