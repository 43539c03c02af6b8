/* Eight lanes. A tile's 12 sums and its operands fill the 16 registers. */
#include <immintrin.h>

typedef __m256 vec;
enum { LANES = 8, TILE_ROWS = 3, DEPTH_BLOCK = 128, ROW_BLOCK = 264 };

static inline vec vec_load(const float *from) {
    return _mm256_loadu_ps(from);
}

static inline void vec_store(float *to, vec a) {
    _mm256_storeu_ps(to, a);
}

static inline __m256i first_lanes(int count) {
    return _mm256_cmpgt_epi32(_mm256_set1_epi32(count), _mm256_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7));
}

static inline vec vec_load_few(const float *from, int count) {
    return _mm256_maskload_ps(from, first_lanes(count));
}

static inline void vec_store_few(float *to, vec a, int count) {
    _mm256_maskstore_ps(to, first_lanes(count), a);
}

static inline vec vec_all(float a) {
    return _mm256_set1_ps(a);
}

static inline vec vec_fma(vec a, vec b, vec c) {
    return _mm256_fmadd_ps(a, b, c);
}

/* Both give `b` if either is NaN. */
static inline vec vec_min(vec a, vec b) {
    return _mm256_min_ps(a, b);
}

static inline vec vec_max(vec a, vec b) {
    return _mm256_max_ps(a, b);
}

static inline vec vec_sqrt(vec a) {
    return _mm256_sqrt_ps(a);
}
