/* A network's shape and parameters: LSTM layers, if any, and then one linear layer. */
#ifndef DM_CORE_NN_NETWORK_H
#define DM_CORE_NN_NETWORK_H

#include "core/base/arena.h"
#include "core/base/random.h"

typedef struct {
    int inputs, outputs;
    int layers, units; /* no layers makes the network linear */
    bool residual;     /* the inputs also reach the outputs directly, through a "shortcut" matrix */
} dm_network_shape;

/* Named and laid out as in Keras: "kernel" [inputs][outputs], "recurrent_kernel" and "bias". */
typedef struct {
    int layer; /* the linear one is last */
    const char *role;
    int rows, columns; /* a bias has no rows */
    size_t offset, count;
} dm_tensor;

typedef struct {
    dm_network_shape shape;
    dm_tensor *tensors;
    int tensor_count;
    size_t parameter_count;
    float *parameters; /* all tensors, end to end; gradients are laid out alike */
} dm_network;

enum { DM_MOST_LAYERS = 32, DM_MOST_UNITS = 2048, DM_MOST_FEATURES = 4096 };

bool dm_network_shape_valid(const dm_network_shape *shape);

/* With all parameters zero. */
dm_status dm_network_create(dm_network *network, dm_network_shape shape, dm_arena *arena,
                            dm_error *error);

/* Starts each LSTM layer open: its gates let the input through at about its own size, and keep
 * little of the past. An enhancer's output is mostly its present input, and Keras's start, which
 * passes a sixth of that through each layer, spends its first epochs undoing that. */
void dm_network_randomise(dm_network *network, dm_random random);

/* A layer's first tensor is its kernel, and its last is its bias. */
static inline const dm_tensor *dm_network_kernel(const dm_network *network, int layer) {
    return &network->tensors[3 * (size_t)layer];
}

static inline const dm_tensor *dm_network_bias(const dm_network *network, int layer) {
    return dm_network_kernel(network, layer) + (layer < network->shape.layers ? 2 : 1);
}

/* The last tensor of a residual network. */
static inline const dm_tensor *dm_network_shortcut(const dm_network *network) {
    return &network->tensors[network->tensor_count - 1];
}

/* "linear", "lstm" or "lstm-residual". */
const char *dm_network_architecture(const dm_network_shape *shape);

/* The operations in the matrix products of one frame's forward and backward pass. */
double dm_network_training_flops(const dm_network *network);

#endif
