/* Keeping each take once in a whole corpus. */
#ifndef DM_DATASETS_CURATION_DUPLICATES_H
#define DM_DATASETS_CURATION_DUPLICATES_H

#include "datasets/curation/workshop.h"

/* Drops all but the best copy of each take from the roster's subjects, and gives subjects that
 * share a take the same person. A subject that had dropped a take which is now gone loses its
 * fingerprint, and `*outdated` is set. */
dm_status dm_drop_duplicates(const dm_workshop *workshop, dm_corpus *roster, bool *outdated,
                             dm_error *error);

#endif
