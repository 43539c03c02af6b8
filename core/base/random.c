/* SplitMix64 (Steele, Lea and Flood 2014). */
#include "core/base/random.h"

#include <string.h>

#include "core/base/number.h"

static inline uint64_t next_bits(dm_random *random) {
    uint64_t bits = random->state += 0x9E3779B97F4A7C15U;
    bits = (bits ^ (bits >> 30)) * 0xBF58476D1CE4E5B9U;
    bits = (bits ^ (bits >> 27)) * 0x94D049BB133111EBU;
    return bits ^ (bits >> 31);
}

uint64_t dm_random_bits(dm_random *random) {
    return next_bits(random);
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

/* Of a normal float, to 2e-7 of its size, in a form that vectorises. With x = 2^n * m and m near
 * one, ln(m) is the series of 2 * atanh((m - 1) / (m + 1)). */
static inline float logarithm(float x) {
    const uint32_t root_of_a_half = 0x3F3504F3;
    uint32_t bits;
    memcpy(&bits, &x, sizeof bits);
    uint32_t biased = (bits + 0x3F800000 - root_of_a_half) >> 23;
    bits -= (biased - 127) << 23;
    memcpy(&x, &bits, sizeof x);
    float t = (x - 1) / (x + 1), s = t * t;
    return (float)((int32_t)biased - 127) * 0.693147181F +
           t * (2 + s * (2 / 3.0F + s * (2 / 5.0F + s * (2 / 7.0F))));
}

/* Marsaglia's polar method: two values from each accepted draw, and no trigonometry. */
DM_WIDE_IF_POSSIBLE
void dm_random_add_noise(dm_random *random, float deviation, float *values, size_t count) {
    enum { BATCH = 256 };
    dm_random own = *random;
    for (size_t pairs; count > 0; count -= count < 2 * pairs ? count : 2 * pairs) {
        float u[BATCH] = {0}, v[BATCH] = {0};
        pairs = count / 2 < BATCH ? (count + 1) / 2 : BATCH;
        for (size_t i = 0; i < pairs;) {
            uint64_t bits = next_bits(&own);
            int64_t a = (int64_t)(bits & 0xFFFFFF) - 0x800000, b = (int64_t)(bits >> 40) - 0x800000;
            u[i] = (float)a * 0x1p-23F;
            v[i] = (float)b * 0x1p-23F;
            i += (uint64_t)(a * a + b * b - 1) < ((uint64_t)1 << 46) - ((uint64_t)1 << 21);
        }
        for (size_t i = 0; i < pairs; i++) {
            float square = u[i] * u[i] + v[i] * v[i],
                  factor = deviation * sqrtf(-2 * logarithm(square) / square);
            u[i] *= factor;
            v[i] *= factor;
        }
        for (size_t i = 0; i < pairs && 2 * i + 1 < count; i++) {
            *values++ += u[i];
            *values++ += v[i];
        }
        if (count < 2 * pairs)
            *values += u[pairs - 1];
    }
    *random = own;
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
