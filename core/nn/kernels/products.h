/* Packing, and the matrix product. DEPTH_BLOCK words of a panel stay in the first-level cache, and
 * ROW_BLOCK rows of A that deep stay in the second. */
#ifndef DM_CORE_NN_KERNELS_PRODUCTS_H
#define DM_CORE_NN_KERNELS_PRODUCTS_H

#include "core/nn/kernels/vectors.h"

/* A panel is four vectors wide, so that one tile can hold an LSTM's four gates. */
enum { TILE_VECTORS = 4, PANEL = TILE_VECTORS * LANES, LINE = 16 /* floats in a cache line */ };

/* A word for each of `count` columns, from rows of `depth` values that are `stride` apart. */
INLINE vec load_words(const float *column, ptrdiff_t stride, int depth, int word, int count,
                      vec *sum) {
    int k = depth_of(word);
    vec lower = vec_load_some(column + k * stride, count);
    *sum += lower;
    if (!PAIRED)
        return lower;
    vec upper =
        k + LANES < depth ? vec_load_some(column + (k + LANES) * stride, count) : vec_all(0);
    *sum += upper;
    return vec_pair(lower, upper);
}

/* LANES words from `word` on, of a row of `depth` values. */
INLINE vec load_row_words(const float *row, int depth, int word) {
    int k = depth_of(word);
    vec lower = vec_load_some(row + k, depth - k);
    return PAIRED ? vec_pair(lower, k + LANES < depth
                                        ? vec_load_some(row + k + LANES, depth - k - LANES)
                                        : vec_all(0))
                  : lower;
}

INLINE void pack_panel(const float *values, ptrdiff_t stride, int depth, int width, float *packed,
                       float *sums) {
    vec totals[TILE_VECTORS] = {0};
    for (int word = 0; word < words_in(depth); word++, packed += PANEL)
        UNROLLED for (int v = 0, j = 0; v < TILE_VECTORS; v++, j += LANES) vec_store(
            packed + j, load_words(values + j, stride, depth, word, width - j, &totals[v]));
    UNROLLED for (int v = 0, j = 0; v < TILE_VECTORS; v++, j += LANES) if (sums)
        vec_store_some(sums + j, vec_load_some(sums + j, width - j) + totals[v], width - j);
}

static void pack_transposed_panel(const float *values, ptrdiff_t stride, int depth, int width,
                                  float *packed) {
    for (int word = 0; word < words_in(depth); word += LANES) {
        float square[PANEL][LANES];
        for (int j = 0; j < PANEL; j++)
            vec_store(square[j],
                      j < width ? load_row_words(values + j * stride, depth, word) : vec_all(0));
        for (int i = 0; i < dm_min(LANES, words_in(depth) - word); i++, packed += PANEL)
            UNROLLED for (int j = 0; j < PANEL; j++) packed[j] = square[j][i];
    }
}

static void pack(dm_view b, int depth, int columns, float *packed, float *sums) {
    for (int j = 0; j < columns; j += PANEL, packed += (ptrdiff_t)PANEL * words_in(depth)) {
        if (b.column_step != 1)
            pack_transposed_panel(b.values + j * b.column_step, b.column_step, depth, columns - j,
                                  packed);
        else if (j + PANEL <= columns)
            pack_panel(b.values + j, b.row_step, depth, PANEL, packed, sums ? sums + j : NULL);
        else
            pack_panel(b.values + j, b.row_step, depth, columns - j, packed,
                       sums ? sums + j : NULL);
    }
}

enum { PAIRED_WORDS = PAIRED ? ROW_BLOCK * (DEPTH_BLOCK + LINE) : 1 };

