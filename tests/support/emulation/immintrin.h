/* Stands in for the compiler's header, so that AVX-512 source runs on any processor. */
#define SIMDE_NO_NATIVE
#define SIMDE_ENABLE_NATIVE_ALIASES
#include <simde/x86/avx512.h>

/* What SIMDe 0.7 lacks. */
#define __mmask16 simde__mmask16 // NOLINT
#define __m512bh simde__m512bh   // NOLINT
#undef _mm512_maskz_loadu_ps
#undef _mm512_mask_storeu_ps
#define _mm512_maskz_loadu_ps load_masked  // NOLINT
#define _mm512_mask_storeu_ps store_masked // NOLINT

static inline simde__m512 load_masked(simde__mmask16 mask, const float *from) {
    float lanes[16];
    for (int i = 0; i < 16; i++)
        lanes[i] = mask >> i & 1 ? from[i] : 0;
    return simde_mm512_loadu_ps(lanes);
}

static inline void store_masked(float *to, simde__mmask16 mask, simde__m512 a) {
    float lanes[16];
    simde_mm512_storeu_ps(lanes, a);
    for (int i = 0; i < 16; i++)
        if (mask >> i & 1)
            to[i] = lanes[i];
}
