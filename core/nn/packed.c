#include "core/nn/packed.h"

#include "core/nn/slab.h"

void dm_packed_network_refresh(const dm_packed_network *packed, int piece) {
    int tensor = piece / 2;
    const dm_tensor *t = &packed->network->tensors[tensor];
    const float *values = packed->network->parameters + t->offset;
    if (piece % 2 == 1) {
        if (packed->backward && packed->backward[tensor])
            packed->kernels->pack((dm_view){values, 1, t->columns}, t->columns, t->rows,
                                  packed->backward[tensor], NULL);
    } else if (t->recurrent) {
        packed->kernels->pack_gates(values, t->rows, packed->forward[tensor]);
    } else if (t->rows > 0) {
        packed->kernels->pack((dm_view){values, t->columns, 1}, t->rows, t->columns,
                              packed->forward[tensor], NULL);
    }
}

dm_status dm_packed_network_create(dm_packed_network *packed, const dm_network *network,
                                   const dm_kernels *kernels, bool training, dm_arena *arena,
                                   dm_error *error) {
    dm_slab slab = {.arena = arena};
    *packed = (dm_packed_network){network, kernels, NULL, NULL};
    DM_ALLOC(packed->forward, network->tensor_count, arena, error);
    if (training)
        DM_ALLOC(packed->backward, network->tensor_count, arena, error);
    for (int i = 0; i < network->tensor_count; i++) {
        const dm_tensor *t = &network->tensors[i];
        if (t->rows > 0)
            packed->forward[i] =
                dm_slab_floats(&slab, dm_packed_size(kernels, t->rows, t->columns));
        if (t->rows > 0 && training && !t->reads_inputs)
            packed->backward[i] =
                dm_slab_floats(&slab, dm_packed_size(kernels, t->columns, t->rows));
    }
    if (slab.failed)
        return DM_NO_MEMORY(error);
    for (int piece = 0; piece < dm_packed_network_pieces(packed); piece++)
        dm_packed_network_refresh(packed, piece);
    return DM_OK;
}
