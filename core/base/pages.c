#define _GNU_SOURCE // NOLINT: for anonymous maps, madvise and direct writes
#include <fcntl.h>
#include <stdint.h>
#include <sys/mman.h>
#include <unistd.h>

#include "core/base/os.h"

typedef struct {
    char *start;
    size_t size;
} mapping;

static void unmap(void *object) {
    munmap(((mapping *)object)->start, ((mapping *)object)->size);
}

void *dm_large_pages(size_t size, dm_arena *arena) {
    const size_t page = (size_t)1 << 21;
    mapping *map = size < PTRDIFF_MAX ? dm_arena_alloc(arena, 1, sizeof *map) : NULL;
    if (!map)
        return NULL;
    map->size = size + 2 * page;
    map->start = mmap(NULL, map->size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (map->start == MAP_FAILED || dm_arena_defer(arena, unmap, map, &(dm_error){0}) != DM_OK)
        return NULL;
#ifdef MADV_HUGEPAGE
    madvise(map->start, map->size, MADV_HUGEPAGE);
#endif
    return map->start + (page - (uintptr_t)map->start % page) % page;
}

size_t dm_write_pages(int file, const void *bytes, size_t size) {
    ssize_t written = 0;
#ifdef O_DIRECT
    const size_t page = 4096;
    int flags = fcntl(file, F_GETFL);
    if (flags >= 0 && (uintptr_t)bytes % page == 0 && fcntl(file, F_SETFL, flags | O_DIRECT) == 0) {
        written = write(file, bytes, size / page * page);
        fcntl(file, F_SETFL, flags);
    }
#endif
    return written > 0 ? (size_t)written : 0;
}
