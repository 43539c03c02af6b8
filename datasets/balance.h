/* Weights that make a rare pose count for more. Poses fall into cells by the trunk's tilt, the
 * bends of the hips and knees, the arms' elevation and the speed. */
#ifndef DM_DATASETS_BALANCE_H
#define DM_DATASETS_BALANCE_H

#include "core/skeleton/kinematics.h"
#include "datasets/corpus.h"

#define DM_BALANCE_FILE "balance.json"

enum { DM_POSE_CELLS = 4 * 6 * 6 * 6 * 3 };

/* A clip is looked at this often, in Hz. */
enum { DM_BALANCE_RATE = 5 };

/* cells[*count] are those of the clip, from its first time on. */
dm_status dm_pose_cells(const dm_subject *subject, const dm_clip *clip, int **cells, int *count,
                        dm_arena *arena, dm_error *error);

typedef struct {
    double weights[DM_POSE_CELLS];
} dm_balance;

/* From the training subjects' seconds in each cell, times their datasets' weights. A cell's weight
 * goes with one over the root of its time. The weights keep the total of `plain_seconds`. */
void dm_balance_create(const double *seconds, double plain_seconds, dm_balance *balance);

dm_status dm_balance_write(const char *folder, const dm_balance *balance, dm_error *error);
dm_status dm_balance_read(const char *folder, dm_balance *balance, dm_error *error);

/* The mean weight of the cells[count] of a clip, between two times since its start. */
double dm_balance_weigh(const dm_balance *balance, const int *cells, int count, double from,
                        double to);

#endif
