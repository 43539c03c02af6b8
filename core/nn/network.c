#include "core/nn/network.h"

bool dm_network_shape_valid(const dm_network_shape *shape) {
    return shape->inputs > 0 && shape->inputs <= DM_MOST_FEATURES && shape->outputs > 0 &&
           shape->outputs <= DM_MOST_FEATURES && shape->layers >= 0 &&
           shape->layers <= DM_MOST_LAYERS && shape->units >= (shape->layers > 0) &&
           shape->units <= DM_MOST_UNITS && (shape->layers > 0 || !shape->residual);
}

const char *dm_network_architecture(const dm_network_shape *shape) {
    return shape->layers == 0 ? "linear" : shape->residual ? "lstm-residual" : "lstm";
}

static void add_tensor(dm_network *network, int layer, const char *role, int rows, int columns) {
    size_t count = (size_t)(rows > 0 ? rows : 1) * (size_t)columns;
    network->tensors[network->tensor_count++] =
        (dm_tensor){layer, role, rows, columns, network->parameter_count, count};
    network->parameter_count += count;
}

dm_status dm_network_create(dm_network *network, dm_network_shape shape, dm_arena *arena,
                            dm_error *error) {
    if (!dm_network_shape_valid(&shape))
        return DM_BAD_ARGUMENT(error,
                               "a network has at most %d layers, of 1 to %d units; choose a "
                               "size within those",
                               DM_MOST_LAYERS, DM_MOST_UNITS);
    *network = (dm_network){.shape = shape};
    DM_ALLOC(network->tensors, 3 * shape.layers + 3, arena, error);
    for (int layer = 0; layer <= shape.layers; layer++) {
        int columns = layer < shape.layers ? 4 * shape.units : shape.outputs;
        add_tensor(network, layer, "kernel", layer == 0 ? shape.inputs : shape.units, columns);
        if (layer < shape.layers)
            add_tensor(network, layer, "recurrent_kernel", shape.units, columns);
        add_tensor(network, layer, "bias", 0, columns);
    }
    if (shape.residual)
        add_tensor(network, shape.layers, "shortcut", shape.inputs, shape.outputs);
    DM_ALLOC(network->parameters, network->parameter_count, arena, error);
    return DM_OK;
}

enum { INPUT_GATE, FORGET_GATE, CANDIDATE, OUTPUT_GATE };

/* The deviation of a column's weights, times the square root of their number. */
static double starting_gain(const dm_network *network, int tensor, int column) {
    const dm_network_shape *shape = &network->shape;
    if (network->tensors[tensor].layer == shape->layers)
        return shape->residual ? 0.01 : 0.1;
    if (tensor % 3 != 0 || column / shape->units != CANDIDATE)
        return 0.3;
    return tensor == 0 ? 0.4 : 1.15;
}

void dm_network_randomise(dm_network *network, dm_random random) {
    static const float BIASES[] = {[INPUT_GATE] = 2, [FORGET_GATE] = -1.5F, [OUTPUT_GATE] = 2};
    for (int t = 0; t < network->tensor_count; t++) {
        const dm_tensor *tensor = &network->tensors[t];
        float *values = network->parameters + tensor->offset;
        for (size_t i = 0; i < tensor->count; i++) {
            int column = (int)(i % (size_t)tensor->columns);
            if (tensor->rows > 0)
                values[i] = (float)(dm_random_uniform(&random, -1, 1) * sqrt(3.0 / tensor->rows) *
                                    starting_gain(network, t, column));
            else if (tensor->layer < network->shape.layers)
                values[i] = BIASES[column / network->shape.units];
        }
    }
}

double dm_network_training_flops(const dm_network *network) {
    /* A weight takes part in three products, but no gradient is needed for the inputs. */
    double flops = 0;
    for (int t = 0; t < network->tensor_count; t++)
        flops += (t == 0 ? 4.0 : 6.0) * network->tensors[t].rows * network->tensors[t].columns;
    return flops;
}
