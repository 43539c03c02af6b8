/* Running a network forwards and backwards over a few sequences, on one thread. Training and
 * inference share the forward code. */
#ifndef DM_CORE_NN_PASS_H
#define DM_CORE_NN_PASS_H

#include "core/nn/packed.h"

/* One thread's workspace. Its arrays have a row for each step of each sequence. */
typedef struct {
    const dm_packed_network *packed;
    int most_steps, most_sequences;
    int steps, sequences;           /* of the last forward pass */
    float *inputs;                  /* [rows][inputs]: the caller fills it */
    float *outputs;                 /* [rows][outputs]; the caller turns it into its gradient */
    struct dm_recurrent *recurrent; /* the layers' own: one or neither */
    struct dm_encoder *encoder;
    float *packed_rows;
} dm_pass;

/* How many sequences of that many steps a pass best takes at once. */
int dm_pass_best_sequences(const dm_packed_network *packed, int steps);

dm_status dm_pass_create(dm_pass *pass, const dm_packed_network *packed, int most_steps,
                         int most_sequences, dm_arena *arena, dm_error *error);

/* A step of a sequence is in row step * per_step + sequence * per_sequence. */
typedef struct {
    size_t per_step, per_sequence;
} dm_row_order;

static inline dm_row_order dm_pass_order(const dm_pass *pass, int steps, int sequences) {
    return pass->encoder ? (dm_row_order){1, (size_t)steps} : (dm_row_order){(size_t)sequences, 1};
}

/* With `resume`, which needs a causal network, the same sequences go on from the state in which the
 * last pass left them. */
void dm_pass_forward(dm_pass *pass, int steps, int sequences, bool resume);

/* Has that one sequence start afresh when the pass resumes. */
void dm_pass_forget(dm_pass *pass, int sequence);

/* Adds to gradient[parameter_count], from the gradient that the caller has put in `outputs`. */
void dm_pass_backward(dm_pass *pass, float *gradient);

#endif
