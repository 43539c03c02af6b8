/* Vectors on a tape. */
#ifndef DM_SIMULATION_VECTORS_H
#define DM_SIMULATION_VECTORS_H

#include "core/base/geometry.h"
#include "core/base/tape.h"

typedef struct {
    dm_term e[3];
} dm_terms;

static inline dm_terms dm_terms_of(dm_vec3 a) {
    return (dm_terms){{dm_constant(a.e[0]), dm_constant(a.e[1]), dm_constant(a.e[2])}};
}

/* a + factor * b */
static inline dm_terms dm_terms_add_times(dm_tape *tape, dm_terms a, dm_term factor, dm_terms b) {
    for (int k = 0; k < 3; k++)
        a.e[k] = dm_tape_add(tape, a.e[k], 1, dm_tape_times(tape, factor, b.e[k]));
    return a;
}

static inline dm_terms dm_terms_add(dm_tape *tape, dm_terms a, dm_terms b) {
    return dm_terms_add_times(tape, a, dm_constant(1), b);
}

static inline dm_terms dm_terms_times(dm_tape *tape, dm_term factor, dm_terms a) {
    return dm_terms_add_times(tape, (dm_terms){0}, factor, a);
}

static inline dm_term dm_terms_dot(dm_tape *tape, dm_terms a, dm_terms b) {
    dm_term sum = dm_constant(0);
    for (int k = 0; k < 3; k++)
        sum = dm_tape_add(tape, sum, 1, dm_tape_times(tape, a.e[k], b.e[k]));
    return sum;
}

static inline dm_terms dm_terms_cross(dm_tape *tape, dm_terms a, dm_terms b) {
    dm_terms result;
    for (int k = 0; k < 3; k++) {
        dm_term first = dm_tape_times(tape, a.e[(k + 1) % 3], b.e[(k + 2) % 3]);
        result.e[k] =
            dm_tape_add(tape, first, -1, dm_tape_times(tape, a.e[(k + 2) % 3], b.e[(k + 1) % 3]));
    }
    return result;
}

/* A vector whose parts along three axes are `a`. */
static inline dm_terms dm_terms_along(dm_tape *tape, const dm_terms axes[3], dm_terms a) {
    dm_terms sum = {0};
    for (int k = 0; k < 3; k++)
        sum = dm_terms_add_times(tape, sum, a.e[k], axes[k]);
    return sum;
}

#endif
