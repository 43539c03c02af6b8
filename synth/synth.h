/* A corpus to shards. Memory holds one subject and two shards, however large the corpus is. */
#ifndef DM_SYNTH_SYNTH_H
#define DM_SYNTH_SYNTH_H

#include "core/base/progress.h"
#include "core/base/team.h"
#include "synth/points.h"
#include "synth/recipe.h"

enum { DM_DEFAULT_SHARD_WINDOWS = 2048 };

typedef struct {
    dm_recipe recipe;
    const dm_point_set *points; /* NULL for the standard ones */
    int shard_windows;          /* the most in one file */
    bool balanced;       /* store each training window as often as the corpus's weights say */
    const dm_team *team; /* only its leader gets the index */
    const dm_progress *progress;
} dm_synth_options;

/* Replaces any shards in `folder`. The files are the same, byte for byte, on any number of threads
 * or members of a team.
 */
dm_status dm_synthesize(const char *corpus, const char *folder, const dm_synth_options *options,
                        json_t **index, dm_arena *arena, dm_error *error);

#endif
