/* Labelling a whole trial, with the tracker run forwards and backwards.
 *
 * Each pass errs after an occlusion or an impact, and so on the other side of it than the other.
 * Where they differ on a limb, the one wins whose markers stay closer to the offsets that the skin
 * has before and after. */
#ifndef DM_LIVE_OFFLINE_H
#define DM_LIVE_OFFLINE_H

#include "core/base/trial.h"
#include "fitting/ik/solver.h"

/* `labelled` has the markers that were found, and then the trial's other columns with the samples
 * that are left in them; `*marker_count` is the number of the first. */
dm_status dm_label_offline(const dm_skeleton *skeleton, const dm_ik_goals *goals,
                           const dm_trial *trial, double bandwidth, dm_trial *labelled,
                           int *marker_count, dm_arena *arena, dm_error *error);

#endif
