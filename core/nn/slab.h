/* Arrays for the kernels, cut from large pages: a step walks through tens of megabytes, far more
 * than the processor can map in small ones. */
#ifndef DM_CORE_NN_SLAB_H
#define DM_CORE_NN_SLAB_H

#include "core/base/arena.h"

/* A failed request sets `failed`, so a caller checks once. Start it at {.arena = ...}. */
typedef struct {
    dm_arena *arena;
    float *next;
    size_t left;
    bool failed;
} dm_slab;

/* Zeroed, and aligned to a cache line. They last as long as the arena. */
float *dm_slab_floats(dm_slab *slab, size_t count);

#endif
