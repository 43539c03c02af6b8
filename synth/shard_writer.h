/* Windows to shard files. A shard's chunks are made on all threads, while another writes the
 * shard before. Every member of a team adds every window, and makes only the shards that fall to
 * it. */
#ifndef DM_SYNTH_SHARD_WRITER_H
#define DM_SYNTH_SHARD_WRITER_H

#include "core/base/team.h"
#include "synth/shards.h"

typedef struct {
    dm_shard_set set; /* with the shards so far */
    dm_split split;   /* of those that follow; flush before changing it */
    const dm_team *team;
    int most_windows, frames, copies;

    dm_pair storage, *sources; /* the clean windows that the shard's jobs start from */
    struct dm_window_job *jobs;
    int *order;
    int source_count, job_count, arm_windows;
    struct dm_shard_desk *desks; /* one for each thread */
    dm_shard_contents contents[2];
    unsigned char *chunk_bytes[2];
    size_t bytes_used;
    int turn, unwritten; /* which contents come next; and the shard in the others, or DM_NONE */
    dm_h5_room room;
    dm_arena *arena;
} dm_shard_writer;

dm_status dm_shard_writer_create(dm_shard_writer *writer, dm_shard_set set, int most_windows,
                                 const dm_team *team, dm_arena *arena, dm_error *error);

/* True if the window that follows `later` others goes into any shard of this member's. */
bool dm_shard_writer_needs(const dm_shard_writer *writer, int later);

/* Adds all the recipe's copies of a window, which may be NULL if it is not needed. */
dm_status dm_shard_writer_add(dm_shard_writer *writer, const dm_pair *window, bool has_arms,
                              int subject, dm_random random, dm_error *error);

/* The first ends the present shard. After the second, all members' files are on disk. */
dm_status dm_shard_writer_flush(dm_shard_writer *writer, dm_error *error);
dm_status dm_shard_writer_finish(dm_shard_writer *writer, dm_error *error);

#endif
