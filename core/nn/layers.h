/* What a pass is made of. Each family of layers turns the pass's inputs into the rows that the
 * last, linear layer reads. */
#ifndef DM_CORE_NN_LAYERS_H
#define DM_CORE_NN_LAYERS_H

#include "core/nn/pass.h"
#include "core/nn/slab.h"

/* Rows a power of two apart would compete for the same cache sets. */
enum { DM_ROW_PADDING = 16 };

/* The weights' gradients are summed over this many rows at a time. */
enum { DM_BLOCK_ROWS = 256 };

static inline dm_rows dm_rows_create(dm_slab *slab, size_t count, int width) {
    size_t stride =
        ((size_t)width + DM_ROW_PADDING - 1) / DM_ROW_PADDING * DM_ROW_PADDING + DM_ROW_PADDING;
    return (dm_rows){dm_slab_floats(slab, count * stride), (ptrdiff_t)stride};
}

static inline dm_rows dm_rows_from(dm_rows rows, ptrdiff_t row, ptrdiff_t column) {
    return (dm_rows){rows.values + row * rows.stride + column, rows.stride};
}

static inline dm_rows dm_pass_inputs(const dm_pass *pass) {
    return (dm_rows){pass->inputs, pass->packed->network->shape.inputs};
}

static inline float *dm_tensor_in(const dm_pass *pass, float *parameters, int tensor) {
    return parameters + pass->packed->network->tensors[tensor].offset;
}

/* These two compute `product`, whose `rows`, `c` and epilogue the caller sets, with the kernel
 * `tensor` and with its transpose. `bias` is a tensor too, or negative for none. */
void dm_dense_forward(const dm_pass *pass, int tensor, int bias, dm_rows in, dm_gemm product);
void dm_dense_backward(const dm_pass *pass, int tensor, dm_rows d_out, dm_gemm product);

/* Adds to the gradients of `bias`, and of the kernel `tensor` that turned `in` into the rows whose
 * gradient is `d_out`. If `other` has values, `other_tensor` added its product with those. */
typedef struct {
    int tensor, bias, other_tensor;
    dm_rows in, other;
} dm_dense_sources;

void dm_dense_learn(const dm_pass *pass, dm_dense_sources sources, dm_rows d_out, int rows,
                    float *gradient);

/* The last layer's rows, and where their gradient goes before the backward pass. */
typedef struct {
    dm_rows top, d_top;
} dm_layer_ends;

void dm_recurrent_create(dm_pass *pass, dm_slab *slab);
dm_layer_ends dm_recurrent_ends(const dm_pass *pass);
void dm_recurrent_forward(const dm_pass *pass, int earlier_steps); /* zero starts afresh */
void dm_recurrent_forget(const dm_pass *pass, int sequence);
void dm_recurrent_backward(const dm_pass *pass, float *gradient);

void dm_encoder_create(dm_pass *pass, dm_slab *slab);
dm_layer_ends dm_encoder_ends(const dm_pass *pass);
void dm_encoder_forward(const dm_pass *pass);
void dm_encoder_backward(const dm_pass *pass, float *gradient);

#endif
