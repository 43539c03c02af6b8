/* Four lanes in the compiler's generic vectors, which become SSE2, NEON or plain arithmetic. */
#include <math.h>
#include <stdint.h>
#include <string.h>

typedef float vec __attribute__((vector_size(16)));
typedef uint32_t vec_bits __attribute__((vector_size(16)));

#ifdef __aarch64__ /* it has 32 registers */
enum { LANES = 4, TILE_ROWS = 6 };
#else
enum { LANES = 4, TILE_ROWS = 2 };
#endif

static inline vec vec_load(const float *from) {
    vec a;
    memcpy(&a, from, sizeof a);
    return a;
}

static inline void vec_store(float *to, vec a) {
    memcpy(to, &a, sizeof a);
}

static inline vec vec_all(float a) {
    return (vec){a, a, a, a};
}

static inline vec vec_fma(vec a, vec b, vec c) {
    return a * b + c;
}

static inline vec vec_clamp(vec a, vec low, vec high) {
    vec_bits below = (vec_bits)(a < low), above = (vec_bits)(a > high);
    return (vec)(((vec_bits)low & below) | ((vec_bits)high & above) |
                 ((vec_bits)a & ~(below | above)));
}

static inline vec vec_sqrt(vec a) {
    return (vec){sqrtf(a[0]), sqrtf(a[1]), sqrtf(a[2]), sqrtf(a[3])};
}

static inline vec vec_low_bits_to_exponent(vec a) {
    return (vec)((vec_bits)a << 23);
}

#include "core/nn/kernels_generic.h"

const dm_kernels dm_kernels_portable = DM_KERNEL_TABLE("portable");
