#include "core/nn/network.h"

#include "core/base/text.h"

static const char *const ARCHITECTURES[DM_NETWORK_KINDS][2] = {
    {"lstm", "lstm-residual"},
    {"bilstm", "bilstm-residual"},
    {"transformer", "transformer-residual"}};

bool dm_network_shape_valid(const dm_network_shape *shape) {
    return shape->inputs > 0 && shape->inputs <= DM_MOST_FEATURES && shape->outputs > 0 &&
           shape->outputs <= DM_MOST_FEATURES && shape->layers >= 0 &&
           shape->layers <= DM_MOST_LAYERS && shape->units >= (shape->layers > 0) &&
           shape->units <= DM_MOST_UNITS &&
           (shape->layers > 0 || (!shape->residual && shape->kind == DM_LSTM)) &&
           (shape->kind != DM_TRANSFORMER ||
            (shape->heads > 0 && shape->units % shape->heads == 0 && shape->inner_units > 0 &&
             shape->inner_units <= DM_MOST_INNER_UNITS));
}

const char *dm_network_architecture(const dm_network_shape *shape) {
    return shape->layers == 0 ? "linear" : ARCHITECTURES[shape->kind][shape->residual];
}

bool dm_network_parse_architecture(const char *name, dm_network_shape *shape) {
    for (int i = 0; i < 2 * DM_NETWORK_KINDS; i++)
        if (dm_text_equal(name, ARCHITECTURES[i / 2][i % 2])) {
            shape->kind = (dm_network_kind)(i / 2);
            shape->residual = i % 2;
            return true;
        }
    *shape = (dm_network_shape){.inputs = shape->inputs, .outputs = shape->outputs};
    return dm_text_equal(name, "linear");
}

static dm_tensor *add_tensor(dm_network *network, int layer, const char *role, int rows,
                             int columns) {
    size_t count = (size_t)(rows > 0 ? rows : 1) * (size_t)columns;
    dm_tensor *tensor = &network->tensors[network->tensor_count++];
    *tensor =
        (dm_tensor){layer, role, rows, columns, network->parameter_count, count, false, false};
    network->parameter_count += count;
    return tensor;
}

static void add_lstm_layer(dm_network *network, int layer, int inputs) {
    static const char *const ROLES[2][DM_DIRECTION_TENSORS] = {
        {"kernel", "recurrent_kernel", "bias"},
        {"reverse_kernel", "reverse_recurrent_kernel", "reverse_bias"}};
    int units = network->shape.units;
    for (int d = 0; d < dm_network_directions(&network->shape); d++) {
        add_tensor(network, layer, ROLES[d][DM_KERNEL], inputs, 4 * units)->reads_inputs =
            layer == 0;
        add_tensor(network, layer, ROLES[d][DM_RECURRENT_KERNEL], units, 4 * units)->recurrent =
            true;
        add_tensor(network, layer, ROLES[d][DM_GATE_BIAS], 0, 4 * units);
    }
}

static void add_encoder_layer(dm_network *network, int layer) {
    int units = network->shape.units, inner = network->shape.inner_units;
    const struct {
        const char *role, *bias;
        int rows, columns;
    } parts[] = {{"attention_kernel", "attention_bias", units, 3 * units},
                 {"merge_kernel", "merge_bias", units, units},
                 {"first_gain", "first_shift", 0, units},
                 {"inner_kernel", "inner_bias", units, inner},
                 {"outer_kernel", "outer_bias", inner, units},
                 {"second_gain", "second_shift", 0, units}};
    for (int i = 0; i < DM_COUNT(parts); i++) {
        add_tensor(network, layer, parts[i].role, parts[i].rows, parts[i].columns);
        add_tensor(network, layer, parts[i].bias, 0, parts[i].columns);
    }
}

