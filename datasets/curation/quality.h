/* Cutting a fit into the clips that are good enough to learn from. */
#ifndef DM_DATASETS_CURATION_QUALITY_H
#define DM_DATASETS_CURATION_QUALITY_H

#include "datasets/curation/record.h"

/* Adds the fit to the subject as a figure, with its sound stretches as clips, and each trial to the
 * record as a take. The clips share the fit's memory, and stand on a floor at zero. */
dm_status dm_quality_cut_clips(dm_fit *fit, dm_subject *subject, dm_record *record, dm_arena *arena,
                               dm_error *error);

#endif
