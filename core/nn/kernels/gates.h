/* An LSTM's step. A panel of its recurrent weights holds all four gates of LANES units, so the
 * gates' arithmetic follows the product in registers. */
#ifndef DM_CORE_NN_KERNELS_GATES_H
#define DM_CORE_NN_KERNELS_GATES_H

#include "core/nn/kernels/products.h"

enum { INPUT_GATE, FORGET_GATE, CANDIDATE, OUTPUT_GATE, GATES };

static void pack_gates(const float *recurrent, int units, float *packed) {
    vec unused = vec_all(0);
    for (int unit = 0; unit < units; unit += LANES)
        for (int word = 0; word < words_in(units); word++)
            UNROLLED for (ptrdiff_t gate = 0; gate < GATES; gate++, packed += LANES) vec_store(
                packed, load_words(recurrent + gate * units + unit, (ptrdiff_t)GATES * units, units,
                                   word, units - unit, &unused));
}

INLINE void open_gates(const dm_lstm_step *s, int unit, int count, int row, int rows, vec *sums) {
    vec cells[TILE_ROWS];
    UNROLLED for (int r = 0; r < rows; r++) {
        vec *gates = sums + (ptrdiff_t)r * GATES;
        float *stored = s->gates + (row + r) * s->gate_stride + unit;
        ptrdiff_t at = (row + r) * s->state_stride + unit;
        UNROLLED for (ptrdiff_t v = 0; v < GATES; v++) gates[v] +=
            vec_load_some(stored + v * s->units, count);
        vec_squash(gates, GATES, 1U << CANDIDATE);
        UNROLLED for (ptrdiff_t v = 0; v < GATES; v++)
            vec_store_some(stored + v * s->units, gates[v], count);
        cells[r] = vec_fma(gates[FORGET_GATE], vec_load_some(s->cell_before + at, count),
                           gates[INPUT_GATE] * gates[CANDIDATE]);
        vec_store_some(s->cell + at, cells[r], count);
    }
    vec_squash(cells, rows, ~0U);
    UNROLLED for (int r = 0; r < rows; r++)
        vec_store_some(s->hidden + (row + r) * s->state_stride + unit,
                       sums[r * GATES + OUTPUT_GATE] * cells[r], count);
}

INLINE void lstm_tile(const dm_lstm_step *s, dm_view before, const float *panel, int unit, int row,
                      int rows) {
    vec sums[TILE_ROWS * GATES];
    int words = words_in(s->units), floats = PANEL * words;
    UNROLLED for (int r = 0; r < rows; r++) {
        UNROLLED for (ptrdiff_t v = 0; v < GATES; v++)
            __builtin_prefetch(s->gates + (row + r) * s->gate_stride + v * s->units + unit, 1, 3);
        __builtin_prefetch(s->cell + (row + r) * s->state_stride + unit, 1, 3);
        __builtin_prefetch(s->hidden + (row + r) * s->state_stride + unit, 1, 3);
    }
    multiply_tile(
        rows, words, (dm_view){before.values + row * before.row_step, before.row_step, 1}, panel,
        quarter_of(unit + LANES < s->units ? panel + floats : panel, floats, row / TILE_ROWS),
        sums);
    if (unit + LANES <= s->units)
        open_gates(s, unit, LANES, row, rows, sums);
    else
        open_gates(s, unit, s->units - unit, row, rows, sums);
}

static __attribute__((noinline)) void lstm_rows(const dm_lstm_step s, dm_view before,
                                                const float *panel) {
    for (int unit = 0; unit < s.units;
         unit += LANES, panel += (ptrdiff_t)PANEL * words_in(s.units)) {
        int row = 0;
        for (; row + TILE_ROWS <= s.rows; row += TILE_ROWS)
            lstm_tile(&s, before, panel, unit, row, TILE_ROWS);
        for (; TILE_ROWS > 2 && row + 2 <= s.rows; row += 2)
            lstm_tile(&s, before, panel, unit, row, 2);
        if (row < s.rows)
            lstm_tile(&s, before, panel, unit, row, 1);
    }
}

