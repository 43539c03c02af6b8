#include "report/block.h"

#include <math.h>
#include <stdint.h>

enum { HIDDEN = 65535 };

/* `bytes` has room for two zeros after its `size`. */
static json_t *base64(const unsigned char *bytes, size_t size, dm_arena *arena) {
    static const char DIGITS[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    size_t groups = (size + 2) / 3;
    char *text = dm_arena_alloc(arena, groups, 4);
    for (size_t g = 0; g < groups && text; g++) {
        uint32_t bits = (uint32_t)bytes[3 * g] << 16 | bytes[3 * g + 1] << 8 | bytes[3 * g + 2];
        for (int i = 0; i < 4; i++)
            text[4 * g + i] = DIGITS[bits >> (18 - 6 * i) & 63];
    }
    return text ? json_stringn_nocheck(text, 4 * groups) : NULL;
}

static json_t *list(const double *values, int count) {
    json_t *array = json_array();
    for (int i = 0; i < count; i++)
        json_array_append_new(array, json_real(values[i]));
    return array;
}

json_t *dm_block_json(const double *values, int rows, int columns, int stride) {
    DM_SCRATCH(scratch);
    size_t size = 2 * (size_t)dm_strided(rows, stride) * (size_t)columns;
    unsigned char *bytes = dm_arena_alloc(&scratch, size + 2, 1), *at = bytes;
    double *low = dm_arena_alloc(&scratch, 2 * (size_t)columns, sizeof *low);
    if (!bytes || !low)
        return NULL;
    double *step = low + columns;
    for (int c = 0; c < columns; c++) {
        low[c] = INFINITY;
        step[c] = -INFINITY;
    }
    for (size_t row = 0; row < (size_t)rows; row += (size_t)stride)
        for (int c = 0; c < columns; c++) {
            double value = values[row * columns + c];
            low[c] = isfinite(value) && value < low[c] ? value : low[c];
            step[c] = isfinite(value) && value > step[c] ? value : step[c];
        }
    for (int c = 0; c < columns; c++) {
        step[c] = step[c] > low[c] ? step[c] / (HIDDEN - 1) - low[c] / (HIDDEN - 1) : 0;
        low[c] = isfinite(low[c]) ? low[c] : 0;
    }
    for (size_t row = 0; row < (size_t)rows; row += (size_t)stride)
        for (int c = 0; c < columns; c++) {
            double value = values[row * columns + c],
                   steps = step[c] > 0 ? (value - low[c]) / step[c] : 0;
            int level = !isfinite(value)     ? HIDDEN
                        : steps < HIDDEN - 1 ? (int)(steps + 0.5)
                                             : HIDDEN - 1;
            *at++ = (unsigned char)(level & 0xFF);
            *at++ = (unsigned char)(level >> 8);
        }
    return json_pack("{si so so so}", "rows", dm_strided(rows, stride), "low", list(low, columns),
                     "step", list(step, columns), "data", base64(bytes, size, &scratch));
}
