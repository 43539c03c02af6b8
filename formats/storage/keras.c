#include "formats/storage/keras.h"

#include "core/base/number.h"
#include "core/base/path.h"
#include "formats/storage/hdf5.h"

static bool setting_is(const json_t *config, const char *key, const char *value) {
    return dm_text_equal(dm_json_get_string(config, key, value), value);
}

static int size_setting(const json_t *value) {
    return (int)dm_clamp(json_number_value(value), 0, 1e6);
}

/* Adds a layer to the shape. False if it is of a kind, or in a place, that we do not run. */
static bool add_layer(const char *kind, const json_t *config, dm_network_shape *shape) {
    if (dm_text_equal(kind, "TimeDistributed")) {
        const json_t *inner = json_object_get(config, "layer");
        return add_layer(dm_json_get_string(inner, "class_name", ""),
                         json_object_get(inner, "config"), shape);
    }
    int units = size_setting(json_object_get(config, "units"));
    if (shape->outputs > 0 || json_is_false(json_object_get(config, "use_bias")))
        return false;
    if (dm_text_equal(kind, "Dense")) {
        shape->outputs = units;
        return setting_is(config, "activation", "linear");
    }
    bool same_size = shape->layers++ == 0 || units == shape->units;
    shape->units = units;
    return dm_text_equal(kind, "LSTM") && same_size && setting_is(config, "activation", "tanh") &&
           setting_is(config, "recurrent_activation", "sigmoid") &&
           json_is_true(json_object_get(config, "return_sequences")) &&
           !json_is_true(json_object_get(config, "go_backwards"));
}

static dm_status read_architecture(const char *path, dm_network_shape *shape, dm_names *layer_names,
                                   dm_arena *arena, dm_error *error) {
    json_t *root, *layers;
    DM_TRY(dm_json_read(path, &root, arena, error));
    DM_TRY(dm_json_unpack(root, path, error, "{s:{s:o}}", "config", "layers", &layers));
    for (size_t i = 0; i < json_array_size(layers); i++) {
        const char *kind = dm_json_get_string(json_array_get(layers, i), "class_name", "");
        const json_t *config = json_object_get(json_array_get(layers, i), "config");
        const char *name = dm_json_get_string(config, "name", "");
        if (i == 0)
            shape->inputs =
                size_setting(json_array_get(json_object_get(config, "batch_input_shape"), 2));
        if (dm_text_equal(kind, "InputLayer") || dm_text_equal(kind, "Dropout"))
            continue;
        if (!add_layer(kind, config, shape))
            return DM_BAD_INPUT(
                error,
                "%s: the layer \"%s\" (%s) is not supported; use a network of plain "
                "LSTM layers of one size and a linear Dense layer",
                path, name, kind);
        DM_TRY(dm_names_add(layer_names, arena, error, "%s", name));
    }
    if (!dm_network_shape_valid(shape))
        return DM_BAD_INPUT(error,
                            "%s: the network lacks its input shape or its Dense layer; use the "
                            "model.json that OpenCap publishes",
                            path);
    return DM_OK;
}

static dm_status read_tensor(dm_h5 *file, const dm_names *arrays, const char *layer,
                             const dm_tensor *tensor, float *parameters, dm_error *error) {
    char ending[64];
    dm_print(ending, sizeof ending, "/%s:0", tensor->role);
    for (int i = 0; i < arrays->count; i++)
        if (dm_path_within(arrays->items[i], layer) &&
            dm_text_ends_nocase(arrays->items[i], ending))
            return dm_h5_read(file, arrays->items[i], DM_H5_FLOAT, dm_tensor_shape(tensor),
                              parameters + tensor->offset, error);
    return DM_BAD_INPUT(error,
                        "%s: the layer \"%s\" has no %s; use the weights that came with "
                        "model.json",
                        file->path, layer, tensor->role);
}

