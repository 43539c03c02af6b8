/* Which stretches of a fitted trial are good enough to learn from. */
#ifndef DM_DATASETS_QUALITY_H
#define DM_DATASETS_QUALITY_H

#include "datasets/corpus.h"
#include "fitting/fit.h"

/* Fails unless some frame shows the pelvis, the trunk, both legs and both feet. */
dm_status dm_quality_check_trial(const dm_skeleton *skeleton, const dm_observation *observation,
                                 dm_error *error);

/* Adds the good stretches of the fit's `trial` to the subject's clips, and says what it dropped.
 * The clips share the fit's memory. */
dm_status dm_quality_cut_clips(const dm_fit *fit, int trial, dm_subject *subject,
                               dm_names *rejections, dm_arena *arena, dm_error *error);

#endif
