#include "core/nn/pass.h"

#include "core/base/number.h"
#include "core/nn/layers.h"

/* Enough rows to use each weight many times, and few enough that what the forward pass keeps is
 * still in the cache for the backward pass. */
int dm_pass_best_sequences(const dm_packed_network *packed, int steps) {
    enum { ENCODER_ROWS = 256, WIDE_PANEL = 64 };
    if (packed->network->shape.kind == DM_TRANSFORMER)
        return dm_max(ENCODER_ROWS / steps, 1);
    return packed->kernels->panel_width >= WIDE_PANEL ? 36 : 18;
}

dm_status dm_pass_create(dm_pass *pass, const dm_packed_network *packed, int most_steps,
                         int most_sequences, dm_arena *arena, dm_error *error) {
    const dm_network *network = packed->network;
    dm_slab slab = {.arena = arena};
    size_t rows = (size_t)most_steps * (size_t)most_sequences;
    int widest = 0;
    *pass = (dm_pass){.packed = packed, .most_steps = most_steps, .most_sequences = most_sequences};
    pass->inputs = dm_slab_floats(&slab, rows * (size_t)network->shape.inputs);
    pass->outputs = dm_slab_floats(&slab, rows * (size_t)network->shape.outputs);
    for (int t = 0; t < network->tensor_count; t++)
        widest = dm_max(widest, network->tensors[t].columns);
    if (packed->backward)
        pass->packed_rows =
            dm_slab_floats(&slab, dm_packed_size(packed->kernels, DM_BLOCK_ROWS, widest));
    if (network->shape.layers > 0)
        (network->shape.kind == DM_TRANSFORMER ? dm_encoder_create : dm_recurrent_create)(pass,
                                                                                          &slab);
    return slab.failed ? DM_NO_MEMORY(error) : DM_OK;
}

static dm_layer_ends ends_of(const dm_pass *pass) {
    return pass->encoder     ? dm_encoder_ends(pass)
           : pass->recurrent ? dm_recurrent_ends(pass)
                             : (dm_layer_ends){.top = dm_pass_inputs(pass)};
}

void dm_pass_forward(dm_pass *pass, int steps, int sequences, bool resume) {
    const dm_network *network = pass->packed->network;
    int earlier_steps = resume ? pass->steps : 0,
        last = network->first_tensors[network->shape.layers];
    dm_gemm product = {.rows = steps * sequences, .c = {pass->outputs, network->shape.outputs}};
    pass->steps = steps;
    pass->sequences = sequences;
    if (pass->encoder)
        dm_encoder_forward(pass);
    if (pass->recurrent)
        dm_recurrent_forward(pass, earlier_steps);
    dm_dense_forward(pass, last, last + DM_BIAS, ends_of(pass).top, product);
    product.addend = product.c;
    if (network->shape.residual)
        dm_dense_forward(pass, last + DM_SHORTCUT, -1, dm_pass_inputs(pass), product);
}

void dm_pass_forget(dm_pass *pass, int sequence) {
    if (pass->recurrent)
        dm_recurrent_forget(pass, sequence);
}

void dm_pass_backward(dm_pass *pass, float *gradient) {
    const dm_network *network = pass->packed->network;
    int last = network->first_tensors[network->shape.layers], rows = pass->steps * pass->sequences;
    dm_layer_ends ends = ends_of(pass);
    dm_rows d_outputs = {pass->outputs, network->shape.outputs};
    dm_dense_learn(
        pass,
        (dm_dense_sources){last, last + DM_BIAS, last + DM_SHORTCUT, ends.top,
                           network->shape.residual ? dm_pass_inputs(pass) : (dm_rows){0}},
        d_outputs, rows, gradient);
    if (network->shape.layers == 0)
        return;
    dm_dense_backward(pass, last, d_outputs, (dm_gemm){.rows = rows, .c = ends.d_top});
    (pass->encoder ? dm_encoder_backward : dm_recurrent_backward)(pass, gradient);
}
