/* Dividing subjects 80/10/10 into training, validation and test. */
#ifndef DM_DATASETS_SPLITS_H
#define DM_DATASETS_SPLITS_H

#include <stdint.h>

#include "datasets/corpus.h"

/* Gives a split to each entry that has none, dataset by dataset, and never moves another. With
 * three subjects or more, validation and test each get at least one if a new subject allows it. */
dm_status dm_assign_splits(dm_corpus *corpus, uint64_t seed, dm_error *error);

#endif
