#include "core/nn/kernels/avx2.h"

/* The inner loop has no register to spare. Left to themselves, compilers move the sums about and
 * reorder the loads, and then spill. */
#define HAS_OWN_DOT 1
static inline vec vec_dot(vec a, vec b, vec c) {
    __asm__ volatile("vfmadd231ps %2, %1, %0" : "+x"(c) : "x"(a), "x"(b));
    return c;
}

#include "core/nn/kernels/table.h"

const dm_kernels dm_kernels_avx2 = DM_KERNEL_TABLE("avx2", DM_FP32, false);
