/* The results of bf16 on a processor without it, more slowly than in fp32. */
#include "core/nn/kernels/avx2.h"

#define HAS_PAIRS 1
#define HAS_OWN_DOT 1
static inline vec vec_dot(vec a, vec b, vec c) {
    const vec upper = _mm256_castsi256_ps(_mm256_set1_epi32(-0x10000));
    c = vec_fma(_mm256_and_ps(a, upper), _mm256_and_ps(b, upper), c);
    return vec_fma(_mm256_castsi256_ps(_mm256_slli_epi32(_mm256_castps_si256(a), 16)),
                   _mm256_castsi256_ps(_mm256_slli_epi32(_mm256_castps_si256(b), 16)), c);
}

#include "core/nn/kernels/table.h"

const dm_kernels dm_kernels_avx2_bf16 = DM_KERNEL_TABLE("avx2", DM_BF16, true);
