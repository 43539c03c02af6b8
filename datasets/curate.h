/* Folders of recordings to a corpus. */
#ifndef DM_DATASETS_CURATE_H
#define DM_DATASETS_CURATE_H

#include <stdint.h>

#include "core/base/progress.h"
#include "datasets/intake.h"

typedef struct {
    dm_intake_options intake;
    uint64_t seed; /* of the splits */
    const dm_progress *progress;
} dm_curate_options;

/* Adds the subjects in `folders` to the corpus, or fits them anew if it has them. Its other
 * subjects, and every subject's split, stay. `*index` is the corpus's new index. */
dm_status dm_curate(const dm_names *folders, const char *corpus, const dm_curate_options *options,
                    json_t **index, dm_arena *arena, dm_error *error);

#endif
