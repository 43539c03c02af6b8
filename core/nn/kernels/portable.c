/* Four lanes in the compiler's generic vectors, which become SSE2, NEON or plain arithmetic. */
#include <math.h>
#include <stdint.h>
#include <string.h>

typedef float vec __attribute__((vector_size(16)));
typedef int32_t vec_truths __attribute__((vector_size(16)));

#ifdef __aarch64__ /* it has 32 registers */
enum { LANES = 4, TILE_ROWS = 4 };
#else
enum { LANES = 4, TILE_ROWS = 2 };
#endif
enum { DEPTH_BLOCK = 256, ROW_BLOCK = 96 };

static inline vec vec_load_few(const float *from, int count) {
    vec a = {0};
    memcpy(&a, from, (size_t)count * sizeof *from);
    return a;
}

static inline void vec_store_few(float *to, vec a, int count) {
    memcpy(to, &a, (size_t)count * sizeof *to);
}

static inline vec vec_load(const float *from) {
    return vec_load_few(from, LANES);
}

static inline void vec_store(float *to, vec a) {
    vec_store_few(to, a, LANES);
}

static inline vec vec_all(float a) {
    return (vec){a, a, a, a};
}

static inline vec vec_fma(vec a, vec b, vec c) {
    return a * b + c;
}

static inline vec choose(vec_truths first, vec a, vec b) {
    return (vec)(((vec_truths)a & first) | ((vec_truths)b & ~first));
}

/* Both give `b` if either is NaN. */
static inline vec vec_min(vec a, vec b) {
    return choose(a < b, a, b);
}

static inline vec vec_max(vec a, vec b) {
    return choose(a > b, a, b);
}

static inline vec vec_sqrt(vec a) {
    return (vec){sqrtf(a[0]), sqrtf(a[1]), sqrtf(a[2]), sqrtf(a[3])};
}

#include "core/nn/kernels/table.h"

const dm_kernels dm_kernels_portable = DM_KERNEL_TABLE("portable", DM_FP32, false);
