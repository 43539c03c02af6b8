/* The kernels, written once for any vector width. Each kernels_*.c defines `vec`, LANES, TILE_ROWS
 * and the vec_ primitives, includes this, and is compiled with its own instruction set. */
#include <string.h>

#include "core/base/number.h"
#include "core/nn/kernels.h"

/* A panel is four vectors wide, so that one tile can hold an LSTM's four gates. */
enum { TILE_VECTORS = 4, PANEL = TILE_VECTORS * LANES };

/* DEPTH_BLOCK rows of a panel stay in the first-level cache, and ROW_BLOCK rows of A that deep stay
 * in the second. ROW_BLOCK is a multiple of every TILE_ROWS. */
enum { DEPTH_BLOCK = 128, ROW_BLOCK = 192, FLOATS_IN_A_LINE = 16 };

#define INLINE static inline __attribute__((always_inline))
#define UNROLLED _Pragma("GCC unroll 8")

/* The first `count` floats, and zeros after them. */
INLINE vec vec_load_some(const float *from, int count) {
    if (count >= LANES)
        return vec_load(from);
    float padded[LANES] = {0};
    if (count > 0)
        memcpy(padded, from, (size_t)count * sizeof *from);
    return vec_load(padded);
}

INLINE void vec_store_some(float *to, vec a, int count) {
    if (count >= LANES) {
        vec_store(to, a);
    } else if (count > 0) {
        float padded[LANES];
        vec_store(padded, a);
        memcpy(to, padded, (size_t)count * sizeof *to);
    }
}

/* exp(x) = 2^n * exp(r) with |r| <= ln(2) / 2. Adding `shift` rounds to an integer and leaves
 * n + 127 in the low bits. exp(r) is its Taylor series to the sixth power. */
INLINE vec vec_exp(vec x) {
    const vec shift = vec_all(0x1.8p23F + 127), one = vec_all(1);
    x = vec_clamp(x, vec_all(-60), vec_all(60));
    vec shifted = vec_fma(x, vec_all(1.44269504F), shift), n = shifted - shift;
    vec r = vec_fma(n, vec_all(-0.693147181F), x);
    vec series = vec_fma(r, vec_all(1.0F / 720), vec_all(1.0F / 120));
    series = vec_fma(series, r, vec_all(1.0F / 24));
    series = vec_fma(series, r, vec_all(1.0F / 6));
    series = vec_fma(series, r, vec_all(0.5F));
    series = vec_fma(vec_fma(series, r, one), r, one);
    return series * vec_low_bits_to_exponent(shifted);
}

/* These two are within 2e-7 and 3e-7 of the true values. */
INLINE vec vec_sigmoid(vec x) {
    return vec_all(1) / (vec_all(1) + vec_exp(-x));
}

INLINE vec vec_tanh(vec x) {
    return vec_all(1) - vec_all(2) / (vec_all(1) + vec_exp(x + x));
}

static void pack(dm_view b, int depth, int columns, float *packed) {
    for (int first = 0; first < columns; first += PANEL) {
        int width = dm_min(PANEL, columns - first);
        for (int k = 0; k < depth; k++, packed += PANEL) {
            const float *from = b.values + k * b.row_step + first * b.column_step;
            if (b.column_step == 1 && width == PANEL)
                memcpy(packed, from, PANEL * sizeof *packed);
            else
                for (int j = 0; j < PANEL; j++)
                    packed[j] = j < width ? from[j * b.column_step] : 0;
        }
    }
}

static void pack_gates(const float *recurrent, int units, float *packed) {
    for (int first = 0; first < units; first += LANES)
        for (ptrdiff_t row = 0; row < 4 * (ptrdiff_t)units; row++, packed += LANES)
            vec_store(packed, vec_load_some(recurrent + row * units + first, units - first));
}

typedef struct {
    vec sums[TILE_ROWS][TILE_VECTORS];
} tile;

/* The inner loop of everything. `rows` is a constant wherever this is inlined. Meanwhile it fetches
 * one line of `ahead` for each step, which brings the next panel in from the outer caches. */
INLINE void multiply_tile(int rows, int depth, dm_view a, const float *panel, const float *ahead,
                          tile *t) {
    _Pragma("GCC unroll 4") for (int k = 0; k < depth; k++, panel += PANEL) {
        vec left[TILE_ROWS];
        __builtin_prefetch(ahead + (ptrdiff_t)k * FLOATS_IN_A_LINE, 0, 2);
        UNROLLED for (int r = 0; r < rows; r++) left[r] =
            vec_all(a.values[r * a.row_step + k * a.column_step]);
        UNROLLED for (int v = 0; v < TILE_VECTORS; v++) {
            vec right = vec_load(panel + (ptrdiff_t)v * LANES);
            UNROLLED for (int r = 0; r < rows; r++) t->sums[r][v] =
                vec_fma(left[r], right, t->sums[r][v]);
        }
    }
}

