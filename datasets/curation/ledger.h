/* The sums of all subjects' records, as a corpus's index holds them. */
#ifndef DM_DATASETS_CURATION_LEDGER_H
#define DM_DATASETS_CURATION_LEDGER_H

#include "datasets/balance.h"
#include "datasets/curation/workshop.h"

/* Sets each entry's time and error from its record, and parts the roster into the subjects that
 * have clips and those that have none. */
dm_status dm_ledger_part(const dm_workshop *workshop, const dm_corpus *roster, dm_corpus *kept,
                         dm_corpus *empty, dm_arena *arena, dm_error *error);

/* Adds to `index`, whose datasets have their weights: what each dataset recorded and lost, the
 * angles' ranges, and the rejections and warnings. A subject without a record keeps those of the
 * earlier index. */
dm_status dm_ledger_sum(const dm_workshop *workshop, const dm_corpus *kept, const dm_corpus *empty,
                        const json_t *earlier_index, json_t *index, dm_balance *balance,
                        dm_error *error);

#endif
