#include "train/loader.h"

#include <limits.h>
#include <omp.h>

#include "core/base/number.h"
#include "core/nn/slab.h"
#include "synth/augment.h"
#include "synth/detector.h"

/* 2048 windows of 60 frames, or 93 MB. */
enum { POOL_FRAMES = 2048 * 60 };

static dm_status list_chunks(dm_loader *loader, dm_split split, dm_arena *arena, dm_error *error) {
    size_t most = 0;
    for (int i = 0; i < loader->set->count; i++)
        if (loader->set->shards[i].split == split)
            most += (size_t)dm_shard_chunks(loader->set->shards[i].windows);
    DM_ALLOC(loader->chunks, most, arena, error);
    for (const dm_shard *shard = loader->set->shards;
         shard < loader->set->shards + loader->set->count; shard++) {
        if (shard->split != split || (loader->with_arms && shard->arm_windows == 0))
            continue;
        int count = dm_shard_chunks(shard->windows);
        if (loader->chunk_count >= INT_MAX / loader->passes - count)
            return DM_BAD_INPUT(error,
                                "%s: an epoch would have over 2^35 windows; make fewer copies",
                                loader->set->folder);
        DM_TRY(dm_shard_locate(loader->set, shard, loader->chunks + loader->chunk_count, error));
        loader->chunk_count += count;
    }
    return DM_OK;
}

static dm_status create_store(const dm_loader *loader, dm_chunk_store *store, dm_slab *slab,
                              dm_error *error) {
    int frames = loader->pool_chunks * DM_CHUNK_WINDOWS * loader->frames;
    *store = (dm_chunk_store){.epoch = -1,
                              .frames = {.points = loader->set->points, .frame_count = frames}};
    store->frames.keypoints =
        dm_slab_floats(slab, (size_t)frames * dm_pair_keypoint_values(&store->frames));
    store->frames.markers =
        dm_slab_floats(slab, (size_t)frames * dm_pair_marker_values(&store->frames));
    DM_ALLOC(store->visits, loader->pool_chunks, slab->arena, error);
    return slab->failed ? DM_NO_MEMORY(error) : DM_OK;
}

dm_status dm_loader_create(dm_loader *loader, const dm_shard_set *set, dm_split split,
                           bool with_arms, int most_copies, dm_random random, dm_arena *arena,
                           dm_error *error) {
    dm_slab slab = {.arena = arena};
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
    DM_ALLOC(loader->order, visits, arena, error);
    DM_ALLOC(loader->shuffle, loader->pool_chunks * DM_CHUNK_WINDOWS, arena, error);
    DM_ALLOC(loader->pool, loader->pool_chunks * DM_CHUNK_WINDOWS, arena, error);
    DM_ALLOC(loader->codecs, omp_get_max_threads(), arena, error);
    for (int i = 0; i < omp_get_max_threads(); i++)
        DM_TRY(dm_shard_codec_create(set, &loader->codecs[i], arena, error));
    DM_TRY(create_store(loader, &loader->present, &slab, error));
    return create_store(loader, &loader->coming, &slab, error);
}

/* Says which chunks the coming store is to hold. */
static void plan(dm_loader *loader, int epoch, int pool) {
    dm_chunk_store *store = &loader->coming;
    int total = loader->chunk_count * loader->passes;
    if (loader->ordered_epoch != epoch) {
        dm_random random =
            dm_random_named(dm_random_child(loader->random, (uint64_t)epoch), "chunks");
        dm_random_permutation(&random, loader->order, total);
        loader->ordered_epoch = epoch;
    }
    store->epoch = epoch;
    store->pool = pool;
    store->count = dm_min(loader->pool_chunks, total - pool * loader->pool_chunks);
    store->claimed = 0;
    store->failure = (dm_loop_error){0};
    for (int i = 0; i < store->count; i++)
        store->visits[i] = loader->order[(size_t)pool * loader->pool_chunks + i];
}

