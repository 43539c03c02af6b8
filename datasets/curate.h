/* Folders of recordings to a corpus. */
#ifndef DM_DATASETS_CURATE_H
#define DM_DATASETS_CURATE_H

#include <stdint.h>

#include "core/base/progress.h"
#include "core/base/team.h"
#include "datasets/corpus.h"
#include "datasets/sources/recipe.h"

/* Start it at {0}. */
typedef struct {
    dm_file_rules rules; /* they come before any recipe's */
    const char *recipe;  /* as for dm_discover */
    dm_names held_out;   /* datasets that only the test gets */
    uint64_t seed;       /* of the splits */
    const dm_team *team; /* only its leader gets the index */
    const dm_progress *progress;
    int *fitted; /* is set to the number of subjects that were new or changed; or NULL */
} dm_curate_options;

/* Adds the subjects in the folders and archives of `inputs` to the corpus, or fits them anew if
 * they have changed. Its other subjects, and every subject's split, stay. `*index` is its new
 * index. */
dm_status dm_curate(const dm_names *inputs, const char *corpus, const dm_curate_options *options,
                    json_t **index, dm_arena *arena, dm_error *error);

#endif
