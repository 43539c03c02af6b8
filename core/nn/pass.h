/* Running a network forwards and backwards over a batch of sequences, on one thread. Training and
 * inference share the forward code. Rows are time-major: row = step * sequences + sequence. */
#ifndef DM_CORE_NN_PASS_H
#define DM_CORE_NN_PASS_H

#include "core/nn/kernels.h"
#include "core/nn/network.h"

/* A network's weights as the kernels want them. Threads share it. */
typedef struct {
    const dm_network *network;
    const dm_kernels *kernels;
    float **forward;  /* [tensor_count]; NULL for a bias */
    float **backward; /* the transposes; NULL unless training */
} dm_packed_network;

dm_status dm_packed_network_create(dm_packed_network *packed, const dm_network *network,
                                   const dm_kernels *kernels, bool training, dm_arena *arena,
                                   dm_error *error);

/* Packs one tensor again, after its parameters have changed. */
void dm_packed_network_refresh(dm_packed_network *packed, int tensor);

/* One thread's workspace. */
typedef struct {
    const dm_packed_network *packed;
    int steps, sequences; /* of the last forward pass */
    float *inputs;        /* [steps][sequences][inputs]: the caller fills it */
    float *outputs;       /* [steps][sequences][outputs]; the caller turns it into its gradient */
    ptrdiff_t gate_stride, state_stride;
    float *gates[DM_MOST_LAYERS];                         /* one row for each row of inputs */
    float *hidden[DM_MOST_LAYERS], *cell[DM_MOST_LAYERS]; /* led by the state before step 0 */
    float *d_hidden, *d_cell, *packed_rows;
} dm_pass;

dm_status dm_pass_create(dm_pass *pass, const dm_packed_network *packed, int most_steps,
                         int most_sequences, dm_arena *arena, dm_error *error);

/* With `resume`, the same sequences go on from the state in which the last pass left them. */
void dm_pass_forward(dm_pass *pass, int steps, int sequences, bool resume);

/* Sets gradient[parameter_count] from the gradient that the caller has put in `outputs`. */
void dm_pass_backward(dm_pass *pass, float *gradient);

#endif
