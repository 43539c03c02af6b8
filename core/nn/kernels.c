#include "core/nn/kernels.h"

#include <stdlib.h>

#include "core/base/text.h"

int dm_kernels_available(const dm_kernels *sets[DM_MOST_KERNEL_SETS]) {
    int count = 0;
#ifdef __x86_64__
    /* These also check that the operating system saves the wide registers. */
    if (__builtin_cpu_supports("avx512f"))
        sets[count++] = &dm_kernels_avx512;
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma"))
        sets[count++] = &dm_kernels_avx2;
#endif
    sets[count++] = &dm_kernels_portable;
    return count;
}

dm_status dm_kernels_choose(const char *name, const dm_kernels **kernels, dm_error *error) {
    const dm_kernels *sets[DM_MOST_KERNEL_SETS];
    const char *names[DM_MOST_KERNEL_SETS];
    int count = dm_kernels_available(sets);
    name = name ? name : getenv("DENSEMARK_KERNELS");
    for (int i = 0; i < count; i++) {
        *kernels = sets[i];
        names[i] = sets[i]->name;
        if (!name || !*name || dm_text_equal_nocase(name, names[i]))
            return DM_OK;
    }
    return DM_BAD_ARGUMENT(error, "this processor has no kernels called \"%s\"; choose from %s",
                           name, dm_names_list(&(dm_names){names, count}).text);
}
