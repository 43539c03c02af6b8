/* LSTM layers, in one direction or both. Time is worked through in blocks. That makes the input
 * projections and the weights' gradients large products, while a block's gates stay in the cache.
 */
#include <string.h>

#include "core/base/number.h"
#include "core/nn/layers.h"

enum { BLOCK_ROWS = 128 };

/* States have the directions side by side, and a step's rows before the first and after the last.
 */
struct dm_recurrent {
    dm_rows gates[DM_MOST_LAYERS][2];
    dm_rows hidden[DM_MOST_LAYERS], cell[DM_MOST_LAYERS];
    dm_rows d_hidden[2]; /* of the even layers and the odd */
    dm_rows d_cell;
};

void dm_recurrent_create(dm_pass *pass, dm_slab *slab) {
    const dm_network_shape *shape = &pass->packed->network->shape;
    struct dm_recurrent *own = pass->recurrent = dm_arena_alloc(slab->arena, 1, sizeof *own);
    slab->failed = slab->failed || !own;
    if (!own)
        return;
    bool training = pass->packed->backward;
    int directions = dm_network_directions(shape), width = directions * shape->units;
    size_t sequences = (size_t)pass->most_sequences, rows = (size_t)pass->most_steps * sequences,
           block = (size_t)dm_max(BLOCK_ROWS, pass->most_sequences);
    for (int layer = 0; layer < shape->layers; layer++) {
        for (int d = 0; d < directions; d++)
            own->gates[layer][d] =
                training || layer + d == 0
                    ? dm_rows_create(slab, training ? rows : block, 4 * shape->units)
                    : own->gates[0][0];
        own->hidden[layer] = dm_rows_create(slab, rows + 2 * sequences, width);
        own->cell[layer] = dm_rows_create(slab, rows + 2 * sequences, width);
    }
    if (!training)
        return;
    /* With one direction, a block's rows are spent when those for the layer below are ready. */
    own->d_hidden[0] = dm_rows_create(slab, rows, width);
    own->d_hidden[1] = directions == 1 ? own->d_hidden[0] : dm_rows_create(slab, rows, width);
    own->d_cell = dm_rows_create(slab, sequences, width);
}

/* One direction of one layer. */
typedef struct {
    const dm_pass *pass;
    int layer, tensor;
    int forwards; /* 1 or -1 */
    int column;   /* its first among the states */
    dm_rows gates;
} strand;

static strand strand_of(const dm_pass *pass, int layer, int direction) {
    const dm_network *network = pass->packed->network;
    return (strand){pass,
                    layer,
                    network->first_tensors[layer] + direction * DM_DIRECTION_TENSORS,
                    direction ? -1 : 1,
                    direction * network->shape.units,
                    pass->recurrent->gates[layer][direction]};
}

static dm_rows at_step(const dm_pass *pass, dm_rows rows, int step, int column) {
    return dm_rows_from(rows, (ptrdiff_t)step * pass->sequences, column);
}

static dm_rows state_at(const strand *s, const dm_rows *states, int step) {
    return at_step(s->pass, states[s->layer], step + 1, s->column);
}

static dm_rows layer_input(const dm_pass *pass, int layer, int step) {
    return layer == 0 ? at_step(pass, dm_pass_inputs(pass), step, 0)
                      : at_step(pass, pass->recurrent->hidden[layer - 1], step + 1, 0);
}

dm_layer_ends dm_recurrent_ends(const dm_pass *pass) {
    int layers = pass->packed->network->shape.layers;
    return (dm_layer_ends){layer_input(pass, layers, 0),
                           pass->recurrent->d_hidden[(layers - 1) % 2]};
}

static dm_lstm_step lstm_step(const strand *s, dm_rows gates, int step) {
    const struct dm_recurrent *own = s->pass->recurrent;
    return (dm_lstm_step){s->pass->sequences,
                          s->pass->packed->network->shape.units,
                          gates.stride,
                          own->hidden->stride,
                          gates.values,
                          state_at(s, own->hidden, step - s->forwards).values,
                          state_at(s, own->cell, step - s->forwards).values,
                          state_at(s, own->hidden, step).values,
                          state_at(s, own->cell, step).values,
                          step % 2};
}

/* The steps from `first` that follow the `done` ones, going `forwards`. */
typedef struct {
    int first, count;
} block;

static block next_block(const dm_pass *pass, int done, int forwards) {
    int count = dm_min(dm_max(1, BLOCK_ROWS / pass->sequences), pass->steps - done);
    return (block){forwards > 0 ? done : pass->steps - done - count, count};
}

static int step_in(block b, int index, int forwards) {
    return b.first + (forwards > 0 ? index : b.count - 1 - index);
}

