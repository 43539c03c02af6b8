#include "core/nn/kernels.h"

#include <stdlib.h>
#ifdef __x86_64__
#include <xmmintrin.h>
#endif

#include "core/base/text.h"

int dm_kernels_available(const dm_kernels *sets[DM_MOST_KERNEL_SETS]) {
    int count = 0;
#ifdef __x86_64__
    /* These also check that the operating system saves the wide registers. */
    if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512bf16"))
        sets[count++] = &dm_kernels_avx512_bf16;
    if (__builtin_cpu_supports("avx512f"))
        sets[count++] = &dm_kernels_avx512;
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) {
        sets[count++] = &dm_kernels_avx2;
        sets[count++] = &dm_kernels_avx2_bf16;
    }
#endif
    sets[count++] = &dm_kernels_portable;
    return count;
}

dm_status dm_kernels_choose_for_training(const char *name, const char *precision,
                                         const dm_kernels **kernels, dm_error *error) {
    const dm_kernels *sets[DM_MOST_KERNEL_SETS];
    const char *names[DM_MOST_KERNEL_SETS];
    int count = dm_kernels_available(sets), fitting = 0;
    bool automatic = !precision || dm_text_equal_nocase(precision, "auto");
    name = name ? name : getenv("DENSEMARK_KERNELS");
    if (!automatic && !dm_text_equal_nocase(precision, "fp32") &&
        !dm_text_equal_nocase(precision, "bf16"))
        return DM_BAD_ARGUMENT(error, "there is no precision \"%s\"; choose fp32, bf16 or auto",
                               precision);
    for (int i = 0; i < count; i++) {
        if (automatic ? sets[i]->emulated
                      : !dm_text_equal_nocase(precision, dm_precision_name(sets[i])))
            continue;
        *kernels = sets[i];
        if (!name || !*name || dm_text_equal_nocase(name, sets[i]->name))
            return DM_OK;
        if (fitting == 0 || !dm_text_equal(names[fitting - 1], sets[i]->name))
            names[fitting++] = sets[i]->name;
    }
    if (fitting == 0)
        return DM_BAD_ARGUMENT(error,
                               "this processor has no kernels for bf16; pass --precision fp32");
    return DM_BAD_ARGUMENT(error, "this processor has no kernels called \"%s\"%s; choose from %s",
                           name,
                           !automatic && dm_text_equal_nocase(precision, "bf16") ? " for bf16" : "",
                           dm_names_list(&(dm_names){names, fitting}).text);
}

dm_status dm_kernels_choose(const char *name, const dm_kernels **kernels, dm_error *error) {
    return dm_kernels_choose_for_training(name, "fp32", kernels, error);
}

#ifdef __x86_64__
unsigned dm_denormals_flush(void) {
    enum { AS_OPERANDS = 0x40, AS_RESULTS = 0x8000 };
    unsigned state = _mm_getcsr();
    _mm_setcsr(state | AS_OPERANDS | AS_RESULTS);
    return state;
}

void dm_denormals_restore(unsigned state) {
    _mm_setcsr(state);
}
#else
unsigned dm_denormals_flush(void) {
    return 0;
}

void dm_denormals_restore(unsigned state) {
    (void)state;
}
#endif
