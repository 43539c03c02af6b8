/* Running a network over a trial of any length. */
#ifndef DM_INFER_WINDOWS_H
#define DM_INFER_WINDOWS_H

#include "infer/runner.h"

/* Fills `markers` from `keypoints`, which has the same frames and no gaps. A network that learnt
 * from windows of `window` frames sees only such windows, half overlapping and cross-faded, so its
 * state cannot drift and there are no seams. With no `window`, the trial is one sequence. */
dm_status dm_run_windows(const dm_binding *binding, const dm_kernels *kernels, dm_person person,
                         int window, const dm_signal *keypoints, dm_signal *markers,
                         dm_error *error);

#endif