static void run_strand(const strand *s) {
    const dm_pass *pass = s->pass;
    for (int done = 0; done < pass->steps;) {
        block b = next_block(pass, done, s->forwards);
        dm_rows gates = at_step(pass, s->gates, pass->packed->backward ? b.first : 0, 0);
        dm_dense_forward(pass, s->tensor, s->tensor + DM_GATE_BIAS,
                         layer_input(pass, s->layer, b.first),
                         (dm_gemm){.rows = b.count * pass->sequences, .c = gates});
        for (int i = 0; i < b.count; i++, done++) {
            int step = step_in(b, i, s->forwards);
            dm_lstm_step cell = lstm_step(s, at_step(pass, gates, step - b.first, 0), step);
            pass->packed->kernels->lstm_forward(
                &cell, pass->packed->forward[s->tensor + DM_RECURRENT_KERNEL]);
        }
    }
}

static void start_state(const dm_pass *pass, dm_rows states, int earlier_steps) {
    size_t size = (size_t)(pass->sequences * states.stride) * sizeof(float);
    if (earlier_steps > 0)
        memcpy(states.values, at_step(pass, states, earlier_steps, 0).values, size);
    else
        memset(states.values, 0, size);
    if (!dm_network_is_causal(&pass->packed->network->shape))
        memset(at_step(pass, states, pass->steps + 1, 0).values, 0, size);
}

void dm_recurrent_forward(const dm_pass *pass, int earlier_steps) {
    const dm_network_shape *shape = &pass->packed->network->shape;
    for (int layer = 0; layer < shape->layers; layer++) {
        start_state(pass, pass->recurrent->hidden[layer], earlier_steps);
        start_state(pass, pass->recurrent->cell[layer], earlier_steps);
        for (int d = 0; d < dm_network_directions(shape); d++) {
            strand s = strand_of(pass, layer, d);
            run_strand(&s);
        }
    }
}

void dm_recurrent_forget(const dm_pass *pass, int sequence) {
    const dm_network_shape *shape = &pass->packed->network->shape;
    for (int i = 0; i < 2 * shape->layers; i++) {
        dm_rows states = (i % 2 ? pass->recurrent->cell : pass->recurrent->hidden)[i / 2];
        memset(dm_rows_from(at_step(pass, states, pass->steps, 0), sequence, 0).values, 0,
               (size_t)shape->units * sizeof(float));
    }
}

/* The gates' activations become their gradient, in place. */
static void retrace_step(const strand *s, int step) {
    const dm_pass *pass = s->pass;
    dm_rows d_hidden = pass->recurrent->d_hidden[s->layer % 2],
            gates = at_step(pass, s->gates, step, 0);
    dm_lstm_step cell = lstm_step(s, gates, step);
    int before = step - s->forwards;
    pass->packed->kernels->lstm_backward(&cell, at_step(pass, d_hidden, step, s->column).values,
                                         pass->recurrent->d_cell.values);
    if (before < 0 || before == pass->steps)
        return;
    dm_rows earlier = at_step(pass, d_hidden, before, s->column);
    dm_dense_backward(pass, s->tensor + DM_RECURRENT_KERNEL, gates,
                      (dm_gemm){.rows = pass->sequences, .c = earlier, .addend = earlier});
}

static void retrace_strand(const strand *s, float *gradient) {
    const dm_pass *pass = s->pass;
    const struct dm_recurrent *own = pass->recurrent;
    memset(own->d_cell.values, 0, (size_t)(pass->sequences * own->d_cell.stride) * sizeof(float));
    for (int done = 0; done < pass->steps;) {
        block b = next_block(pass, done, -s->forwards);
        for (int i = 0; i < b.count; i++, done++)
            retrace_step(s, step_in(b, i, -s->forwards));
        int rows = b.count * pass->sequences;
        dm_rows gates = at_step(pass, s->gates, b.first, 0),
                below = at_step(pass, own->d_hidden[(s->layer + 1) % 2], b.first, 0);
        if (s->layer > 0)
            dm_dense_backward(
                pass, s->tensor, gates,
                (dm_gemm){.rows = rows, .c = below, .addend = s->column ? below : (dm_rows){0}});
        dm_dense_learn(pass,
                       (dm_dense_sources){s->tensor, s->tensor + DM_GATE_BIAS,
                                          s->tensor + DM_RECURRENT_KERNEL,
                                          layer_input(pass, s->layer, b.first),
                                          state_at(s, own->hidden, b.first - s->forwards)},
                       gates, rows, gradient);
    }
}

void dm_recurrent_backward(const dm_pass *pass, float *gradient) {
    const dm_network_shape *shape = &pass->packed->network->shape;
    for (int layer = shape->layers - 1; layer >= 0; layer--)
        for (int d = 0; d < dm_network_directions(shape); d++) {
            strand s = strand_of(pass, layer, d);
            retrace_strand(&s, gradient);
        }
}
