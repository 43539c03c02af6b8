/* A network's weights as the kernels want them. Threads share it. */
#ifndef DM_CORE_NN_PACKED_H
#define DM_CORE_NN_PACKED_H

#include "core/nn/kernels.h"
#include "core/nn/network.h"

typedef struct {
    const dm_network *network;
    const dm_kernels *kernels;
    float **forward;  /* [tensor_count]; NULL for a vector */
    float **backward; /* the transposes; NULL unless training */
} dm_packed_network;

dm_status dm_packed_network_create(dm_packed_network *packed, const dm_network *network,
                                   const dm_kernels *kernels, bool training, dm_arena *arena,
                                   dm_error *error);

/* After the parameters have changed, each piece is packed again, on any thread. */
static inline int dm_packed_network_pieces(const dm_packed_network *packed) {
    return 2 * packed->network->tensor_count;
}

void dm_packed_network_refresh(const dm_packed_network *packed, int piece);

#endif
