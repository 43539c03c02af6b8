/* Shards: HDF5 files of training windows, and their index. docs/formats.md describes them. */
#ifndef DM_SYNTH_SHARDS_H
#define DM_SYNTH_SHARDS_H

#include "formats/storage/zstd_filter.h"
#include "synth/pairs.h"

#define DM_SHARD_INDEX "index.json"

/* Windows are compressed, and read back, this many at a time. */
enum { DM_CHUNK_WINDOWS = 16 };

typedef struct {
    const char *file; /* within the folder */
    dm_split split;
    int windows, arm_windows;
} dm_shard;

typedef struct {
    const char *folder;
    dm_recipe recipe;
    dm_names subjects; /* the ids that a shard's `subject` array indexes */
    dm_shard *shards;
    int count;
    json_t *index; /* as it was read, or NULL */
} dm_shard_set;

dm_status dm_shard_set_open(const char *folder, dm_shard_set *set, dm_arena *arena,
                            dm_error *error);
dm_status dm_shard_set_index(const dm_shard_set *set, json_t **index, dm_arena *arena,
                             dm_error *error);

/* The stored windows of a split: all, or only those with arms. */
long dm_shard_set_windows(const dm_shard_set *set, dm_split split, bool with_arms);

static inline int dm_shard_chunks(int windows) {
    return (windows + DM_CHUNK_WINDOWS - 1) / DM_CHUNK_WINDOWS;
}

typedef struct {
    int windows;
    dm_chunk *keypoints, *markers; /* [dm_shard_chunks(windows)] */
    float *heights, *masses;       /* [windows] */
    int *subjects;                 /* [windows] */
} dm_shard_contents;

dm_status dm_shard_write(const dm_shard_set *set, const dm_shard *shard,
                         const dm_shard_contents *contents, dm_error *error);

/* Reads one chunk into `frames`, which has room for DM_CHUNK_WINDOWS windows end to end, and points
 * windows[*count] at them. Threads may call it at once. */
dm_status dm_shard_read_chunk(const dm_shard_set *set, const dm_shard *shard, int chunk,
                              const dm_pair *frames, dm_pair *windows, int *count, dm_error *error);

#endif