/* One panel's share of one depth block. */
typedef struct {
    int depth, width;
    dm_view a;
    const float *panel, *next_panel;
    const float *start; /* what the sums begin as: NULL for zero */
    ptrdiff_t start_stride;
    float *c;
    ptrdiff_t c_stride;
} strip;

/* The part of the next panel that the tile at `row` fetches. */
INLINE const float *share_of(const float *next_panel, int depth, int row) {
    enum { SHARES = PANEL / FLOATS_IN_A_LINE };
    return next_panel + (ptrdiff_t)(row / TILE_ROWS % SHARES) * depth * FLOATS_IN_A_LINE;
}

INLINE void gemm_tile(const strip *s, int row, int rows, int width) {
    tile t;
    dm_view a = {s->a.values + row * s->a.row_step, s->a.row_step, s->a.column_step};
    UNROLLED for (int r = 0; r < rows; r++) UNROLLED for (int v = 0; v < TILE_VECTORS; v++)
        t.sums[r][v] = vec_all(0);
    UNROLLED for (int r = 0; r < rows; r++) for (int j = 0; j < width; j += FLOATS_IN_A_LINE)
        __builtin_prefetch(s->c + (row + r) * s->c_stride + j, 1, 3);
    multiply_tile(rows, s->depth, a, s->panel, share_of(s->next_panel, s->depth, row), &t);
    UNROLLED for (int r = 0; r < rows; r++) UNROLLED for (int v = 0; v < TILE_VECTORS; v++) {
        int j = v * LANES;
        if (j >= width)
            continue;
        if (s->start)
            t.sums[r][v] += vec_load_some(s->start + (row + r) * s->start_stride + j, width - j);
        vec_store_some(s->c + (row + r) * s->c_stride + j, t.sums[r][v], width - j);
    }
}

INLINE void gemm_strip(const strip *s, int row, int end, int width) {
    for (; row + TILE_ROWS <= end; row += TILE_ROWS)
        gemm_tile(s, row, TILE_ROWS, width);
    for (; row + 2 <= end; row += 2)
        gemm_tile(s, row, 2, width);
    if (row < end)
        gemm_tile(s, row, 1, width);
}

static void gemm(const dm_gemm *p) {
    for (int row = 0; row < p->rows; row += ROW_BLOCK)
        for (int k = 0; k < p->depth; k += DEPTH_BLOCK)
            for (int j = 0; j < p->columns; j += PANEL) {
                bool adds = p->accumulate || k > 0, last = j + PANEL >= p->columns;
                const float *panel = p->packed_b + (ptrdiff_t)j * p->depth + (ptrdiff_t)k * PANEL;
                strip s = {dm_min(DEPTH_BLOCK, p->depth - k),
                           dm_min(PANEL, p->columns - j),
                           {p->a.values + k * p->a.column_step, p->a.row_step, p->a.column_step},
                           panel,
                           last ? panel : panel + (ptrdiff_t)PANEL * p->depth,
                           adds      ? p->c + j
                           : p->bias ? p->bias + j
                                     : NULL,
                           adds ? p->c_stride : 0,
                           p->c + j,
                           p->c_stride};
                int end = dm_min(row + ROW_BLOCK, p->rows);
                if (s.width == PANEL)
                    gemm_strip(&s, row, end, PANEL);
                else
                    gemm_strip(&s, row, end, s.width);
            }
}

INLINE void lstm_tile(const dm_lstm_step *s, const float *panel, int unit, int count, int row,
                      int rows) {
    tile t;
    dm_view before = {s->hidden_before + row * s->state_stride, s->state_stride, 1};
    const float *next = unit + LANES < s->units ? panel + (ptrdiff_t)PANEL * s->units : panel;
    UNROLLED for (int r = 0; r < rows; r++) UNROLLED for (int v = 0; v < TILE_VECTORS; v++) {
        t.sums[r][v] = vec_all(0);
        __builtin_prefetch(s->gates + (row + r) * s->gate_stride + (ptrdiff_t)v * s->units + unit,
                           1, 3);
    }
    multiply_tile(rows, s->units, before, panel, share_of(next, s->units, row), &t);
    UNROLLED for (int r = 0; r < rows; r++) UNROLLED for (int v = 0; v < TILE_VECTORS; v++) {
        float *gate = s->gates + (row + r) * s->gate_stride + (ptrdiff_t)v * s->units + unit;
        vec sum = t.sums[r][v] + vec_load_some(gate, count);
        t.sums[r][v] = v == 2 ? vec_tanh(sum) : vec_sigmoid(sum);
        vec_store_some(gate, t.sums[r][v], count);
    }
    UNROLLED for (int r = 0; r < rows; r++) {
        const vec *gate = t.sums[r];
        ptrdiff_t at = (row + r) * s->state_stride + unit;
        vec cell = vec_fma(gate[1], vec_load_some(s->cell_before + at, count), gate[0] * gate[2]);
        vec_store_some(s->cell + at, cell, count);
        vec_store_some(s->hidden + at, gate[3] * vec_tanh(cell), count);
    }
}