/* One row alone is bound by the rate at which the second-level cache gives the weights. Two panels
 * at a time keep its reads coming, and going through them to and fro finds the last ones still in
 * the first. */
static __attribute__((noinline)) void lstm_row(const dm_lstm_step s, dm_view before,
                                               const float *panels) {
    int words = words_in(s.units), floats = PANEL * words;
    for (int done = 0; done < s.units; done += 2 * LANES) {
        int unit = s.is_odd ? s.units - 2 * LANES - done : done;
        const float *panel = panels + (ptrdiff_t)(unit / LANES) * floats;
        vec sums[2 * GATES] = {0};
        for (ptrdiff_t k = 0; k < words; k++) {
            multiply_step(1, (dm_view){before.values, 0, 1}, k, panel, sums);
            multiply_step(1, (dm_view){before.values, 0, 1}, k, panel + floats, sums + GATES);
        }
        open_gates(&s, unit, LANES, 0, 1, sums);
        open_gates(&s, unit + LANES, LANES, 0, 1, sums + GATES);
    }
}

static void lstm_forward(const dm_lstm_step *step, const float *packed_gates) {
    _Alignas(64) float spare[PAIRED_WORDS];
    int most = PAIRED ? PAIRED_WORDS / (words_in(step->units) + LANES + LINE) : step->rows;
    for (int row = 0; row < step->rows; row += most) {
        ptrdiff_t at = row * step->state_stride;
        dm_lstm_step s = *step;
        s.rows = dm_min(most, step->rows - row);
        s.gates += row * step->gate_stride;
        s.cell_before += at;
        s.hidden += at;
        s.cell += at;
        (s.rows == 1 && s.units % (2 * LANES) == 0 ? lstm_row : lstm_rows)(
            s, words_of((dm_view){s.hidden_before + at, s.state_stride, 1}, s.rows, s.units, spare),
            packed_gates);
    }
}

INLINE void lstm_backward_units(const dm_lstm_step *s, int row, int unit, int count, vec squashed,
                                const float *d_hidden, float *d_cell) {
    const vec one = vec_all(1);
    ptrdiff_t at = row * s->state_stride + unit, units = s->units;
    float *gates = s->gates + row * s->gate_stride + unit;
    vec input = vec_load_some(gates, count), forget = vec_load_some(gates + units, count);
    vec candidate = vec_load_some(gates + 2 * units, count);
    vec output = vec_load_some(gates + 3 * units, count);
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

INLINE void lstm_backward_panel(const dm_lstm_step *s, int row, int unit, int count,
                                const float *d_hidden, float *d_cell) {
    vec squashed[TILE_VECTORS];
    UNROLLED for (int v = 0, j = 0; v < TILE_VECTORS; v++, j += LANES) squashed[v] =
        vec_load_some(s->cell + row * s->state_stride + unit + j, count - j);
    vec_squash(squashed, TILE_VECTORS, ~0U);
    UNROLLED for (int v = 0, j = 0; v < TILE_VECTORS; v++, j += LANES) if (j < count)
        lstm_backward_units(s, row, unit + j, count - j, squashed[v], d_hidden, d_cell);
}

static void lstm_backward(const dm_lstm_step *step, const float *d_hidden, float *d_cell) {
    const dm_lstm_step s = *step; /* a copy, which no store to the gates can alias */
    for (int row = 0; row < s.rows; row++) {
        int unit = 0;
        for (; unit + PANEL <= s.units; unit += PANEL)
            lstm_backward_panel(&s, row, unit, PANEL, d_hidden, d_cell);
        if (unit < s.units)
            lstm_backward_panel(&s, row, unit, s.units - unit, d_hidden, d_cell);
    }
}

#endif
