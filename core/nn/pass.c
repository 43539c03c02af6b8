#include "core/nn/pass.h"

#include <string.h>

#include "core/base/number.h"

/* Time is worked through in blocks of about this many rows. That makes the input projections and
 * the weights' gradients large products, while a block's gates stay in the second-level cache. */
enum { BLOCK_ROWS = 128 };

/* Rows a power of two apart would compete for the same cache sets. */
enum { ROW_PADDING = 16 };

static bool is_recurrent(const dm_network *network, int tensor) {
    return tensor % 3 == 1 && tensor / 3 < network->shape.layers;
}

void dm_packed_network_refresh(dm_packed_network *packed, int tensor) {
    const dm_tensor *t = &packed->network->tensors[tensor];
    const float *values = packed->network->parameters + t->offset;
    if (is_recurrent(packed->network, tensor))
        packed->kernels->pack_gates(values, t->rows, packed->forward[tensor]);
    else if (t->rows > 0)
        packed->kernels->pack((dm_view){values, t->columns, 1}, t->rows, t->columns,
                              packed->forward[tensor]);
    if (packed->backward && packed->backward[tensor])
        packed->kernels->pack((dm_view){values, 1, t->columns}, t->columns, t->rows,
                              packed->backward[tensor]);
}

dm_status dm_packed_network_create(dm_packed_network *packed, const dm_network *network,
                                   const dm_kernels *kernels, bool training, dm_arena *arena,
                                   dm_error *error) {
    *packed = (dm_packed_network){network, kernels, NULL, NULL};
    DM_ALLOC(packed->forward, network->tensor_count, arena, error);
    if (training)
        DM_ALLOC(packed->backward, network->tensor_count, arena, error);
    for (int i = 0; i < network->tensor_count; i++) {
        const dm_tensor *t = &network->tensors[i];
        if (t->rows == 0)
            continue;
        DM_ALLOC(packed->forward[i], dm_packed_size(kernels, t->rows, t->columns), arena, error);
        if (training && i > 0 && !(network->shape.residual && t == dm_network_shortcut(network)))
            DM_ALLOC(packed->backward[i], dm_packed_size(kernels, t->columns, t->rows), arena,
                     error);
        dm_packed_network_refresh(packed, i);
    }
    return DM_OK;
}

dm_status dm_pass_create(dm_pass *pass, const dm_packed_network *packed, int most_steps,
                         int most_sequences, dm_arena *arena, dm_error *error) {
    const dm_network_shape *shape = &packed->network->shape;
    *pass = (dm_pass){.packed = packed,
                      .gate_stride = 4 * shape->units + ROW_PADDING,
                      .state_stride = shape->units + ROW_PADDING};
    size_t rows = (size_t)most_steps * (size_t)most_sequences;
    size_t states = (rows + (size_t)most_sequences) * (size_t)pass->state_stride;
    DM_ALLOC(pass->inputs, rows * (size_t)shape->inputs, arena, error);
    DM_ALLOC(pass->outputs, rows * (size_t)shape->outputs, arena, error);
    for (int layer = 0; layer < shape->layers; layer++) {
        pass->gates[layer] = pass->gates[0]; /* only training needs each layer's kept */
        if (layer == 0 || packed->backward)
            DM_ALLOC(pass->gates[layer], rows * (size_t)pass->gate_stride, arena, error);
        DM_ALLOC(pass->hidden[layer], states, arena, error);
        DM_ALLOC(pass->cell[layer], states, arena, error);
    }
    if (!packed->backward)
        return DM_OK;
    DM_ALLOC(pass->d_hidden, states, arena, error);
    DM_ALLOC(pass->d_cell, most_sequences * pass->state_stride, arena, error);
    DM_ALLOC(pass->packed_rows,
             dm_packed_size(packed->kernels, dm_max(BLOCK_ROWS, most_sequences),
                            dm_max(4 * shape->units, shape->outputs)),
             arena, error);
    return DM_OK;
}

