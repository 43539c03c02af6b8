/* The transformer encoder of Vaswani et al. (2017): a linear embedding plus sines and cosines of
 * the position, then layers of attention and of a feed-forward network, each added to its input and
 * normalised. */
#include <string.h>

#include "core/base/number.h"
#include "core/nn/layers.h"

/* A sum once it is normalised, and then with the gain and shift. */
typedef struct {
    dm_rows plain, result;
    float *factors; /* [rows] */
} norm;

typedef struct {
    dm_rows projections; /* queries, keys and values */
    dm_rows weights;     /* [sequence][head][step] rows of [step] */
    dm_rows context, inner;
    norm first, second;
} layer_rows;

struct dm_encoder {
    dm_rows positions, embedded;
    layer_rows layers[DM_MOST_LAYERS];
    float *packed_head;
    dm_rows d_sum, d_inner, d_context, d_projections, d_weights;
};

static norm create_norm(dm_slab *slab, size_t rows, int units) {
    norm result = {.plain = dm_rows_create(slab, rows, units)};
    result.result = dm_rows_create(slab, rows, units);
    result.factors = dm_slab_floats(slab, rows);
    return result;
}

static void set_positions(dm_rows positions, int steps, int units) {
    for (int step = 0; step < steps; step++)
        for (int i = 0; i < units; i++)
            *dm_rows_from(positions, step, i).values = dm_network_position(step, i, units);
}

void dm_encoder_create(dm_pass *pass, dm_slab *slab) {
    const dm_network_shape *shape = &pass->packed->network->shape;
    struct dm_encoder *own = pass->encoder = dm_arena_alloc(slab->arena, 1, sizeof *own);
    slab->failed = slab->failed || !own;
    if (!own)
        return;
    int steps = pass->most_steps, units = shape->units,
        longer = dm_max(steps, units / shape->heads);
    size_t rows = (size_t)steps * (size_t)pass->most_sequences;
    own->positions = dm_rows_create(slab, (size_t)steps, units);
    own->embedded = dm_rows_create(slab, rows, units);
    own->packed_head = dm_slab_floats(slab, dm_packed_size(pass->packed->kernels, longer, longer));
    for (layer_rows *l = own->layers; l < own->layers + shape->layers; l++) {
        if (l > own->layers && !pass->packed->backward) {
            *l = *own->layers;
            continue;
        }
        l->projections = dm_rows_create(slab, rows, 3 * units);
        l->weights = dm_rows_create(slab, rows * (size_t)shape->heads, steps);
        l->context = dm_rows_create(slab, rows, units);
        l->inner = dm_rows_create(slab, rows, shape->inner_units);
        l->first = create_norm(slab, rows, units);
        l->second = create_norm(slab, rows, units);
    }
    if (pass->packed->backward) {
        own->d_sum = dm_rows_create(slab, rows, units);
        own->d_inner = dm_rows_create(slab, rows, shape->inner_units);
        own->d_context = dm_rows_create(slab, rows, units);
        own->d_projections = dm_rows_create(slab, rows, 3 * units);
        own->d_weights = dm_rows_create(slab, (size_t)steps, steps);
    }
    if (!slab->failed)
        set_positions(own->positions, steps, units);
}

static dm_rows layer_input(const dm_pass *pass, int layer) {
    return layer == 0 ? pass->encoder->embedded : pass->encoder->layers[layer - 1].second.result;
}

dm_layer_ends dm_encoder_ends(const dm_pass *pass) {
    return (dm_layer_ends){layer_input(pass, pass->packed->network->shape.layers),
                           pass->encoder->d_sum};
}

static dm_view plain(dm_rows rows) {
    return (dm_view){rows.values, rows.stride, 1};
}

static dm_view transposed(dm_rows rows) {
    return (dm_view){rows.values, 1, rows.stride};
}

