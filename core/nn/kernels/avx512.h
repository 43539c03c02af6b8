/* Sixteen lanes. A tile's sums take 24 of the 32 registers. */
#include <immintrin.h>

typedef __m512 vec;
enum { LANES = 16, TILE_ROWS = 6, DEPTH_BLOCK = 128, ROW_BLOCK = 288 };

static inline vec vec_load(const float *from) {
    return _mm512_loadu_ps(from);
}

static inline void vec_store(float *to, vec a) {
    _mm512_storeu_ps(to, a);
}

static inline vec vec_load_few(const float *from, int count) {
    return _mm512_maskz_loadu_ps((__mmask16)((1U << count) - 1), from);
}

static inline void vec_store_few(float *to, vec a, int count) {
    _mm512_mask_storeu_ps(to, (__mmask16)((1U << count) - 1), a);
}

static inline vec vec_all(float a) {
    return _mm512_set1_ps(a);
}

static inline vec vec_fma(vec a, vec b, vec c) {
    return _mm512_fmadd_ps(a, b, c);
}

/* Both give `b` if either is NaN. */
static inline vec vec_min(vec a, vec b) {
    return _mm512_min_ps(a, b);
}

static inline vec vec_max(vec a, vec b) {
    return _mm512_max_ps(a, b);
}

static inline vec vec_sqrt(vec a) {
    return _mm512_sqrt_ps(a);
}
