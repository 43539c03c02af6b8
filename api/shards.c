#include "synth/shards.h"

#include <string.h>

#include "api/handles.h"
#include "synth/augment.h"

struct dm_shards {
    dm_arena arena;
    dm_shard_set set;
    dm_shard_chunk *chunks;
    int64_t *starts; /* [chunk_count + 1]: the windows before each */
    int chunk_count, loaded;
    dm_codec codec;
    dm_pair stored, copy; /* the loaded chunk, and room for a window */
};

static dm_status list_chunks(dm_shards *s, dm_split split, dm_arena *arena, dm_error *error) {
    for (const dm_shard *shard = s->set.shards; shard < s->set.shards + s->set.count; shard++)
        if (shard->split == split) {
            DM_GROW(s->chunks, (size_t)s->chunk_count + (size_t)dm_shard_chunks(shard->windows),
                    arena, error);
            DM_TRY(dm_shard_locate(&s->set, shard, s->chunks + s->chunk_count, error));
            s->chunk_count += dm_shard_chunks(shard->windows);
        }
    DM_ALLOC(s->starts, s->chunk_count + 1, arena, error);
    for (int i = 0; i < s->chunk_count; i++)
        s->starts[i + 1] = s->starts[i] + s->chunks[i].windows;
    return DM_OK;
}

dm_status dm_shards_open(const char *folder, const char *split, dm_shards **shards,
                         dm_error *error) {
    DM_SCRATCH(arena);
    dm_shards *s;
    *shards = NULL;
    if (dm_split_parse(split) == DM_NO_SPLIT)
        return DM_BAD_ARGUMENT(error, "%s: the split is train, validation or test, not \"%s\"",
                               folder, split);
    DM_ALLOC(s, 1, &arena, error);
    DM_TRY(dm_format(&folder, &arena, error, "%s", folder));
    DM_TRY(dm_shard_set_open(folder, &s->set, &arena, error));
    DM_TRY(list_chunks(s, dm_split_parse(split), &arena, error));
    DM_TRY(dm_shard_codec_create(&s->set, &s->codec, &arena, error));
    DM_TRY(dm_pair_create(&s->stored, s->set.points, DM_CHUNK_WINDOWS * dm_shards_frame_count(s),
                          &arena, error));
    DM_TRY(dm_pair_create(&s->copy, s->set.points, dm_shards_frame_count(s), &arena, error));
    s->loaded = DM_NONE;
    dm_arena_adopt(&s->arena, &arena);
    *shards = s;
    return DM_OK;
}

void dm_shards_free(dm_shards *shards) {
    dm_handle_free(shards);
}

static int copies(const dm_shards *shards) {
    return shards->set.recipe.clean ? dm_recipe_copies(&shards->set.recipe) : 1;
}

int64_t dm_shards_count(const dm_shards *shards) {
    return shards->starts[shards->chunk_count] * copies(shards);
}

int dm_shards_frame_count(const dm_shards *shards) {
    return dm_recipe_frames(&shards->set.recipe);
}

double dm_shards_rate(const dm_shards *shards) {
    return shards->set.recipe.rate;
}

const char *dm_shards_keypoint_name(const dm_shards *shards, int index) {
    return dm_name_at(&shards->set.points->keypoints, index);
}

const char *dm_shards_marker_name(const dm_shards *shards, int index) {
    return dm_name_at(&shards->set.points->markers, index);
}

static int chunk_of(const dm_shards *shards, int64_t window) {
    int low = 0;
    for (int high = shards->chunk_count - 1; low < high;) {
        int middle = low + (high - low + 1) / 2;
        if (shards->starts[middle] <= window)
            low = middle;
        else
            high = middle - 1;
    }
    return low;
}

dm_status dm_shards_read(dm_shards *shards, int64_t index, uint64_t seed, float *keypoints,
                         float *markers, float *height, float *mass, dm_error *error) {
    dm_shards *s = shards;
    if (index < 0 || index >= dm_shards_count(s))
        return DM_BAD_ARGUMENT(error, "%s: there is no window %.0f; the split has %.0f",
                               s->set.folder, (double)index, (double)dm_shards_count(s));
    int64_t windows = s->starts[s->chunk_count], window = index % windows;
    int chunk = chunk_of(s, window), place = (int)(window - s->starts[chunk]),
        frames = dm_shards_frame_count(s);
    if (chunk != s->loaded) {
        s->loaded = DM_NONE;
        DM_TRY(dm_shard_read_chunk(&s->set, &s->chunks[chunk], &s->codec, &s->stored, error));
        s->loaded = chunk;
    }
    dm_pair pair = dm_pair_slice(&s->stored, place * frames, frames);
    pair.person = (dm_person){.height = s->chunks[chunk].heights[place],
                              .mass = s->chunks[chunk].masses[place]};
    pair.as_video = s->chunks[chunk].as_video[place];
    if (s->set.recipe.clean) {
        dm_pair_augment(&pair, &s->set.recipe, (int)((index / windows + window) % copies(s)),
                        dm_random_child(dm_random_seed(seed), (uint64_t)index), &s->copy);
        pair = s->copy;
    }
    memcpy(keypoints, pair.keypoints,
           (size_t)frames * dm_pair_keypoint_values(&pair) * sizeof *keypoints);
    memcpy(markers, pair.markers, (size_t)frames * dm_pair_marker_values(&pair) * sizeof *markers);
    *height = (float)pair.person.height;
    *mass = (float)pair.person.mass;
    return DM_OK;
}