/* c[steps][columns] = a[steps][depth] * b[depth][columns] */
static void multiply(const dm_pass *pass, dm_view a, dm_view b, int depth, int columns, dm_rows c) {
    const dm_kernels *kernels = pass->packed->kernels;
    kernels->pack(b, depth, columns, pass->encoder->packed_head, NULL);
    kernels->gemm(&(dm_gemm){.rows = pass->steps,
                             .columns = columns,
                             .depth = depth,
                             .a = a,
                             .packed_b = pass->encoder->packed_head,
                             .c = c});
}

enum { QUERIES, KEYS, VALUES };

/* The part of `rows` that belongs to a head, which is numbered through all the sequences. */
static dm_rows of_head(const dm_pass *pass, dm_rows rows, int head, int part) {
    const dm_network_shape *shape = &pass->packed->network->shape;
    return dm_rows_from(rows, (ptrdiff_t)(head / shape->heads) * pass->steps,
                        part * shape->units + head % shape->heads * (shape->units / shape->heads));
}

static void attend(const dm_pass *pass, const layer_rows *l) {
    const dm_network_shape *shape = &pass->packed->network->shape;
    int size = shape->units / shape->heads, steps = pass->steps;
    for (int head = 0; head < pass->sequences * shape->heads; head++) {
        dm_rows weights = dm_rows_from(l->weights, (ptrdiff_t)head * steps, 0);
        multiply(pass, plain(of_head(pass, l->projections, head, QUERIES)),
                 transposed(of_head(pass, l->projections, head, KEYS)), size, steps, weights);
        pass->packed->kernels->softmax(weights, steps, steps, 1 / sqrtf((float)size));
        multiply(pass, plain(weights), plain(of_head(pass, l->projections, head, VALUES)), steps,
                 size, of_head(pass, l->context, head, 0));
    }
}

static void retrace_attention(const dm_pass *pass, const layer_rows *l) {
    const dm_network_shape *shape = &pass->packed->network->shape;
    const struct dm_encoder *own = pass->encoder;
    int size = shape->units / shape->heads, steps = pass->steps;
    for (int head = 0; head < pass->sequences * shape->heads; head++) {
        dm_rows weights = dm_rows_from(l->weights, (ptrdiff_t)head * steps, 0),
                d_context = of_head(pass, own->d_context, head, 0);
        multiply(pass, transposed(weights), plain(d_context), steps, size,
                 of_head(pass, own->d_projections, head, VALUES));
        multiply(pass, plain(d_context), transposed(of_head(pass, l->projections, head, VALUES)),
                 size, steps, own->d_weights);
        pass->packed->kernels->softmax_backward(weights, own->d_weights, steps, steps,
                                                1 / sqrtf((float)size));
        multiply(pass, plain(own->d_weights), plain(of_head(pass, l->projections, head, KEYS)),
                 steps, size, of_head(pass, own->d_projections, head, QUERIES));
        multiply(pass, transposed(own->d_weights),
                 plain(of_head(pass, l->projections, head, QUERIES)), steps, size,
                 of_head(pass, own->d_projections, head, KEYS));
    }
}

static dm_norm_step norm_step(const dm_pass *pass, const norm *n, int tensor) {
    const dm_network *network = pass->packed->network;
    return (dm_norm_step){pass->steps * pass->sequences, network->shape.units, n->plain, n->factors,
                          dm_tensor_in(pass, network->parameters, tensor)};
}

/* n = the norm of (bypass + in * the kernel `tensor`), whose gain follows that kernel's bias */
static void add_and_normalise(const dm_pass *pass, int tensor, dm_rows in, dm_rows bypass,
                              const norm *n) {
    dm_norm_step step = norm_step(pass, n, tensor + 2);
    dm_dense_forward(pass, tensor, tensor + DM_BIAS, in,
                     (dm_gemm){.rows = step.rows, .c = n->plain, .addend = bypass});
    pass->packed->kernels->normalise(&step, n->result);
}

