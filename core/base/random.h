/* Random streams that are named by keys, so that results never depend on the order of work. */
#ifndef DM_CORE_BASE_RANDOM_H
#define DM_CORE_BASE_RANDOM_H

#include <stddef.h>
#include <stdint.h>

#include "core/base/geometry.h"

typedef struct {
    uint64_t state;
} dm_random;

dm_random dm_random_seed(uint64_t seed);

/* The independent stream of `parent` that `key` names. */
dm_random dm_random_child(dm_random parent, uint64_t key);
dm_random dm_random_named(dm_random parent, const char *key);
dm_random dm_random_of_bytes(dm_random parent, const void *bytes, size_t size);

uint64_t dm_random_bits(dm_random *random);
double dm_random_uniform(dm_random *random, double low, double high);
int dm_random_below(dm_random *random, int count);
double dm_random_normal(dm_random *random);

static inline bool dm_random_happens(dm_random *random, double chance) {
    return dm_random_uniform(random, 0, 1) < chance;
}

/* Adds Gaussian noise to each value. */
void dm_random_add_noise(dm_random *random, float deviation, float *values, size_t count);

/* Uniform over all orientations. */
dm_mat3 dm_random_rotation(dm_random *random);

/* Fills `order` with 0 to count - 1, shuffled. */
void dm_random_permutation(dm_random *random, int *order, int count);

#endif