static int block_steps(const dm_pass *pass) {
    return dm_max(1, BLOCK_ROWS / pass->sequences);
}

/* The rows of `states` from `step` on. Step -1 is the state before the first. */
static float *state_at(const dm_pass *pass, float *states, int step) {
    return states + (ptrdiff_t)(step + 1) * pass->sequences * pass->state_stride;
}

/* What a layer takes in, from `step` on. */
static dm_view layer_input(const dm_pass *pass, int layer, int step) {
    ptrdiff_t inputs = pass->packed->network->shape.inputs;
    if (layer == 0)
        return (dm_view){pass->inputs + (ptrdiff_t)step * pass->sequences * inputs, inputs, 1};
    return (dm_view){state_at(pass, pass->hidden[layer - 1], step), pass->state_stride, 1};
}

/* Where a layer's kernel puts its sums from `step` on, and later finds their gradient. */
static float *layer_sums(const dm_pass *pass, int layer, int step, ptrdiff_t *stride) {
    const dm_network_shape *shape = &pass->packed->network->shape;
    *stride = layer < shape->layers ? pass->gate_stride : shape->outputs;
    return (layer < shape->layers ? pass->gates[layer] : pass->outputs) +
           (ptrdiff_t)step * pass->sequences * *stride;
}

static dm_lstm_step lstm_step(const dm_pass *pass, int layer, int step) {
    ptrdiff_t stride;
    float *gates = layer_sums(pass, layer, step, &stride);
    return (dm_lstm_step){pass->sequences,
                          pass->packed->network->shape.units,
                          stride,
                          pass->state_stride,
                          gates,
                          state_at(pass, pass->hidden[layer], step - 1),
                          state_at(pass, pass->cell[layer], step - 1),
                          state_at(pass, pass->hidden[layer], step),
                          state_at(pass, pass->cell[layer], step)};
}

static void dense_forward(const dm_pass *pass, int layer, int first, int end) {
    const dm_network *network = pass->packed->network;
    const dm_tensor *kernel = dm_network_kernel(network, layer);
    dm_gemm product = {.rows = (end - first) * pass->sequences,
                       .columns = kernel->columns,
                       .depth = kernel->rows,
                       .a = layer_input(pass, layer, first),
                       .packed_b = pass->packed->forward[kernel - network->tensors],
                       .bias = network->parameters + dm_network_bias(network, layer)->offset};
    product.c = layer_sums(pass, layer, first, &product.c_stride);
    pass->packed->kernels->gemm(&product);
    if (layer < network->shape.layers || !network->shape.residual)
        return;
    product.depth = network->shape.inputs;
    product.a = layer_input(pass, 0, first);
    product.packed_b = pass->packed->forward[network->tensor_count - 1];
    product.accumulate = true;
    pass->packed->kernels->gemm(&product);
}

/* gradient of `tensor` += input' * the rows in `packed_rows` */
static void add_weight_gradient(const dm_pass *pass, const dm_tensor *tensor, dm_view input,
                                int rows, float *gradient) {
    pass->packed->kernels->gemm(&(dm_gemm){.rows = tensor->rows,
                                           .columns = tensor->columns,
                                           .depth = rows,
                                           .a = {input.values, 1, input.row_step},
                                           .packed_b = pass->packed_rows,
                                           .c = gradient + tensor->offset,
                                           .c_stride = tensor->columns,
                                           .accumulate = true});
}

/* d_hidden from `step` on = (or +=) d_sums * tensor' */
static void propagate(const dm_pass *pass, const dm_tensor *tensor, dm_view d_sums, int rows,
                      int step, bool accumulate) {
    const dm_packed_network *packed = pass->packed;
    packed->kernels->gemm(
        &(dm_gemm){.rows = rows,
                   .columns = tensor->rows,
                   .depth = tensor->columns,
                   .a = d_sums,
                   .packed_b = packed->backward[tensor - packed->network->tensors],
                   .c = state_at(pass, pass->d_hidden, step),
                   .c_stride = pass->state_stride,
                   .accumulate = accumulate});
}