void dm_encoder_forward(const dm_pass *pass) {
    const dm_network *network = pass->packed->network;
    const struct dm_encoder *own = pass->encoder;
    int rows = pass->steps * pass->sequences;
    for (int first = 0; first < rows; first += pass->steps)
        dm_dense_forward(pass, DM_KERNEL, DM_BIAS, dm_rows_from(dm_pass_inputs(pass), first, 0),
                         (dm_gemm){.rows = pass->steps,
                                   .c = dm_rows_from(own->embedded, first, 0),
                                   .addend = own->positions});
    for (int layer = 0; layer < network->shape.layers; layer++) {
        const layer_rows *l = &own->layers[layer];
        int t = network->first_tensors[layer];
        dm_dense_forward(pass, t + DM_ATTENTION, t + DM_ATTENTION + DM_BIAS,
                         layer_input(pass, layer), (dm_gemm){.rows = rows, .c = l->projections});
        attend(pass, l);
        add_and_normalise(pass, t + DM_MERGE, l->context, layer_input(pass, layer), &l->first);
        dm_dense_forward(pass, t + DM_INNER, t + DM_INNER + DM_BIAS, l->first.result,
                         (dm_gemm){.rows = rows, .c = l->inner, .rectifies = true});
        add_and_normalise(pass, t + DM_OUTER, l->inner, l->first.result, &l->second);
    }
}

static void learn(const dm_pass *pass, int tensor, dm_rows in, dm_rows d_out, float *gradient) {
    dm_dense_learn(pass, (dm_dense_sources){.tensor = tensor, .bias = tensor + DM_BIAS, .in = in},
                   d_out, pass->steps * pass->sequences, gradient);
}

static void retrace_norm(const dm_pass *pass, const norm *n, int tensor, float *gradient) {
    dm_norm_step step = norm_step(pass, n, tensor);
    pass->packed->kernels->normalise_backward(&step, pass->encoder->d_sum,
                                              dm_tensor_in(pass, gradient, tensor));
}

void dm_encoder_backward(const dm_pass *pass, float *gradient) {
    const dm_network *network = pass->packed->network;
    const struct dm_encoder *own = pass->encoder;
    int rows = pass->steps * pass->sequences, units = network->shape.units;
    const dm_gemm onto_sum = {.rows = rows, .c = own->d_sum, .addend = own->d_sum};
    for (int layer = network->shape.layers - 1; layer >= 0; layer--) {
        const layer_rows *l = &own->layers[layer];
        int t = network->first_tensors[layer];
        retrace_norm(pass, &l->second, t + DM_SECOND_NORM, gradient);
        learn(pass, t + DM_OUTER, l->inner, own->d_sum, gradient);
        dm_dense_backward(pass, t + DM_OUTER, own->d_sum,
                          (dm_gemm){.rows = rows, .c = own->d_inner, .mask = l->inner});
        learn(pass, t + DM_INNER, l->first.result, own->d_inner, gradient);
        dm_dense_backward(pass, t + DM_INNER, own->d_inner, onto_sum);
        retrace_norm(pass, &l->first, t + DM_FIRST_NORM, gradient);
        learn(pass, t + DM_MERGE, l->context, own->d_sum, gradient);
        dm_dense_backward(pass, t + DM_MERGE, own->d_sum,
                          (dm_gemm){.rows = rows, .c = own->d_context});
        retrace_attention(pass, l);
        learn(pass, t + DM_ATTENTION, layer_input(pass, layer), own->d_projections, gradient);
        dm_dense_backward(pass, t + DM_ATTENTION, own->d_projections, onto_sum);
        /* The keys' bias changes nothing, and Adam would blow its rounding errors up to full steps.
         */
        memset(dm_tensor_in(pass, gradient, t + DM_ATTENTION + DM_BIAS) + units, 0,
               (size_t)units * sizeof *gradient);
    }
    learn(pass, DM_KERNEL, dm_pass_inputs(pass), own->d_sum, gradient);
}