/* a[rows][depth] as words, which in bf16 are put in spare[PAIRED_WORDS]. */
INLINE dm_view words_of(dm_view a, int rows, int depth, float *spare) {
    if (!PAIRED)
        return a;
    int words = words_in(depth);
    if (a.column_step == 1) {
        ptrdiff_t stride = (words + LANES - 1) / LANES * LANES + LINE;
        for (int r = 0; r < rows; r++)
            for (int word = 0; word < words; word += LANES)
                vec_store(spare + r * stride + word,
                          load_row_words(a.values + r * a.row_step, depth, word));
        return (dm_view){spare, stride, 1};
    }
    ptrdiff_t stride = ROW_BLOCK + LINE;
    vec unused = vec_all(0);
    for (int word = 0; word < words; word++)
        for (int r = 0; r < rows; r += LANES)
            vec_store(spare + word * stride + r,
                      load_words(a.values + r, a.column_step, depth, word, rows - r, &unused));
    return (dm_view){spare, 1, stride};
}

/* Whichever operands are fewer wait in registers for the others. */
INLINE void multiply_step(int rows, dm_view a, ptrdiff_t k, const float *panel, vec *sums) {
    vec held[TILE_VECTORS];
    const float *left = a.values + k * a.column_step, *right = panel + k * PANEL;
    bool holds_right = rows > TILE_VECTORS;
    int held_count = holds_right ? TILE_VECTORS : rows,
        other_count = holds_right ? rows : TILE_VECTORS;
    UNROLLED for (ptrdiff_t h = 0; h < held_count; h++) held[h] =
        holds_right ? vec_load(right + h * LANES) : vec_all(left[h * a.row_step]);
    UNROLLED for (ptrdiff_t o = 0; o < other_count; o++) {
        vec other = holds_right ? vec_all(left[o * a.row_step]) : vec_load(right + o * LANES);
        UNROLLED for (ptrdiff_t h = 0; h < held_count; h++) {
            vec *sum = sums + (holds_right ? o * TILE_VECTORS + h : h * TILE_VECTORS + o);
            *sum = vec_dot(held[h], other, *sum);
        }
    }
}

/* The inner loop of everything. `rows` is a constant wherever this is inlined. Meanwhile it fetches
 * a quarter of a panel from `ahead` on, which brings the next one in from the outer caches. */
INLINE void multiply_tile(int rows, int words, dm_view a, const float *panel, const float *ahead,
                          vec *sums) {
    enum { STEPS = 4 };
    ptrdiff_t k = 0;
    UNROLLED for (int i = 0; i < rows * TILE_VECTORS; i++) sums[i] = vec_all(0);
    for (; k + STEPS <= words; k += STEPS) {
        UNROLLED for (int i = 0; i < PANEL; i += LINE, ahead += LINE)
            __builtin_prefetch(ahead, 0, 2);
        UNROLLED for (int i = 0; i < STEPS; i++) multiply_step(rows, a, k + i, panel, sums);
    }
    for (; k < words; k++)
        multiply_step(rows, a, k, panel, sums);
}

/* Four tiles in turn fetch the whole of a panel. */
INLINE const float *quarter_of(const float *panel, int floats, int tile) {
    return panel + (ptrdiff_t)(tile % 4) * (floats / 4);
}

/* One panel's share of one block of rows and depth. */
typedef struct {
    int rows, words, width;
    dm_view a;
    const float *panel, *next_panel;
    const float *bias;
    dm_rows c, addend, mask;
    bool rectifies;
} strip;

INLINE void finish_tile(const strip *s, int row, int rows, int width, vec *sums) {
#define EACH_SUM                                                                                   \
    UNROLLED for (int r = 0; r < rows; r++)                                                        \
        UNROLLED for (int j = 0, i = r * TILE_VECTORS; j < PANEL; j += LANES, i++)
#define AT(matrix) ((matrix).values + (row + r) * (matrix).stride + j)
    if (s->bias)
        EACH_SUM sums[i] += vec_load_some(s->bias + j, width - j);
    if (s->addend.values)
        EACH_SUM sums[i] += vec_load_some(AT(s->addend), width - j);
    if (s->rectifies)
        EACH_SUM sums[i] = vec_max(vec_all(0), sums[i]);
    if (s->mask.values)
        EACH_SUM sums[i] = vec_where_positive(vec_load_some(AT(s->mask), width - j), sums[i]);
    const dm_rows c = s->c;
    EACH_SUM vec_store_some(AT(c), sums[i], width - j);
#undef EACH_SUM
#undef AT
}

