/* Arithmetic on a set's `vec`. */
#ifndef DM_CORE_NN_KERNELS_VECTORS_H
#define DM_CORE_NN_KERNELS_VECTORS_H

#include <stdint.h>

#include "core/base/number.h"
#include "core/nn/kernels.h"

#define INLINE static inline __attribute__((always_inline))
#ifdef __clang__
#define UNROLLED _Pragma("clang loop unroll(full)")
#else
#define UNROLLED _Pragma("GCC unroll 24")
#endif

typedef uint32_t vec_bits __attribute__((vector_size(sizeof(vec))));

/* The first `count` floats, and zeros after them. */
INLINE vec vec_load_some(const float *from, int count) {
    return count >= LANES ? vec_load(from) : count > 0 ? vec_load_few(from, count) : vec_all(0);
}

INLINE void vec_store_some(float *to, vec a, int count) {
    if (count >= LANES)
        vec_store(to, a);
    else if (count > 0)
        vec_store_few(to, a, count);
}

INLINE vec vec_where_positive(vec test, vec a) {
    return (vec)((vec_bits)a & (vec_bits)(test > vec_all(0)));
}

INLINE float vec_sum(vec a) {
    float lanes[LANES];
    vec_store(lanes, a);
    UNROLLED for (int half = LANES / 2; half > 0; half /= 2) UNROLLED for (int i = 0; i < half; i++)
        lanes[i] += lanes[i + half];
    return lanes[0];
}

/* The products work on words of 32 bits. In bf16 a word holds two values along the depth, which
 * are LANES apart: so two vectors become one without a shuffle. */
#ifdef HAS_PAIRS
enum { PAIRED = 1 };
#else
enum { PAIRED = 0 };
#endif
#ifndef HAS_OWN_DOT
#define vec_dot vec_fma
#endif

/* Each is rounded to the nearest bf16. */
INLINE vec vec_pair(vec lower, vec upper) {
    return (vec)((((vec_bits)lower + 0x8000) >> 16) | (((vec_bits)upper + 0x8000) & 0xFFFF0000U));
}

INLINE int words_in(int depth) {
    return PAIRED ? depth / (2 * LANES) * LANES + dm_min(depth % (2 * LANES), LANES) : depth;
}

/* The depth of a word's first value. */
INLINE int depth_of(int word) {
    return PAIRED ? word + word / LANES * LANES : word;
}

enum { MOST_AT_ONCE = 6 };

/* exp(x) = 2^n * exp(r) with |r| <= ln(2) / 2. Adding `shift` rounds to an integer and leaves
 * n + 127 in the low bits. exp(r) is the quintic with the least largest relative error, 9e-8. Each
 * stage is done for all the vectors, since one alone would mostly wait for its own results. */
INLINE void vec_exp(vec *x, int count) {
    static const float TERMS[] = {0.04189793F, 0.16667636F, 0.4999915F, 0.99999971F, 1};
    const vec shift = vec_all(0x1.8p23F + 127);
    vec shifted[MOST_AT_ONCE], r[MOST_AT_ONCE];
    UNROLLED for (int i = 0; i < count; i++) {
        x[i] = vec_min(vec_all(60), vec_max(vec_all(-60), x[i]));
        shifted[i] = vec_fma(x[i], vec_all(1.44269504F), shift);
    }
    UNROLLED for (int i = 0; i < count; i++) {
        r[i] = vec_fma(shifted[i] - shift, vec_all(-0.693147181F), x[i]);
        x[i] = vec_all(0.00829032F);
    }
    UNROLLED for (int t = 0; t < DM_COUNT(TERMS); t++) UNROLLED for (int i = 0; i < count; i++)
        x[i] = vec_fma(x[i], r[i], vec_all(TERMS[t]));
    UNROLLED for (int i = 0; i < count; i++) x[i] *= (vec)((vec_bits)shifted[i] << 23);
}

/* The tanh of those whose bit is set in `tanhs`, within 3e-7, and the others' sigmoid, within 2e-7.
 */
INLINE void vec_squash(vec *x, int count, unsigned tanhs) {
    const vec one = vec_all(1);
    UNROLLED for (int i = 0; i < count; i++) x[i] *= vec_all(tanhs >> i & 1 ? 2 : -1);
    vec_exp(x, count);
    UNROLLED for (int i = 0; i < count; i++) {
        x[i] = one / (one + x[i]);
        if (tanhs >> i & 1)
            x[i] = vec_fma(x[i], vec_all(-2), one);
    }
}

#endif
