/* Eight lanes. A tile of 3 rows by 4 vectors and its operands fill the 16 registers. */
#include <immintrin.h>

typedef __m256 vec;
enum { LANES = 8, TILE_ROWS = 3 };

static inline vec vec_load(const float *from) {
    return _mm256_loadu_ps(from);
}

static inline void vec_store(float *to, vec a) {
    _mm256_storeu_ps(to, a);
}

static inline vec vec_all(float a) {
    return _mm256_set1_ps(a);
}

static inline vec vec_fma(vec a, vec b, vec c) {
    return _mm256_fmadd_ps(a, b, c);
}

static inline vec vec_clamp(vec a, vec low, vec high) {
    return _mm256_min_ps(high, _mm256_max_ps(low, a));
}

static inline vec vec_sqrt(vec a) {
    return _mm256_sqrt_ps(a);
}

static inline vec vec_low_bits_to_exponent(vec a) {
    return _mm256_castsi256_ps(_mm256_slli_epi32(_mm256_castps_si256(a), 23));
}

#include "core/nn/kernels_generic.h"

const dm_kernels dm_kernels_avx2 = DM_KERNEL_TABLE("avx2");