dm_status dm_keras_read(const char *folder, dm_network *network, dm_arena *arena, dm_error *error) {
    DM_SCRATCH(scratch);
    dm_network_shape shape = {0};
    dm_names layers = {0}, arrays = {0};
    dm_h5 *file;
    DM_TRY(read_architecture(dm_path_join(folder, "model.json").text, &shape, &layers, &scratch,
                             error));
    DM_TRY(dm_h5_open(dm_path_join(folder, "weights.h5").text, &file, &scratch, error));
    DM_TRY(dm_h5_check_network(file, "model.json", shape, error));
    DM_TRY(dm_network_create(network, shape, arena, error));
    DM_TRY(dm_h5_list(file, &arrays, &scratch, error));
    for (int i = 0; i < network->tensor_count && layers.items; i++) {
        const dm_tensor *tensor = &network->tensors[i];
        DM_TRY(read_tensor(file, &arrays, layers.items[tensor->layer], tensor, network->parameters,
                           error));
    }
    return DM_OK;
}

static json_t *describe_layer(const dm_network_shape *shape, int layer, const char *name) {
    if (layer < shape->layers)
        return json_pack("{ss s{ss si sb ss ss}}", "class_name", "LSTM", "config", "name", name,
                         "units", shape->units, "return_sequences", true, "activation", "tanh",
                         "recurrent_activation", "sigmoid");
    return json_pack("{ss s{ss s{ss s{ss si ss}}}}", "class_name", "TimeDistributed", "config",
                     "name", name, "layer", "class_name", "Dense", "config", "name", "dense",
                     "units", shape->outputs, "activation", "linear");
}

static dm_status write_layer(dm_h5 *file, const dm_network *network, int layer, const char *name,
                             dm_error *error) {
    DM_SCRATCH(scratch);
    dm_names arrays = {0};
    for (const dm_tensor *t = network->tensors; t < network->tensors + network->tensor_count; t++) {
        if (t->layer != layer)
            continue;
        DM_TRY(dm_names_add(&arrays, &scratch, error, "%s/%s:0", name, t->role));
        DM_TRY(dm_h5_write(file, dm_path_join(name, arrays.items[arrays.count - 1]).text,
                           DM_H5_FLOAT, dm_tensor_shape(t), network->parameters + t->offset,
                           error));
    }
    return dm_h5_write_texts(file, name, "weight_names", &arrays, true, error);
}

dm_status dm_keras_write(const char *folder, const dm_network *network, dm_error *error) {
    static const char *version = "2.12.0", *backend = "tensorflow";
    DM_SCRATCH(scratch);
    dm_names names = {0};
    json_t *model;
    dm_h5 *file;
    DM_TRY(dm_json_keep(json_pack("{ss s{ss s[{ss s{ss ss s[nni]}}]} ss ss}", "class_name",
                                  "Sequential", "config", "name", "enhancer", "layers",
                                  "class_name", "InputLayer", "config", "name", "inputs", "dtype",
                                  "float32", "batch_input_shape", network->shape.inputs,
                                  "keras_version", version, "backend", backend),
                        &model, &scratch, error));
    DM_TRY(dm_h5_create(dm_path_join(folder, "weights.h5").text, &file, &scratch, error));
    file->uncompressed = true;
    for (int layer = 0; layer <= network->shape.layers; layer++) {
        DM_TRY(dm_names_add(&names, &scratch, error, "layer_%d", layer));
        DM_TRY(dm_json_append(json_object_get(json_object_get(model, "config"), "layers"),
                              describe_layer(&network->shape, layer, names.items[layer]), error));
        DM_TRY(write_layer(file, network, layer, names.items[layer], error));
    }
    DM_TRY(dm_h5_write_texts(file, "/", "layer_names", &names, true, error));
    DM_TRY(dm_h5_write_texts(file, "/", "keras_version", &(dm_names){&version, 1}, false, error));
    DM_TRY(dm_h5_write_texts(file, "/", "backend", &(dm_names){&backend, 1}, false, error));
    DM_TRY(dm_h5_save(file, error));
    return dm_json_write(dm_path_join(folder, "model.json").text, model, error);
}
