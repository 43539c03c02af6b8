#include "core/nn/kernels/avx512.h"

#define HAS_PAIRS 1
#define HAS_OWN_DOT 1
static inline vec vec_dot(vec a, vec b, vec c) {
    return _mm512_dpbf16_ps(c, (__m512bh)a, (__m512bh)b);
}

#include "core/nn/kernels/table.h"

const dm_kernels dm_kernels_avx512_bf16 = DM_KERNEL_TABLE("avx512", DM_BF16, false);
