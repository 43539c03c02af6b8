#include "core/nn/slab.h"

#include "core/base/os.h"

/* AddressSanitizer sees an overrun only between separate blocks. */
#ifdef __SANITIZE_ADDRESS__
enum { SEPARATE = 1 };
#else
enum { SEPARATE = 0 };
#endif

float *dm_slab_floats(dm_slab *slab, size_t count) {
    const size_t line = 16, usual = (size_t)1 << 22;
    float *floats = SEPARATE ? dm_arena_alloc(slab->arena, count, sizeof *floats) : NULL;
    count = (count + line) / line * line;
    if (!SEPARATE && count > slab->left) {
        slab->left = count > usual ? count : usual;
        slab->next = dm_large_pages(slab->left * sizeof *floats, slab->arena);
    }
    if (!SEPARATE && slab->next) {
        floats = slab->next;
        slab->next += count;
        slab->left -= count;
    }
    slab->failed = slab->failed || !floats;
    return floats;
}