dm_status dm_network_lay_out(dm_network *network, dm_network_shape shape, dm_arena *arena,
                             dm_error *error) {
    if (!dm_network_shape_valid(&shape))
        return DM_BAD_ARGUMENT(error,
                               "a network has at most %d layers, of 1 to %d units; choose a "
                               "size within those",
                               DM_MOST_LAYERS, DM_MOST_UNITS);
    *network = (dm_network){.shape = shape};
    DM_ALLOC(network->tensors, (DM_SECOND_NORM + 2) * (shape.layers + 1), arena, error);
    if (shape.kind == DM_TRANSFORMER) {
        add_tensor(network, 0, "embedding_kernel", shape.inputs, shape.units)->reads_inputs = true;
        add_tensor(network, 0, "embedding_bias", 0, shape.units);
    }
    int width = shape.inputs;
    for (int layer = 0; layer < shape.layers; layer++) {
        network->first_tensors[layer] = network->tensor_count;
        if (shape.kind == DM_TRANSFORMER)
            add_encoder_layer(network, layer);
        else
            add_lstm_layer(network, layer, width);
        width = shape.units * dm_network_directions(&shape);
    }
    network->first_tensors[shape.layers] = network->tensor_count;
    add_tensor(network, shape.layers, "kernel", width, shape.outputs)->reads_inputs =
        shape.layers == 0;
    add_tensor(network, shape.layers, "bias", 0, shape.outputs);
    if (shape.residual)
        add_tensor(network, shape.layers, "shortcut", shape.inputs, shape.outputs)->reads_inputs =
            true;
    return DM_OK;
}

dm_status dm_network_create(dm_network *network, dm_network_shape shape, dm_arena *arena,
                            dm_error *error) {
    DM_TRY(dm_network_lay_out(network, shape, arena, error));
    DM_ALLOC(network->parameters, network->parameter_count, arena, error);
    return DM_OK;
}

enum { INPUT_GATE, FORGET_GATE, CANDIDATE, OUTPUT_GATE };

/* The deviation of a column's weights, times the square root of their number. */
static double starting_gain(const dm_network_shape *shape, const dm_tensor *tensor, int column) {
    if (tensor->layer == shape->layers)
        return shape->residual ? 0.01 : shape->kind == DM_TRANSFORMER ? 0.03 : 0.1;
    if (shape->kind == DM_TRANSFORMER)
        return dm_text_equal(tensor->role, "merge_kernel") ||
                       dm_text_equal(tensor->role, "outer_kernel")
                   ? 0.1
                   : 1;
    if (tensor->recurrent || column / shape->units != CANDIDATE)
        return 0.3;
    return tensor->reads_inputs ? 0.4 : 1.15;
}

void dm_network_randomise(dm_network *network, dm_random random) {
    static const float BIASES[] = {[INPUT_GATE] = 2, [FORGET_GATE] = -1.5F, [OUTPUT_GATE] = 2};
    const dm_network_shape *shape = &network->shape;
    for (int t = 0; t < network->tensor_count; t++) {
        const dm_tensor *tensor = &network->tensors[t];
        float *values = network->parameters + tensor->offset;
        for (size_t i = 0; i < tensor->count; i++) {
            int column = (int)(i % (size_t)tensor->columns);
            if (tensor->rows > 0)
                values[i] = (float)(dm_random_uniform(&random, -1, 1) * sqrt(3.0 / tensor->rows) *
                                    starting_gain(shape, tensor, column));
            else if (shape->kind == DM_TRANSFORMER)
                values[i] = dm_text_ends_nocase(tensor->role, "_gain");
            else if (tensor->layer < shape->layers)
                values[i] = BIASES[column / shape->units];
        }
    }
}

/* Each product of the forward pass has two in the backward pass. */
double dm_network_training_flops(const dm_network *network, int frames) {
    const dm_network_shape *shape = &network->shape;
    double flops = shape->kind == DM_TRANSFORMER ? 12.0 * shape->layers * frames * shape->units : 0;
    for (const dm_tensor *t = network->tensors; t < network->tensors + network->tensor_count; t++)
        flops += (t->reads_inputs ? 4.0 : 6.0) * t->rows * t->columns;
    return frames * flops;
}

float dm_network_position(int step, int unit, int units) {
    int sines = (units + 1) / 2;
    return (float)(unit < sines ? sin : cos)(step * pow(10000, -(double)(unit % sines) / sines));
}