int dm_loader_claim(dm_loader *loader, double share, int *first) {
    dm_chunk_store *store = &loader->coming;
    *first = store->claimed;
    store->claimed = dm_max(*first, (int)ceil(fmin(share, 1) * store->count));
    return store->claimed - *first;
}

void dm_loader_read_ahead(dm_loader *loader, int thread, int chunk) {
    dm_chunk_store *store = &loader->coming;
    int length = DM_CHUNK_WINDOWS * loader->frames;
    dm_pair frames = dm_pair_slice(&store->frames, chunk * length, length);
    dm_error fault;
    if (dm_shard_read_chunk(loader->set,
                            &loader->chunks[store->visits[chunk] % loader->chunk_count],
                            &loader->codecs[thread], &frames, &fault) != DM_OK)
        dm_loop_error_keep(&store->failure, chunk, &fault);
}

static void shuffle_pool(dm_loader *loader) {
    const dm_chunk_store *store = &loader->present;
    int copies = dm_recipe_copies(&loader->set->recipe);
    dm_random of_pool = dm_random_child(dm_random_child(loader->random, (uint64_t)store->epoch),
                                        (uint64_t)store->pool);
    dm_random_permutation(&of_pool, loader->shuffle, store->count * DM_CHUNK_WINDOWS);
    for (int i = 0; i < store->count * DM_CHUNK_WINDOWS; i++) {
        int slot = loader->shuffle[i], visit = store->visits[slot / DM_CHUNK_WINDOWS],
            place = slot % DM_CHUNK_WINDOWS;
        const dm_shard_chunk *chunk = &loader->chunks[visit % loader->chunk_count];
        dm_pair window = dm_pair_slice(&store->frames, slot * loader->frames, loader->frames);
        if (place >= chunk->windows || (loader->with_arms && !dm_pair_has_arms(&window)))
            continue;
        window.person = (dm_person){.height = chunk->heights[place], .mass = chunk->masses[place]};
        window.as_video = chunk->as_video[place];
        /* Each window starts at another copy, so that a chunk's visit has a mix of them. */
        int pass = visit / loader->chunk_count,
            start = visit % loader->chunk_count % copies * DM_CHUNK_WINDOWS + place;
        loader->pool[loader->pool_size++] = (dm_pooled_window){
            window, (start + pass) % copies, dm_random_child(of_pool, (uint64_t)slot)};
    }
}

dm_status dm_loader_load(dm_loader *loader, int epoch, int pool, dm_error *error) {
    int first;
    if (loader->coming.epoch != epoch || loader->coming.pool != pool)
        plan(loader, epoch, pool);
    int count = dm_loader_claim(loader, 1, &first);
#pragma omp parallel for schedule(dynamic) if (count > 1)
    for (int i = 0; i < count; i++)
        dm_loader_read_ahead(loader, omp_get_thread_num(), first + i);
    loader->pool_size = 0;
    DM_TRY(dm_loop_error_finish(&loader->coming.failure, error));
    dm_chunk_store spent = loader->present;
    loader->present = loader->coming;
    loader->coming = spent;
    shuffle_pool(loader);
    plan(loader, epoch + (pool + 1) / loader->pool_count, (pool + 1) % loader->pool_count);
    return DM_OK;
}

dm_pair dm_loader_window(const dm_loader *loader, int index, dm_pair *spare) {
    const dm_pooled_window *window = &loader->pool[index];
    if (!loader->set->recipe.clean)
        return window->stored;
    dm_pair_augment(&window->stored, &loader->set->recipe, window->copy, window->random, spare);
    dm_random gaps = dm_random_named(window->random, "gaps");
    if (loader->makes_gaps && dm_random_happens(&gaps, loader->set->recipe.variety.missing))
        dm_detector_add_gaps(spare, loader->set->recipe.rate, &gaps);
    return *spare;
}