INLINE void gemm_tile(const strip *s, dm_view a, int row, int rows) {
    vec sums[TILE_ROWS * TILE_VECTORS];
    a.values += row * a.row_step;
    UNROLLED for (int r = 0; r < rows; r++) UNROLLED for (int j = 0; j < PANEL; j += LINE)
        __builtin_prefetch(s->c.values + (row + r) * s->c.stride + j, 1, 3);
    multiply_tile(rows, s->words, a, s->panel,
                  quarter_of(s->next_panel, s->words * PANEL, row / TILE_ROWS), sums);
    if (s->width == PANEL)
        finish_tile(s, row, rows, PANEL, sums);
    else
        finish_tile(s, row, rows, s->width, sums);
}

INLINE void gemm_strip(const strip *s, dm_view a) {
    int row = 0;
    for (; row + TILE_ROWS <= s->rows; row += TILE_ROWS)
        gemm_tile(s, a, row, TILE_ROWS);
    for (; TILE_ROWS > 2 && row + 2 <= s->rows; row += 2)
        gemm_tile(s, a, row, 2);
    if (row < s->rows)
        gemm_tile(s, a, row, 1);
}

static __attribute__((noinline)) void gemm_plain_strip(const strip *s) {
    gemm_strip(s, (dm_view){s->a.values, s->a.row_step, 1});
}

static __attribute__((noinline)) void gemm_transposed_strip(const strip *s) {
    gemm_strip(s, (dm_view){s->a.values, 1, s->a.column_step});
}

INLINE dm_rows corner_of(dm_rows matrix, int row, int column) {
    return (dm_rows){matrix.values ? matrix.values + row * matrix.stride + column : NULL,
                     matrix.stride};
}

static void gemm(const dm_gemm *p) {
    _Alignas(64) float spare[PAIRED_WORDS];
    int words = words_in(p->depth), blocks = (p->rows + ROW_BLOCK - 1) / ROW_BLOCK,
        height = ((p->rows + blocks - 1) / blocks + TILE_ROWS - 1) / TILE_ROWS * TILE_ROWS;
    for (int row = 0; row < p->rows; row += height)
        for (int word = 0; word < words; word += DEPTH_BLOCK) {
            int k = depth_of(word);
            bool last = word + DEPTH_BLOCK >= words;
            strip s = {.rows = dm_min(height, p->rows - row),
                       .words = dm_min(DEPTH_BLOCK, words - word),
                       .rectifies = last && p->rectifies};
            s.a = words_of((dm_view){p->a.values + row * p->a.row_step + k * p->a.column_step,
                                     p->a.row_step, p->a.column_step},
                           s.rows, dm_min(depth_of(DEPTH_BLOCK), p->depth - k), spare);
            for (int j = 0; j < p->columns; j += PANEL) {
                s.width = dm_min(PANEL, p->columns - j);
                s.panel = p->packed_b + (ptrdiff_t)j * words + (ptrdiff_t)word * PANEL;
                s.next_panel =
                    j + PANEL < p->columns
                        ? s.panel + (ptrdiff_t)PANEL * words
                        : p->packed_b + (last ? 0 : (ptrdiff_t)(word + DEPTH_BLOCK) * PANEL);
                s.bias = word == 0 && p->bias ? p->bias + j : NULL;
                s.c = corner_of(p->c, row, j);
                s.addend = word == 0 ? corner_of(p->addend, row, j) : s.c;
                s.mask = last ? corner_of(p->mask, row, j) : (dm_rows){0};
                (s.a.column_step == 1 ? gemm_plain_strip : gemm_transposed_strip)(&s);
            }
        }
}

#endif
