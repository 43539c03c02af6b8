#include "core/base/matching.h"

#include <math.h>

dm_status dm_matching_create(dm_matching *matching, int most_rows, int most_columns,
                             dm_arena *arena, dm_error *error) {
    DM_ALLOC(matching->costs, (size_t)most_rows * (size_t)most_columns, arena, error);
    DM_ALLOC(matching->row_prices, most_rows, arena, error);
    DM_ALLOC(matching->prices, most_columns, arena, error);
    DM_ALLOC(matching->distances, most_columns, arena, error);
    DM_ALLOC(matching->holders, most_columns, arena, error);
    DM_ALLOC(matching->previous, most_columns, arena, error);
    DM_ALLOC(matching->reached, most_columns, arena, error);
    return DM_OK;
}

/* A path ends at a free column, or at a row that gives its column up. */
typedef struct {
    int column, row;
    double length;
} path_end;

static path_end find_path(dm_matching *m, int start, int columns) {
    path_end end = {-1, start, INFINITY};
    double length = 0;
    for (int c = 0; c < columns; c++) {
        m->distances[c] = INFINITY;
        m->reached[c] = false;
    }
    for (int row = start;;) {
        const double *costs = m->costs + (ptrdiff_t)row * columns;
        double base = length - m->row_prices[row];
        if (base < end.length)
            end = (path_end){-1, row, base};
        int nearest = -1;
        length = end.length;
        for (int c = 0; c < columns; c++) {
            if (m->reached[c])
                continue;
            if (costs[c] < 0 && base + costs[c] - m->prices[c] < m->distances[c]) {
                m->distances[c] = base + costs[c] - m->prices[c];
                m->previous[c] = row;
            }
            if (m->distances[c] < length)
                length = m->distances[nearest = c];
        }
        if (nearest < 0)
            return end;
        if (m->holders[nearest] < 0)
            return (path_end){nearest, m->previous[nearest], length};
        m->reached[nearest] = true;
        row = m->holders[nearest];
    }
}

void dm_matching_solve(dm_matching *matching, int rows, int columns, int *choices) {
    dm_matching *m = matching;
    for (int c = 0; c < columns; c++) {
        m->prices[c] = 0;
        m->holders[c] = -1;
    }
    for (int start = 0; start < rows; start++) {
        m->row_prices[start] = 0;
        choices[start] = -1;
        path_end end = find_path(m, start, columns);
        m->row_prices[start] = end.length;
        for (int c = 0; c < columns; c++)
            if (m->reached[c]) {
                m->row_prices[m->holders[c]] += end.length - m->distances[c];
                m->prices[c] -= end.length - m->distances[c];
            }
        for (int row = end.row, column = end.column;; row = m->previous[column]) {
            int given_up = choices[row];
            choices[row] = column;
            if (column >= 0)
                m->holders[column] = row;
            if (row == start)
                break;
            column = given_up;
        }
    }
}
