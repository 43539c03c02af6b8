/* Sharing a demand among bounded efforts: the quadratic program
 *     minimise sum(effort^2) + sum((shortfall / reserve)^2)
 *     where    columns * efforts + shortfalls = demands, and each effort is within its bounds.
 * It is solved in its dual, which has one price for each demand, by Newton's method. The prices of
 * one solution start the next, and then one or two steps are enough. */
#ifndef DM_CORE_BASE_SHARING_H
#define DM_CORE_BASE_SHARING_H

#include "core/base/arena.h"

/* What one unit of an effort gives to the demands that it serves. */
typedef struct {
    int count;
    int *rows;      /* [count], increasing */
    double *values; /* [count] */
    double lower, upper;
} dm_sharing_column;

/* One thread's workspace. The caller fills `columns`, `demands` and `reserves`. */
typedef struct {
    int row_count, column_count;
    dm_sharing_column *columns;
    double *demands, *reserves;  /* [row_count]; reserves are above zero */
    double *efforts;             /* [column_count] */
    double *shortfalls, *prices; /* [row_count] */
    double *hessian, *step, *wishes, *wish_steps;
} dm_sharing;

/* Each column has room for every row. */
dm_status dm_sharing_create(dm_sharing *sharing, int row_count, int column_count, dm_arena *arena,
                            dm_error *error);

/* False if it did not converge, as when a value is not finite. */
bool dm_sharing_solve(dm_sharing *sharing);

#endif
