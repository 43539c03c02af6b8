/* SplitMix64 (Steele, Lea and Flood 2014). */
#include "core/base/random.h"

#include <string.h>

uint64_t dm_random_bits(dm_random *random) {
    uint64_t bits = random->state += 0x9E3779B97F4A7C15U;
    bits = (bits ^ (bits >> 30)) * 0xBF58476D1CE4E5B9U;
    bits = (bits ^ (bits >> 27)) * 0x94D049BB133111EBU;
    return bits ^ (bits >> 31);
}

dm_random dm_random_seed(uint64_t seed) {
    dm_random mixer = {seed};
    return (dm_random){dm_random_bits(&mixer)};
}

dm_random dm_random_child(dm_random parent, uint64_t key) {
    return dm_random_seed(dm_random_bits(&parent) ^ key);
}

dm_random dm_random_named(dm_random parent, const char *key) {
    for (; *key; key++)
        parent = dm_random_child(parent, (unsigned char)*key);
    return parent;
}

dm_random dm_random_of_bytes(dm_random parent, const void *bytes, size_t size) {
    for (size_t at = 0; at < size; at += sizeof(uint64_t)) {
        uint64_t word = 0;
        memcpy(&word, (const char *)bytes + at, size - at < sizeof word ? size - at : sizeof word);
        parent.state = dm_random_bits(&parent) ^ word;
    }
    return dm_random_child(parent, size);
}

double dm_random_uniform(dm_random *random, double low, double high) {
    return low + (high - low) * (double)(dm_random_bits(random) >> 11) * 0x1p-53;
}

int dm_random_below(dm_random *random, int count) {
    return (int)(((dm_random_bits(random) >> 32) * (uint64_t)count) >> 32);
}

double dm_random_normal(dm_random *random) {
    double radius = sqrt(-2 * log(1 - dm_random_uniform(random, 0, 1)));
    return radius * cos(dm_random_uniform(random, 0, 2 * DM_PI));
}

/* Marsaglia's polar method: two values from each accepted draw, and no trigonometry. */
void dm_random_add_noise(dm_random *random, float deviation, float *values, size_t count) {
    for (size_t i = 0; i < count;) {
        uint64_t bits = dm_random_bits(random);
        float u = (float)(bits & 0xFFFFFF) * 0x1p-23F - 1, v = (float)(bits >> 40) * 0x1p-23F - 1;
        float square = u * u + v * v;
        if (square >= 1 || square == 0)
            continue;
        float factor = deviation * sqrtf(-2 * logf(square) / square);
        values[i++] += u * factor;
        if (i < count)
            values[i++] += v * factor;
    }
}

dm_mat3 dm_random_rotation(dm_random *random) {
    double quaternion[4];
    for (int i = 0; i < 4; i++)
        quaternion[i] = dm_random_normal(random);
    return dm_rotation_from_quaternion(quaternion);
}

void dm_random_permutation(dm_random *random, int *order, int count) {
    for (int i = 0; i < count; i++) {
        int other = dm_random_below(random, i + 1);
        order[i] = i;
        order[i] = order[other];
        order[other] = i;
    }
}
