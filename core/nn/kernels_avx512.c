/* Sixteen lanes. A tile of 6 rows by 4 vectors takes 24 of the 32 registers. */
#include <immintrin.h>

typedef __m512 vec;
enum { LANES = 16, TILE_ROWS = 6 };

static inline vec vec_load(const float *from) {
    return _mm512_loadu_ps(from);
}

static inline void vec_store(float *to, vec a) {
    _mm512_storeu_ps(to, a);
}

static inline vec vec_all(float a) {
    return _mm512_set1_ps(a);
}

static inline vec vec_fma(vec a, vec b, vec c) {
    return _mm512_fmadd_ps(a, b, c);
}

static inline vec vec_clamp(vec a, vec low, vec high) {
    return _mm512_min_ps(high, _mm512_max_ps(low, a));
}

static inline vec vec_sqrt(vec a) {
    return _mm512_sqrt_ps(a);
}

static inline vec vec_low_bits_to_exponent(vec a) {
    return _mm512_castsi512_ps(_mm512_slli_epi32(_mm512_castps_si512(a), 23));
}

#include "core/nn/kernels_generic.h"

const dm_kernels dm_kernels_avx512 = DM_KERNEL_TABLE("avx512");
