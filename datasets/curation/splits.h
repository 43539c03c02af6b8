/* Dividing subjects 80/10/10 into training, validation and test. */
#ifndef DM_DATASETS_CURATION_SPLITS_H
#define DM_DATASETS_CURATION_SPLITS_H

#include <stdint.h>

#include "datasets/corpus.h"

/* Gives a split to each entry that has none, dataset by dataset, and one person's all the same.
 * With three subjects or more, validation and test each get at least one if a new subject allows
 * it. An entry moves only when it is held out, to the test. `warnings` name such moves, and a
 * person that proves to be in two splits already. */
dm_status dm_assign_splits(dm_corpus *corpus, uint64_t seed, dm_names *warnings, dm_arena *arena,
                           dm_error *error);

#endif