/* This block's rows of d_hidden are spent, so the gradient for the layer below takes their place.
 */
static void dense_backward(const dm_pass *pass, int layer, int first, int end, float *gradient) {
    static const float ONE = 1;
    const dm_network *network = pass->packed->network;
    const dm_tensor *kernel = dm_network_kernel(network, layer);
    dm_tensor bias = *dm_network_bias(network, layer);
    int rows = (end - first) * pass->sequences;
    dm_view d_sums = {.column_step = 1};
    d_sums.values = layer_sums(pass, layer, first, &d_sums.row_step);
    pass->packed->kernels->pack(d_sums, rows, kernel->columns, pass->packed_rows);
    bias.rows = 1; /* the weights of an input that is always one */
    add_weight_gradient(pass, &bias, (dm_view){&ONE, 0, 0}, rows, gradient);
    add_weight_gradient(pass, kernel, layer_input(pass, layer, first), rows, gradient);
    if (layer < network->shape.layers)
        add_weight_gradient(pass, kernel + 1, layer_input(pass, layer + 1, first - 1), rows,
                            gradient);
    else if (network->shape.residual)
        add_weight_gradient(pass, dm_network_shortcut(network), layer_input(pass, 0, first), rows,
                            gradient);
    if (layer > 0)
        propagate(pass, kernel, d_sums, rows, first, false);
}

static void lstm_forward(const dm_pass *pass, int layer, int first, int end) {
    for (int step = first; step < end; step++) {
        dm_lstm_step cell = lstm_step(pass, layer, step);
        pass->packed->kernels->lstm_forward(&cell, pass->packed->forward[3 * layer + 1]);
    }
}

static void lstm_backward(const dm_pass *pass, int layer, int first, int end) {
    const dm_tensor *recurrent = dm_network_kernel(pass->packed->network, layer) + 1;
    if (end == pass->steps)
        memset(pass->d_cell, 0, (size_t)(pass->sequences * pass->state_stride) * sizeof(float));
    for (int step = end - 1; step >= first; step--) {
        dm_lstm_step cell = lstm_step(pass, layer, step);
        pass->packed->kernels->lstm_backward(&cell, state_at(pass, pass->d_hidden, step),
                                             pass->d_cell);
        if (step > 0)
            propagate(pass, recurrent, (dm_view){cell.gates, cell.gate_stride, 1}, pass->sequences,
                      step - 1, true);
    }
}

static void start_state(const dm_pass *pass, float *states, int sequences, bool resume) {
    size_t size = (size_t)(sequences * pass->state_stride) * sizeof *states;
    if (resume)
        memmove(states, state_at(pass, states, pass->steps - 1), size);
    else
        memset(states, 0, size);
}

void dm_pass_forward(dm_pass *pass, int steps, int sequences, bool resume) {
    int layers = pass->packed->network->shape.layers;
    for (int layer = 0; layer < layers; layer++) {
        start_state(pass, pass->hidden[layer], sequences, resume);
        start_state(pass, pass->cell[layer], sequences, resume);
    }
    pass->steps = steps;
    pass->sequences = sequences;
    for (int layer = 0; layer <= layers; layer++)
        for (int first = 0; first < steps; first += block_steps(pass)) {
            int end = dm_min(first + block_steps(pass), steps);
            dense_forward(pass, layer, first, end);
            if (layer < layers)
                lstm_forward(pass, layer, first, end);
        }
}

void dm_pass_backward(dm_pass *pass, float *gradient) {
    const dm_network *network = pass->packed->network;
    memset(gradient, 0, network->parameter_count * sizeof *gradient);
    for (int layer = network->shape.layers; layer >= 0; layer--)
        for (int end = pass->steps; end > 0; end -= block_steps(pass)) {
            int first = dm_max(end - block_steps(pass), 0);
            if (layer < network->shape.layers)
                lstm_backward(pass, layer, first, end);
            dense_backward(pass, layer, first, end, gradient);
        }
}
