/* A network's shape and parameters: its layers, if any, and then one linear layer. */
#ifndef DM_CORE_NN_NETWORK_H
#define DM_CORE_NN_NETWORK_H

#include "core/base/arena.h"
#include "core/base/random.h"

typedef enum { DM_LSTM, DM_BIDIRECTIONAL_LSTM, DM_TRANSFORMER, DM_NETWORK_KINDS } dm_network_kind;

typedef struct {
    int inputs, outputs;
    int layers, units; /* no layers makes the network linear; each direction has all the units */
    bool residual;     /* the inputs also reach the outputs directly, through a "shortcut" matrix */
    dm_network_kind kind;
    int heads, inner_units; /* of a transformer: the heads share the units */
} dm_network_shape;

/* Laid out as in Keras: a kernel is [inputs][outputs]. */
typedef struct {
    int layer; /* the linear one is last */
    const char *role;
    int rows, columns; /* a vector has no rows */
    size_t offset, count;
    bool recurrent;
    bool reads_inputs; /* the network's, for which no gradient is needed */
} dm_tensor;

/* The order of a layer's tensors. A second direction repeats the first's. */
enum { DM_KERNEL, DM_RECURRENT_KERNEL, DM_GATE_BIAS, DM_DIRECTION_TENSORS };
enum { DM_BIAS = 1, DM_SHORTCUT }; /* after the kernel, in a plain layer */

/* Each of a transformer's is followed by its bias. The embedding comes before the first layer. */
enum {
    DM_ATTENTION = 0,
    DM_MERGE = 2,
    DM_FIRST_NORM = 4,
    DM_INNER = 6,
    DM_OUTER = 8,
    DM_SECOND_NORM = 10
};

enum {
    DM_MOST_LAYERS = 32,
    DM_MOST_UNITS = 2048,
    DM_MOST_FEATURES = 4096,
    DM_MOST_INNER_UNITS = 8192
};

typedef struct {
    dm_network_shape shape;
    dm_tensor *tensors;
    int tensor_count;
    int first_tensors[DM_MOST_LAYERS + 1]; /* of each layer */
    size_t parameter_count;
    float *parameters; /* all tensors, end to end; gradients are laid out alike */
} dm_network;

bool dm_network_shape_valid(const dm_network_shape *shape);

/* True if no output depends on a later frame. */
static inline bool dm_network_is_causal(const dm_network_shape *shape) {
    return shape->kind == DM_LSTM;
}

static inline int dm_network_directions(const dm_network_shape *shape) {
    return shape->kind == DM_BIDIRECTIONAL_LSTM ? 2 : 1;
}

/* With its tensors and its count of parameters, but no memory for those. */
dm_status dm_network_lay_out(dm_network *network, dm_network_shape shape, dm_arena *arena,
                             dm_error *error);

/* With all parameters zero. */
dm_status dm_network_create(dm_network *network, dm_network_shape shape, dm_arena *arena,
                            dm_error *error);

/* Starts each LSTM layer open: its gates let the input through at about its own size, and keep
 * little of the past. An enhancer's output is mostly its present input, and Keras's start, which
 * passes a sixth of that through each layer, spends its first epochs undoing that. A transformer's
 * sublayers start small beside what bypasses them, for the same reason. */
void dm_network_randomise(dm_network *network, dm_random random);

/* A tensor of the linear layer: DM_KERNEL, DM_BIAS or DM_SHORTCUT. */
static inline const dm_tensor *dm_network_last(const dm_network *network, int which) {
    return &network->tensors[network->first_tensors[network->shape.layers] + which];
}

/* What a transformer adds to that unit of its embedding: sines, and then cosines. */
float dm_network_position(int step, int unit, int units);

/* "linear"; or "lstm", "bilstm" or "transformer", and perhaps "-residual". */
const char *dm_network_architecture(const dm_network_shape *shape);

/* Sets the kind and `residual`, and for "linear" no layers. False for an unknown name. */
bool dm_network_parse_architecture(const char *name, dm_network_shape *shape);

/* The operations in the matrix products of a sequence's forward and backward pass. */
double dm_network_training_flops(const dm_network *network, int frames);

#endif
