#include "infer/export/graphs.h"

static void load(dm_onnx *graph, const char *name, const dm_network *network, int tensor) {
    dm_onnx_floats(graph, name, dm_tensor_shape(&network->tensors[tensor]),
                   network->parameters + network->tensors[tensor].offset);
}

/* y, from `in`, a kernel and the bias that follows it. */
static void add_dense(dm_onnx *graph, const dm_network *network, int tensor, const char *in) {
    load(graph, "kernel", network, tensor);
    load(graph, "bias", network, tensor + 1);
    dm_onnx_nodes(graph, "y = MatMul %s kernel; y = Add y bias", in);
}

/* ONNX has the gates in the order i, o, f, g, as rows, and a second bias. */
static void add_lstm(dm_onnx *graph, const dm_network *network, int layer) {
    static const char *const NAMES[DM_DIRECTION_TENSORS] = {"kernel", "recurrent", "bias"};
    int units = network->shape.units, directions = dm_network_directions(&network->shape);
    for (int t = 0; t < DM_DIRECTION_TENSORS; t++)
        for (int d = 0; d < directions; d++) {
            load(graph, "w", network, network->first_tensors[layer] + d * DM_DIRECTION_TENSORS + t);
            dm_onnx_nodes(
                graph,
                "w = Reshape w [-1,4,%d]; w = Gather w [0,3,1,2] axis=1; w = Reshape w [1,-1,%d]",
                units, 4 * units);
            if (t == DM_GATE_BIAS)
                dm_onnx_nodes(graph,
                              "w = Reshape w [1,-1]; none = Mul w 0.0; w = Concat w none axis=1");
            else
                dm_onnx_nodes(graph, "w = Transpose w perm=[0,2,1]");
            dm_onnx_nodes(graph, "%s = Concat %s w axis=0", NAMES[t], d ? NAMES[t] : "");
        }
    dm_onnx_nodes(graph,
                  "x = Transpose x perm=[1,0,2]; x = LSTM x kernel recurrent bias hidden_size=%d "
                  "direction=%s;"
                  "x = Transpose x perm=[2,0,1,3]; x = Reshape x [0,0,-1]",
                  units, directions == 2 ? "bidirectional" : "forward");
}

static void add_norm(dm_onnx *graph, const dm_network *network, int tensor) {
    load(graph, "gain", network, tensor);
    load(graph, "shift", network, tensor + 1);
    dm_onnx_nodes(graph, "x = Add x y; x = LayerNormalization x gain shift");
}

static void add_encoder_layer(dm_onnx *graph, const dm_network *network, int layer) {
    int first = network->first_tensors[layer], heads = network->shape.heads,
        width = network->shape.units / heads;
    add_dense(graph, network, first + DM_ATTENTION, "x");
    dm_onnx_nodes(
        graph,
        "y = Reshape y [0,0,%d,-1]; y = Transpose y perm=[0,2,1,3]; q, k, v = Split y axis=1;"
        "k = Transpose k perm=[0,1,3,2]; y = MatMul q k; y = Mul y %.9e; y = Softmax y; y = MatMul "
        "y v;"
        "y = Transpose y perm=[0,2,1,3]; y = Reshape y [0,0,-1]",
        3 * heads, 1 / sqrt(width));
    add_dense(graph, network, first + DM_MERGE, "y");
    add_norm(graph, network, first + DM_FIRST_NORM);
    add_dense(graph, network, first + DM_INNER, "x");
    dm_onnx_nodes(graph, "y = Relu y");
    add_dense(graph, network, first + DM_OUTER, "y");
    add_norm(graph, network, first + DM_SECOND_NORM);
}

static dm_status add_embedding(dm_onnx *graph, const dm_network *network, int window,
                               dm_error *error) {
    int units = network->shape.units;
    float *positions;
    DM_ALLOC(positions, (size_t)window * (size_t)units, graph->arena, error);
    for (int i = 0; i < window * units; i++)
        positions[i] = dm_network_position(i / units, i % units, units);
    dm_onnx_floats(graph, "positions", (dm_shape){2, {(size_t)window, (size_t)units}}, positions);
    add_dense(graph, network, 0, "x");
    dm_onnx_nodes(graph, "positions = Gather positions steps; x = Add y positions");
    return DM_OK;
}

dm_status dm_graph_network(dm_onnx *graph, const dm_network *network, int window, dm_error *error) {
    const dm_network_shape *shape = &network->shape;
    int last = network->first_tensors[shape->layers];
    dm_onnx_nodes(graph, "features = Identity x");
    if (shape->kind == DM_TRANSFORMER)
        DM_TRY(add_embedding(graph, network, window, error));
    for (int layer = 0; layer < shape->layers; layer++)
        (shape->kind == DM_TRANSFORMER ? add_encoder_layer : add_lstm)(graph, network, layer);
    add_dense(graph, network, last, "x");
    if (shape->residual)
        load(graph, "shortcut", network, last + DM_SHORTCUT);
    dm_onnx_nodes(graph,
                  shape->residual ? "x = MatMul features shortcut; x = Add x y" : "x = Identity y");
    return DM_OK;
}
