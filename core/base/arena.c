#include "core/base/arena.h"

#include <stdint.h>
#include <stdlib.h>
#include <string.h>

enum { CACHE_LINE = 64 };

/* Sits in the cache line before the bytes that it describes. */
struct dm_block {
    struct dm_block *older, *newer;
    size_t bytes;
    void (*release)(void *);
    void *object;
};

static struct dm_block *block_of(void *bytes) {
    return (struct dm_block *)((char *)bytes - CACHE_LINE);
}

void *dm_arena_alloc(dm_arena *arena, size_t count, size_t size) {
    if (size != 0 && count > (PTRDIFF_MAX - CACHE_LINE) / size)
        return NULL;
    void *memory = NULL;
    if (posix_memalign(&memory, CACHE_LINE, CACHE_LINE + count * size) != 0)
        return NULL;
    memset(memory, 0, CACHE_LINE + count * size);
    struct dm_block *block = memory;
    block->bytes = count * size;
    block->older = arena->newest;
    if (block->older)
        block->older->newer = block;
    arena->newest = block;
    return (char *)memory + CACHE_LINE;
}

static void remove_block(dm_arena *arena, struct dm_block *block) {
    if (block->older)
        block->older->newer = block->newer;
    if (block == arena->newest)
        arena->newest = block->older;
    else
        block->newer->older = block->older;
    if (block->release)
        block->release(block->object);
    free(block);
}

void *dm_arena_grow(dm_arena *arena, void *array, size_t count, size_t size) {
    if (!array)
        return dm_arena_alloc(arena, count, size);
    struct dm_block *old = block_of(array);
    size_t capacity = old->bytes / size;
    if (count <= capacity)
        return array;
    void *grown = dm_arena_alloc(arena, count > 2 * capacity ? count : 2 * capacity, size);
    if (grown) {
        memcpy(grown, array, old->bytes);
        remove_block(arena, old);
    }
    return grown;
}

dm_status dm_arena_defer(dm_arena *arena, void (*release)(void *), void *object, dm_error *error) {
    void *bytes = dm_arena_alloc(arena, 0, 1);
    if (!bytes) {
        release(object);
        return DM_NO_MEMORY(error);
    }
    block_of(bytes)->release = release;
    block_of(bytes)->object = object;
    return DM_OK;
}

void dm_arena_adopt(dm_arena *arena, dm_arena *source) {
    struct dm_block *oldest = source->newest;
    if (!oldest)
        return;
    while (oldest->older)
        oldest = oldest->older;
    oldest->older = arena->newest;
    if (arena->newest)
        arena->newest->newer = oldest;
    arena->newest = source->newest;
    source->newest = NULL;
}

void dm_arena_free(dm_arena *arena) {
    while (arena->newest)
        remove_block(arena, arena->newest);
}
