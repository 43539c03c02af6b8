#include "core/base/sharing.h"

#include <string.h>

#include "core/base/linalg.h"
#include "core/base/number.h"

dm_status dm_sharing_create(dm_sharing *sharing, int row_count, int column_count, dm_arena *arena,
                            dm_error *error) {
    *sharing = (dm_sharing){.row_count = row_count, .column_count = column_count};
    DM_ALLOC(sharing->columns, column_count, arena, error);
    for (int j = 0; j < column_count; j++) {
        DM_ALLOC(sharing->columns[j].rows, row_count, arena, error);
        DM_ALLOC(sharing->columns[j].values, row_count, arena, error);
    }
    DM_ALLOC(sharing->demands, row_count, arena, error);
    DM_ALLOC(sharing->reserves, row_count, arena, error);
    DM_ALLOC(sharing->shortfalls, row_count, arena, error);
    DM_ALLOC(sharing->prices, row_count, arena, error);
    DM_ALLOC(sharing->step, row_count, arena, error);
    DM_ALLOC(sharing->hessian, (size_t)row_count * (size_t)row_count, arena, error);
    DM_ALLOC(sharing->efforts, column_count, arena, error);
    DM_ALLOC(sharing->wishes, column_count, arena, error);
    DM_ALLOC(sharing->wish_steps, column_count, arena, error);
    return DM_OK;
}

static double column_dot(const dm_sharing_column *column, const double *by_row) {
    double sum = 0;
    for (int k = 0; k < column->count; k++)
        sum += column->values[k] * by_row[column->rows[k]];
    return sum;
}

/* Sets the efforts that the prices call for, and the dual's gradient in `step`. True if that is
 * nil. */
static bool respond(dm_sharing *s) {
    const double tolerance = 1e-8;
    double scale = 1;
    bool met = true;
    for (int i = 0; i < s->row_count; i++) {
        s->shortfalls[i] = s->demands[i];
        scale = fmax(scale, fabs(s->demands[i]));
    }
    for (int j = 0; j < s->column_count; j++) {
        const dm_sharing_column *column = &s->columns[j];
        s->wishes[j] = column_dot(column, s->prices);
        s->efforts[j] = dm_clamp(s->wishes[j], column->lower, column->upper);
        for (int k = 0; k < column->count; k++)
            s->shortfalls[column->rows[k]] -= column->values[k] * s->efforts[j];
    }
    for (int i = 0; i < s->row_count; i++) {
        s->step[i] = s->shortfalls[i] - s->reserves[i] * s->reserves[i] * s->prices[i];
        met = met && fabs(s->step[i]) <= tolerance * scale;
    }
    return met;
}

static bool find_step(dm_sharing *s) {
    ptrdiff_t n = s->row_count;
    memset(s->hessian, 0, (size_t)(n * n) * sizeof *s->hessian);
    for (ptrdiff_t i = 0; i < n; i++)
        s->hessian[i * n + i] = s->reserves[i] * s->reserves[i];
    for (int j = 0; j < s->column_count; j++) {
        const dm_sharing_column *column = &s->columns[j];
        for (int k = 0; k < column->count && s->efforts[j] == s->wishes[j]; k++)
            for (int l = 0; l <= k; l++)
                s->hessian[column->rows[k] * n + column->rows[l]] +=
                    column->values[k] * column->values[l];
    }
    if (!dm_cholesky(s->hessian, s->row_count))
        return false;
    dm_solve_cholesky(s->hessian, s->row_count, s->step, 1);
    for (int j = 0; j < s->column_count; j++)
        s->wish_steps[j] = column_dot(&s->columns[j], s->step);
    return true;
}

/* The dual's slope along the step falls in straight pieces. This finds where it is nil. */
static double find_length(const dm_sharing *s) {
    enum { MOST_TRIES = 60 };
    double start = 0, stiffness = 0, low = 0, high = INFINITY, length = 1;
    for (int i = 0; i < s->row_count; i++) {
        double square = s->reserves[i] * s->reserves[i];
        start += s->step[i] * (s->shortfalls[i] - square * s->prices[i]);
        stiffness += square * s->step[i] * s->step[i];
    }
    for (int try = 0; try < MOST_TRIES; try++) {
        double slope = start - length * stiffness, curvature = stiffness;
        for (int j = 0; j < s->column_count; j++) {
            double wish = s->wishes[j] + length * s->wish_steps[j];
            double effort = dm_clamp(wish, s->columns[j].lower, s->columns[j].upper);
            slope -= s->wish_steps[j] * (effort - s->efforts[j]);
            curvature += effort == wish ? s->wish_steps[j] * s->wish_steps[j] : 0;
        }
        if (fabs(slope) <= 1e-3 * start)
            break;
        *(slope > 0 ? &low : &high) = length;
        length += slope / curvature;
        if (!(length > low && length < high))
            length = (low + high) / 2;
    }
    return length;
}

bool dm_sharing_solve(dm_sharing *sharing) {
    enum { MOST_STEPS = 300 };
    for (int steps = 0; steps < MOST_STEPS; steps++) {
        if (respond(sharing))
            return true;
        if (!find_step(sharing))
            break;
        double length = find_length(sharing);
        for (int i = 0; i < sharing->row_count; i++)
            sharing->prices[i] += length * sharing->step[i];
    }
    memset(sharing->prices, 0, (size_t)sharing->row_count * sizeof *sharing->prices);
    return false;
}
