/* The kernels, written once for any vector width. A set's file defines `vec`, the sizes of its
 * tiles and the vec_ primitives, includes this, and is compiled with its own instruction set. */
#include "core/nn/kernels/gates.h"
#include "core/nn/kernels/rows.h"

#define DM_KERNEL_TABLE(name, precision, emulated)                                                 \
    {                                                                                              \
        name, precision, emulated, PANEL, pack, gemm, pack_gates, lstm_forward, lstm_backward,     \
            softmax, softmax_backward, normalise, normalise_backward, adam, saturate               \
    }
