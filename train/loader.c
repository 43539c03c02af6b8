#include "train/loader.h"

#include <limits.h>

#include "core/base/number.h"

/* 2048 windows of 60 frames, or 93 MB. */
enum { POOL_FRAMES = 2048 * 60 };

struct dm_chunk_place {
    int shard, chunk;
};

static dm_status list_chunks(dm_loader *loader, dm_split split, dm_arena *arena, dm_error *error) {
    for (int s = 0; s < loader->set->count; s++) {
        const dm_shard *shard = &loader->set->shards[s];
        if (shard->split != split || (loader->with_arms && shard->arm_windows == 0))
            continue;
        for (int chunk = 0; chunk < dm_shard_chunks(shard->windows); chunk++) {
            if (loader->chunk_count >= INT_MAX / loader->passes - 1)
                return DM_BAD_INPUT(error,
                                    "%s: an epoch would have over 2^35 windows; make fewer copies",
                                    loader->set->folder);
            DM_GROW(loader->chunks, loader->chunk_count + 1, arena, error);
            loader->chunks[loader->chunk_count++] = (struct dm_chunk_place){s, chunk};
        }
    }
    return DM_OK;
}

dm_status dm_loader_create(dm_loader *loader, const dm_shard_set *set, dm_split split,
                           bool with_arms, int most_copies, dm_random random, dm_arena *arena,
                           dm_error *error) {
    *loader = (dm_loader){
        .set = set,
        .with_arms = with_arms,
        .random = random,
        .frames = dm_recipe_frames(&set->recipe),
        .passes = set->recipe.clean ? dm_min(dm_recipe_copies(&set->recipe), most_copies) : 1,
        .ordered_epoch = -1};
    loader->windows = dm_shard_set_windows(set, split, with_arms) * loader->passes;
    DM_TRY(list_chunks(loader, split, arena, error));
    int visits = loader->chunk_count * loader->passes;
    loader->pool_chunks =
        dm_max(dm_min(POOL_FRAMES / (DM_CHUNK_WINDOWS * loader->frames), visits), 1);
    loader->pool_count = (int)(((long)visits + loader->pool_chunks - 1) / loader->pool_chunks);
    int capacity = loader->pool_chunks * DM_CHUNK_WINDOWS;
    DM_ALLOC(loader->order, visits, arena, error);
    DM_ALLOC(loader->counts, loader->pool_chunks, arena, error);
    DM_ALLOC(loader->shuffle, capacity, arena, error);
    DM_ALLOC(loader->loaded, capacity, arena, error);
    DM_ALLOC(loader->pool, capacity, arena, error);
    return dm_pair_create(&loader->storage, capacity * loader->frames, arena, error);
}

static dm_status read_chunks(dm_loader *loader, const int *visits, int count, dm_error *error) {
    dm_loop_error failure = {0};
#pragma omp parallel for schedule(dynamic)
    for (int i = 0; i < count; i++) {
        const struct dm_chunk_place *place = &loader->chunks[visits[i] % loader->chunk_count];
        int first = i * DM_CHUNK_WINDOWS;
        dm_pair frames = dm_pair_slice(&loader->storage, first * loader->frames,
                                       DM_CHUNK_WINDOWS * loader->frames);
        dm_error fault;
        if (dm_shard_read_chunk(loader->set, &loader->set->shards[place->shard], place->chunk,
                                &frames, loader->loaded + first, &loader->counts[i],
                                &fault) != DM_OK)
            dm_loop_error_keep(&failure, i, &fault);
    }
    return dm_loop_error_finish(&failure, error);
}

dm_status dm_loader_load(dm_loader *loader, int epoch, int pool, dm_error *error) {
    dm_random of_epoch = dm_random_child(loader->random, (uint64_t)epoch);
    int total = loader->chunk_count * loader->passes,
        copies = dm_recipe_copies(&loader->set->recipe);
    if (loader->ordered_epoch != epoch) {
        dm_random random = dm_random_named(of_epoch, "chunks");
        dm_random_permutation(&random, loader->order, total);
        loader->ordered_epoch = epoch;
    }
    const int *visits = loader->order + (size_t)pool * loader->pool_chunks;
    int count = dm_min(loader->pool_chunks, total - pool * loader->pool_chunks);
    loader->pool_size = 0;
    DM_TRY(read_chunks(loader, visits, count, error));
    dm_random of_pool = dm_random_child(of_epoch, (uint64_t)pool);
    dm_random_permutation(&of_pool, loader->shuffle, count * DM_CHUNK_WINDOWS);
    for (int i = 0; i < count * DM_CHUNK_WINDOWS; i++) {
        int slot = loader->shuffle[i], chunk = slot / DM_CHUNK_WINDOWS,
            place = slot % DM_CHUNK_WINDOWS;
        if (place >= loader->counts[chunk] ||
            (loader->with_arms && !dm_pair_has_arms(&loader->loaded[slot])))
            continue;
        /* Each window starts at another copy, so that a chunk's visit has a mix of them. */
        int pass = visits[chunk] / loader->chunk_count;
        int start = visits[chunk] % loader->chunk_count % copies * DM_CHUNK_WINDOWS + place;
        loader->pool[loader->pool_size++] =
            (dm_pooled_window){loader->loaded[slot], (start + pass) % copies,
                               dm_random_child(of_pool, (uint64_t)slot)};
    }
    return DM_OK;
}

dm_pair dm_loader_window(const dm_loader *loader, int index, dm_pair *spare) {
    const dm_pooled_window *window = &loader->pool[index];
    if (!loader->set->recipe.clean)
        return window->stored;
    dm_pair_augment(&window->stored, &loader->set->recipe, window->copy, window->random, spare);
    return *spare;
}
