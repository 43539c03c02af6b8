/* What a part can get from the sums of products of its features and targets. */
#ifndef DM_TRAIN_LEAST_SQUARES_H
#define DM_TRAIN_LEAST_SQUARES_H

#include "train/task.h"

/* Sets the part's means and deviations, and starts its last bias at the mean output. */
dm_status dm_task_standardise(dm_task *task, dm_error *error);

/* Sets a linear part, or the shortcut of a residual one, to the least-squares solution. Each output
 * has its own weights, so weighting the outputs does not change it. */
dm_status dm_task_solve_linear(dm_task *task, dm_error *error);

#endif
