/* A table of numbers, small enough for a page; assets/block.js reads it. Each column has 65,535
 * levels between its least and largest value, and the 16-bit level after those is NaN. */
#ifndef DM_REPORT_BLOCK_H
#define DM_REPORT_BLOCK_H

#include "formats/text/json.h"

/* A new JSON object with every `stride`th row of values[rows][columns]; NULL if memory runs out. */
json_t *dm_block_json(const double *values, int rows, int columns, int stride);

static inline int dm_strided(int rows, int stride) {
    return (rows + stride - 1) / stride;
}

#endif
