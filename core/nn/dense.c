#include "core/base/number.h"
#include "core/nn/layers.h"

void dm_dense_forward(const dm_pass *pass, int tensor, int bias, dm_rows in, dm_gemm product) {
    const dm_network *network = pass->packed->network;
    product.columns = network->tensors[tensor].columns;
    product.depth = network->tensors[tensor].rows;
    product.a = (dm_view){in.values, in.stride, 1};
    product.packed_b = pass->packed->forward[tensor];
    product.bias = bias < 0 ? NULL : dm_tensor_in(pass, network->parameters, bias);
    pass->packed->kernels->gemm(&product);
}

void dm_dense_backward(const dm_pass *pass, int tensor, dm_rows d_out, dm_gemm product) {
    const dm_tensor *kernel = &pass->packed->network->tensors[tensor];
    product.columns = kernel->rows;
    product.depth = kernel->columns;
    product.a = (dm_view){d_out.values, d_out.stride, 1};
    product.packed_b = pass->packed->backward[tensor];
    pass->packed->kernels->gemm(&product);
}

/* gradient of `tensor` += in' * the packed rows */
static void add_outer_products(const dm_pass *pass, int tensor, dm_rows in, int rows,
                               float *gradient) {
    const dm_tensor *kernel = &pass->packed->network->tensors[tensor];
    dm_rows sums = {dm_tensor_in(pass, gradient, tensor), kernel->columns};
    pass->packed->kernels->gemm(&(dm_gemm){.rows = kernel->rows,
                                           .columns = kernel->columns,
                                           .depth = rows,
                                           .a = {in.values, 1, in.stride},
                                           .packed_b = pass->packed_rows,
                                           .c = sums,
                                           .addend = sums});
}

void dm_dense_learn(const dm_pass *pass, dm_dense_sources sources, dm_rows d_out, int rows,
                    float *gradient) {
    int columns = pass->packed->network->tensors[sources.tensor].columns;
    for (int first = 0; first < rows; first += DM_BLOCK_ROWS) {
        int count = dm_min(DM_BLOCK_ROWS, rows - first);
        pass->packed->kernels->pack(
            (dm_view){dm_rows_from(d_out, first, 0).values, d_out.stride, 1}, count, columns,
            pass->packed_rows, dm_tensor_in(pass, gradient, sources.bias));
        add_outer_products(pass, sources.tensor, dm_rows_from(sources.in, first, 0), count,
                           gradient);
        if (sources.other.values)
            add_outer_products(pass, sources.other_tensor, dm_rows_from(sources.other, first, 0),
                               count, gradient);
    }
}
