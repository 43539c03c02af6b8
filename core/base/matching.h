/* The cheapest way to give rows columns of their own, by shortest augmenting paths (Jonker and
 * Volgenant 1987). Where each row's best column is free, it takes one pass over the costs. */
#ifndef DM_CORE_BASE_MATCHING_H
#define DM_CORE_BASE_MATCHING_H

#include "core/base/arena.h"

/* One thread's workspace. The caller fills `costs`. */
typedef struct {
    double *costs; /* [rows][columns], against zero for a row that takes none */
    double *row_prices, *prices, *distances;
    int *holders, *previous;
    bool *reached;
} dm_matching;

dm_status dm_matching_create(dm_matching *matching, int most_rows, int most_columns,
                             dm_arena *arena, dm_error *error);

/* Sets choices[rows] to each one's column, or to -1. */
void dm_matching_solve(dm_matching *matching, int rows, int columns, int *choices);

#endif
