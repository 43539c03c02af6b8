/* Ownership of memory and handles. A function puts its results in the caller's arena and its
 * temporaries in a DM_SCRATCH one, so an early return never leaks. Each allocation is a heap block
 * of its own, which lets AddressSanitizer see overruns. An arena belongs to one thread at a time.
 */
#ifndef DM_CORE_BASE_ARENA_H
#define DM_CORE_BASE_ARENA_H

#include <stdbool.h>
#include <stddef.h>

#include "core/base/error.h"

typedef struct {
    struct dm_block *newest;
} dm_arena;

/* Zeroed and aligned to a cache line. NULL if memory runs out or the product overflows. */
void *dm_arena_alloc(dm_arena *arena, size_t count, size_t size);

/* Returns `array`, or its moved copy, with room for `count` items; new room is zeroed. `array` is
 * NULL or from this arena. Capacity doubles, so growing by one item at a time is cheap. */
void *dm_arena_grow(dm_arena *arena, void *array, size_t count, size_t size);

/* Has `release(object)` called when the arena is freed, newest first; or at once, on failure. */
dm_status dm_arena_defer(dm_arena *arena, void (*release)(void *), void *object, dm_error *error);

/* Moves all that `source` owns to `arena`. */
void dm_arena_adopt(dm_arena *arena, dm_arena *source);

void dm_arena_free(dm_arena *arena);

/* Declares an arena that is freed when its scope ends. */
#define DM_SCRATCH(name) dm_arena name __attribute__((cleanup(dm_arena_free))) = {NULL}

/* These two return from the calling function if memory runs out. */
#define DM_ALLOC(pointer, count, arena, error)                                                     \
    do {                                                                                           \
        if (!((pointer) = dm_arena_alloc(arena, (size_t)(count), sizeof *(pointer))))              \
            return DM_NO_MEMORY(error);                                                            \
    } while (0)

#define DM_GROW(pointer, count, arena, error)                                                      \
    do {                                                                                           \
        void *grown_ =                                                                             \
            dm_arena_grow(arena, (void *)(pointer), (size_t)(count), sizeof *(pointer));           \
        if (!grown_)                                                                               \
            return DM_NO_MEMORY(error);                                                            \
        (pointer) = grown_;                                                                        \
    } while (0)

#endif
