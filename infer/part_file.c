#include "infer/part_file.h"

#include "core/base/path.h"

json_t *dm_part_describe(const dm_part *part) {
    const dm_network_shape *shape = &part->network.shape;
    const dm_body_features *f = part->body;
    json_t *features = !f ? NULL
                          : json_pack("{si si si si si}", "bones", f->bone_count, "planes",
                                      f->plane_count, "movers", f->mover_count, "past_frames",
                                      f->past, "future_frames", f->future);
    return json_pack("{ss ss si si si si sI so so so*}", "name", part->name, "architecture",
                     dm_network_architecture(shape), "layers", shape->layers, "units", shape->units,
                     "heads", shape->heads, "inner_units", shape->inner_units, "parameters",
                     (json_int_t)part->network.parameter_count, "inputs",
                     dm_json_names(&part->inputs), "outputs", dm_json_names(&part->outputs),
                     "body_features", features);
}

/* Reads or writes one array. */
static dm_status transfer(dm_h5 *file, bool writing, const char *name, dm_h5_type type,
                          dm_shape shape, void *values, dm_error *error) {
    return writing ? dm_h5_write(file, name, type, shape, values, error)
                   : dm_h5_read(file, name, type, shape, values, error);
}

static dm_status damaged(const dm_h5 *file, const dm_part *part, dm_error *error) {
    return DM_BAD_INPUT(
        error,
        "%s: the network \"%s\" is damaged or from a later densemark; upgrade, or train it again",
        file->path, part->name);
}

static dm_status transfer_features(dm_h5 *file, bool writing, const dm_part *part,
                                   dm_error *error) {
    const dm_body_features *f = part->body;
    size_t keypoints = (size_t)f->keypoint_count;
    const struct {
        const char *name;
        int *values, rows, columns, end;
    } lists[] = {{"bones", f->bones, f->bone_count, 2, f->keypoint_count},
                 {"planes", f->planes, f->plane_count, 2, f->bone_count},
                 {"movers", f->movers, f->mover_count, 1, f->keypoint_count},
                 {"anchors", f->anchors, f->marker_count, 2, f->keypoint_count}};
    for (int i = 0; i < DM_COUNT(lists); i++) {
        DM_TRY(transfer(file, writing, dm_path_join(part->name, lists[i].name).text, DM_H5_INT,
                        (dm_shape){2, {(size_t)lists[i].rows, (size_t)lists[i].columns}},
                        lists[i].values, error));
        for (int j = 0; j < lists[i].rows * lists[i].columns; j++)
            if (lists[i].values[j] < 0 || lists[i].values[j] >= lists[i].end)
                return damaged(file, part, error);
    }
    DM_TRY(transfer(file, writing, dm_path_join(part->name, "limits").text, DM_H5_FLOAT,
                    (dm_shape){1, {(size_t)f->bone_count}}, f->limits, error));
    DM_TRY(transfer(file, writing, dm_path_join(part->name, "closeness").text, DM_H5_FLOAT,
                    (dm_shape){2, {keypoints, keypoints}}, f->closeness, error));
    return transfer(file, writing, dm_path_join(part->name, "taps").text, DM_H5_FLOAT,
                    (dm_shape){2, {2, (size_t)f->past + 1 + (size_t)f->future}}, f->taps, error);
}

static dm_status transfer_part(dm_h5 *file, bool writing, const dm_part *part, dm_error *error) {
    DM_SCRATCH(scratch);
    const dm_network *network = &part->network;
    dm_shape features = {1, {(size_t)network->shape.inputs}};
    DM_TRY(transfer(file, writing, dm_path_join(part->name, "mean").text, DM_H5_DOUBLE, features,
                    part->mean, error));
    DM_TRY(transfer(file, writing, dm_path_join(part->name, "std").text, DM_H5_DOUBLE, features,
                    part->deviation, error));
    if (part->body)
        DM_TRY(transfer_features(file, writing, part, error));
    for (const dm_tensor *tensor = network->tensors;
         tensor < network->tensors + network->tensor_count; tensor++) {
        const char *name;
        DM_TRY(
            dm_format(&name, &scratch, error, "%s/%d/%s", part->name, tensor->layer, tensor->role));
        DM_TRY(transfer(file, writing, name, DM_H5_FLOAT, dm_tensor_shape(tensor),
                        network->parameters + tensor->offset, error));
    }
    return DM_OK;
}

dm_status dm_part_write(dm_h5 *file, const dm_part *part, dm_error *error) {
    return transfer_part(file, true, part, error);
}

static bool is_within(int value, int least, int most) {
    return value >= least && value <= most;
}

static dm_status read_features(const dm_h5 *file, const json_t *entry, bool causal, dm_part *part,
                               dm_arena *arena, dm_error *error) {
    DM_ALLOC(part->body, 1, arena, error);
    dm_body_features *f = part->body;
    *f = (dm_body_features){.keypoint_count = part->inputs.count,
                            .marker_count = part->outputs.count};
    DM_TRY(dm_json_unpack(entry, file->path, error, "{si si si si si}", "bones", &f->bone_count,
                          "planes", &f->plane_count, "movers", &f->mover_count, "past_frames",
                          &f->past, "future_frames", &f->future));
    if (!is_within(f->keypoint_count, DM_TRUNK_POINTS, DM_MOST_BODY_KEYPOINTS) ||
        !is_within(f->bone_count, 1, DM_MOST_BONES) ||
        !is_within(f->plane_count, 1, DM_MOST_PLANES) ||
        !is_within(f->mover_count, 1, f->keypoint_count) ||
        !is_within(f->past, 0, DM_MOST_TAPS / 2) ||
        !is_within(f->future, 0, causal ? 0 : DM_MOST_TAPS / 2))
        return damaged(file, part, error);
    return dm_body_features_create(f, arena, error);
}

dm_status dm_part_read(dm_h5 *file, const json_t *entry, dm_part *part, dm_arena *arena,
                       dm_error *error) {
    const char *architecture;
    json_t *inputs, *outputs;
    dm_network_shape shape = {0};
    DM_TRY(dm_json_unpack(entry, file->path, error, "{ss ss si si s?i s?i so so}", "name",
                          &part->name, "architecture", &architecture, "layers", &shape.layers,
                          "units", &shape.units, "heads", &shape.heads, "inner_units",
                          &shape.inner_units, "inputs", &inputs, "outputs", &outputs));
    DM_TRY(dm_json_to_names(inputs, file->path, &part->inputs, arena, error));
    DM_TRY(dm_json_to_names(outputs, file->path, &part->outputs, arena, error));
    shape.inputs = shape.outputs = 1;
    if (!dm_network_parse_architecture(architecture, &shape) ||
        !dm_text_equal(architecture, dm_network_architecture(&shape)) ||
        !dm_network_shape_valid(&shape) ||
        !is_within(part->inputs.count, 1, DM_MOST_FEATURES / 3 - 1) ||
        !is_within(part->outputs.count, 1, DM_MOST_FEATURES / 3))
        return damaged(file, part, error);
    if (json_object_get(entry, "body_features"))
        DM_TRY(read_features(file, json_object_get(entry, "body_features"),
                             dm_network_is_causal(&shape), part, arena, error));
    shape.inputs = 3 * part->inputs.count;
    shape.outputs = 3 * part->outputs.count;
    DM_TRY(dm_h5_check_network(file, part->name, shape, error));
    DM_TRY(dm_part_create(part, shape, arena, error));
    return transfer_part(file, false, part, error);
}
