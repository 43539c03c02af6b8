/* The dataset card: a corpus's index as a page for people. */
#ifndef DM_DATASETS_CURATION_CARD_H
#define DM_DATASETS_CURATION_CARD_H

#include "formats/text/json.h"

#define DM_CORPUS_CARD "CARD.md"

dm_status dm_card_write(const char *path, json_t *index, dm_error *error);

/* The share of a dataset's time that is kept, of that which is no duplicate. */
double dm_card_kept_share(const json_t *dataset);

#endif
