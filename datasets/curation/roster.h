/* All the subjects that a corpus knows, with or without clips, and its index of them. */
#ifndef DM_DATASETS_CURATION_ROSTER_H
#define DM_DATASETS_CURATION_ROSTER_H

#include "datasets/curation/ledger.h"
#include "datasets/sources/discovery.h"

/* The subjects of the corpus, if it exists, and those of the discovery, sorted by id. `held_out`
 * names datasets, and gains those that the corpus has held out before. Its `index` is the corpus's
 * present one, or NULL. */
dm_status dm_roster_create(const char *corpus, const dm_discovery *discovery, dm_names *held_out,
                           dm_corpus *roster, dm_names *warnings, dm_arena *arena, dm_error *error);

/* The new index, still without the ledger's sums. */
dm_status dm_roster_index(const dm_corpus *kept, const dm_corpus *empty,
                          const json_t *earlier_index, const dm_discovery *discovery,
                          json_t **index, dm_arena *arena, dm_error *error);

#endif