INLINE void lstm_strip(const dm_lstm_step *s, const float *panel, int unit, int count) {
    int row = 0;
    for (; row + TILE_ROWS <= s->rows; row += TILE_ROWS)
        lstm_tile(s, panel, unit, count, row, TILE_ROWS);
    for (; row + 2 <= s->rows; row += 2)
        lstm_tile(s, panel, unit, count, row, 2);
    if (row < s->rows)
        lstm_tile(s, panel, unit, count, row, 1);
}

static void lstm_forward(const dm_lstm_step *step, const float *packed_gates) {
    const dm_lstm_step s = *step; /* a copy, which no store to the gates can alias */
    for (int unit = 0; unit < s.units; unit += LANES, packed_gates += (ptrdiff_t)PANEL * s.units) {
        if (unit + LANES <= s.units)
            lstm_strip(&s, packed_gates, unit, LANES);
        else
            lstm_strip(&s, packed_gates, unit, s.units - unit);
    }
}

INLINE void lstm_backward_units(const dm_lstm_step *s, int row, int unit, int count,
                                const float *d_hidden, float *d_cell) {
    const vec one = vec_all(1);
    ptrdiff_t at = row * s->state_stride + unit, units = s->units;
    float *gates = s->gates + row * s->gate_stride + unit;
    vec input = vec_load_some(gates, count), forget = vec_load_some(gates + units, count);
    vec candidate = vec_load_some(gates + 2 * units, count);
    vec output = vec_load_some(gates + 3 * units, count);
    vec squashed = vec_tanh(vec_load_some(s->cell + at, count));
    vec dh = vec_load_some(d_hidden + at, count) * output;
    vec dc = vec_fma(dh, one - squashed * squashed, vec_load_some(d_cell + at, count));
    vec kept = dc * forget, admitted = dc * input;
    vec_store_some(gates, admitted * candidate * (one - input), count);
    vec_store_some(gates + units, kept * vec_load_some(s->cell_before + at, count) * (one - forget),
                   count);
    vec_store_some(gates + 2 * units, admitted * (one - candidate * candidate), count);
    vec_store_some(gates + 3 * units, dh * squashed * (one - output), count);
    vec_store_some(d_cell + at, kept, count);
}

static void lstm_backward(const dm_lstm_step *step, const float *d_hidden, float *d_cell) {
    const dm_lstm_step s = *step;
    for (int row = 0; row < s.rows; row++) {
        int unit = 0;
        for (; unit + LANES <= s.units; unit += LANES)
            lstm_backward_units(&s, row, unit, LANES, d_hidden, d_cell);
        if (unit < s.units)
            lstm_backward_units(&s, row, unit, s.units - unit, d_hidden, d_cell);
    }
}

static void adam(const dm_adam_step *step, size_t count, const float *gradient, float *mean,
                 float *variance, float *parameters) {
    const dm_adam_step s = *step;
    for (size_t i = 0; i < count; i += LANES) {
        int n = count - i < LANES ? (int)(count - i) : LANES;
        vec g = vec_load_some(gradient + i, n) * vec_all(s.gradient_scale);
        vec m = vec_fma(vec_all(s.beta1), vec_load_some(mean + i, n) - g, g);
        vec v = vec_fma(vec_all(s.beta2), vec_load_some(variance + i, n) - g * g, g * g);
        vec change = vec_all(s.step_size) * m / (vec_sqrt(v) + vec_all(s.epsilon));
        vec_store_some(mean + i, m, n);
        vec_store_some(variance + i, v, n);
        vec_store_some(parameters + i, vec_load_some(parameters + i, n) - change, n);
    }
}

static double saturate(long rounds, float *sink) {
    enum { CHAINS = 12 }; /* enough to hide the latency of two pipelines */
    vec chains[CHAINS], factor = vec_all(*sink), total = vec_all(0);
    for (int c = 0; c < CHAINS; c++)
        chains[c] = vec_all((float)c);
    for (long round = 0; round < rounds; round++)
        _Pragma("GCC unroll 12") for (int c = 0; c < CHAINS; c++) chains[c] =
            vec_fma(chains[c], factor, factor);
    for (int c = 0; c < CHAINS; c++)
        total += chains[c];
    vec_store_some(sink, total, 1);
    return 2.0 * LANES * CHAINS * (double)rounds;
}

#define DM_KERNEL_TABLE(name)                                                                      \
    { name, PANEL, pack, gemm, pack_gates, lstm_forward, lstm_backward, adam, saturate }
