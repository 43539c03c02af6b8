/* Shards: HDF5 files of training windows, and their index. docs/formats.md describes them. */
#ifndef DM_SYNTH_SHARDS_H
#define DM_SYNTH_SHARDS_H

#include "formats/storage/hdf5.h"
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
    const dm_point_set *points;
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
    int *subjects, *as_video;      /* [windows] */
} dm_shard_contents;

/* The file is built in `room`, and needs dm_file_finish_writing. */
dm_status dm_shard_write(const dm_shard_set *set, const dm_shard *shard,
                         const dm_shard_contents *contents, dm_h5_room *room, dm_error *error);

/* One that takes this set's chunks. */
dm_status dm_shard_codec_create(const dm_shard_set *set, dm_codec *codec, dm_arena *arena,
                                dm_error *error);

/* All that reading a chunk needs. It is a two-thousandth of the chunk's size. */
typedef struct {
    const dm_shard *shard;
    int first, windows;
    dm_extent keypoints, markers;
    float heights[DM_CHUNK_WINDOWS], masses[DM_CHUNK_WINDOWS];
    bool as_video[DM_CHUNK_WINDOWS];
} dm_shard_chunk;

/* Sets chunks[dm_shard_chunks(shard->windows)]. */
dm_status dm_shard_locate(const dm_shard_set *set, const dm_shard *shard, dm_shard_chunk *chunks,
                          dm_error *error);

/* `frames` has room for DM_CHUNK_WINDOWS windows end to end. Threads never wait for each other
 * here. */
dm_status dm_shard_read_chunk(const dm_shard_set *set, const dm_shard_chunk *chunk,
                              const dm_codec *codec, const dm_pair *frames, dm_error *error);

/* Reads all of it, and fails at the first damage. */
dm_status dm_shard_verify(const dm_shard_set *set, const dm_shard *shard, dm_error *error);

#endif
