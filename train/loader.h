/* Streaming a split's windows in shuffled order. An epoch visits the chunks in a random order, a
 * pool of them at a time, and shuffles the windows within each pool. So memory holds only the
 * present pool and the coming one, and any pool of any epoch can be loaded without those before it.
 */
#ifndef DM_TRAIN_LOADER_H
#define DM_TRAIN_LOADER_H

#include "synth/shards.h"

typedef struct {
    dm_pair stored;
    int copy; /* of the recipe, which is made when the window is used if the shards are clean */
    dm_random random;
} dm_pooled_window;

/* The decoded chunks of one pool. */
typedef struct {
    int epoch, pool;
    int *visits;        /* [count]: a pass times the number of chunks, plus a chunk */
    int count, claimed; /* the second are read, or being read */
    dm_pair frames;
    dm_loop_error failure;
} dm_chunk_store;

typedef struct {
    const dm_shard_set *set;
    bool with_arms;  /* only windows that have them */
    bool makes_gaps; /* in clean windows, as the recipe says; the caller may set it */
    dm_random random;
    int frames;
    long windows; /* in an epoch */
    int pool_count;
    dm_pooled_window *pool;
    int pool_size;

    dm_shard_chunk *chunks;
    int chunk_count, passes, pool_chunks, ordered_epoch;
    int *order, *shuffle;
    dm_chunk_store present, coming;
    dm_codec *codecs; /* one for each thread */
} dm_loader;

/* An epoch of clean shards makes each of the recipe's copies of each window, but at most
 * `most_copies`, so it is as long as an epoch of the stored copies would be. */
dm_status dm_loader_create(dm_loader *loader, const dm_shard_set *set, dm_split split,
                           bool with_arms, int most_copies, dm_random random, dm_arena *arena,
                           dm_error *error);

dm_status dm_loader_load(dm_loader *loader, int epoch, int pool, dm_error *error);

/* The next pool can be read while this one is used. The first returns how many more chunks, from
 * `*first`, make up that `share` of it. Each must then get a call of the second, on any thread. Its
 * failure is that of the next load. */
int dm_loader_claim(dm_loader *loader, double share, int *first);
void dm_loader_read_ahead(dm_loader *loader, int thread, int chunk);

/* Window `index` of the pool, ready to learn from. `spare`, of one window, holds it if need be. */
dm_pair dm_loader_window(const dm_loader *loader, int index, dm_pair *spare);

#endif
