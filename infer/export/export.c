#include "infer/export/export.h"

#include "core/base/number.h"
#include "core/base/os.h"
#include "formats/storage/keras.h"
#include "formats/storage/npy.h"
#include "infer/export/graphs.h"

/* Appends its markers to the value called `markers`. */
static dm_status add_part(dm_onnx *graph, const dm_binding *b, int window, bool first,
                          dm_error *error) {
    const dm_part *part = b->part;
    dm_shape features = {1, {(size_t)part->network.shape.inputs}};
    dm_onnx_indices(graph, "inputs", part->inputs.count, 1, b->inputs.points.of);
    dm_onnx_nodes(graph, "x = Gather keypoints inputs axis=1");
    if (!part->body) {
        dm_onnx_indices(graph, "reference", b->inputs.reference_count, 1, b->inputs.reference.of);
        dm_onnx_nodes(graph, "reference = Gather keypoints reference axis=1; reference = "
                             "ReduceMean reference axes=[1];"
                             "x = Sub x reference; x = Div x height; x = Reshape x [0,-1]");
    }
    dm_graph_cut(graph, part, window);
    if (part->body)
        DM_TRY(dm_graph_body_features(graph, part->body, window, error));
    dm_onnx_floats(graph, "means", features, b->means);
    dm_onnx_floats(graph, "gains", features, b->gains);
    dm_onnx_nodes(graph, "size = Shape x end=2; size = Concat size [1] axis=0; heights = Expand "
                         "height size; masses = Expand mass size;"
                         "x = Concat x heights masses axis=2; x = Sub x means; x = Mul x gains");
    DM_TRY(dm_graph_network(graph, &part->network, window, error));
    if (part->body)
        dm_graph_body_markers(graph, part->body);
    dm_onnx_nodes(graph, "x = Reshape x [0,0,-1]");
    dm_graph_join(graph, part);
    dm_onnx_nodes(graph, "x = Reshape x [0,-1,3]; %s markers = Concat %s x axis=1",
                  part->body ? "" : "x = Mul x height; x = Add x reference;",
                  first ? "" : "markers");
    return DM_OK;
}

static dm_status add_new(dm_names *all, const dm_names *more, dm_arena *arena, dm_error *error) {
    for (int i = 0; i < more->count; i++)
        if (dm_names_find(all, more->items[i]) < 0)
            DM_TRY(dm_names_add(all, arena, error, "%s", more->items[i]));
    return DM_OK;
}

dm_status dm_export_onnx(const dm_enhancer *enhancer, const char *path, json_t **summary,
                         dm_arena *arena, dm_error *error) {
    DM_SCRATCH(scratch);
    dm_onnx graph = dm_onnx_begin(&scratch);
    dm_names keypoints = {0}, markers = {0};
    const char *text;
    char sizes[32];
    for (int i = 0; i < enhancer->part_count; i++) {
        DM_TRY(add_new(&keypoints, &enhancer->parts[i].inputs, &scratch, error));
        DM_TRY(dm_names_append(&markers, &enhancer->parts[i].outputs, &scratch, error));
    }
    DM_TRY(add_new(&keypoints, &enhancer->reference, &scratch, error));
    dm_print(sizes, sizeof sizes, "frames %d 3", keypoints.count);
    dm_onnx_input(&graph, "keypoints", sizes);
    dm_onnx_input(&graph, "height", "");
    dm_onnx_input(&graph, "mass", "");
    for (int i = 0; i < enhancer->part_count; i++) {
        dm_binding binding;
        DM_TRY(dm_binding_create(&binding, enhancer, &enhancer->parts[i], &keypoints, &markers,
                                 &scratch, error));
        DM_TRY(add_part(&graph, &binding, enhancer->window, i == 0, error));
    }
    dm_print(sizes, sizeof sizes, "frames %d 3", markers.count);
    dm_onnx_output(&graph, "markers", "markers", sizes);
    DM_TRY(dm_json_keep(json_pack("{so so so ss sb}", "keypoints", dm_json_names(&keypoints),
                                  "markers", dm_json_names(&markers), "rate_hz",
                                  dm_json_number(enhancer->rate > 0 ? enhancer->rate : NAN, 6),
                                  "units", "metres, kilograms; Y up", "takes_gaps",
                                  enhancer->parts->body != NULL),
                        summary, arena, error));
    DM_TRY(dm_json_text(*summary, &text, &scratch, error));
    dm_onnx_property(&graph, "densemark", text);
    return dm_onnx_write(path, &graph, error);
}

static bool same_names(const dm_names *a, const dm_names *b) {
    bool same = a->count == b->count;
    for (int i = 0; i < a->count && same; i++)
        same = dm_text_equal(a->items[i], b->items[i]);
    return same;
}

static dm_status check_standard(const dm_enhancer *enhancer, dm_error *error) {
    DM_SCRATCH(scratch);
    dm_enhancer standard = {0};
    bool same = enhancer->part_count == DM_STANDARD_PARTS;
    for (int i = 0; i < DM_STANDARD_PARTS && same; i++) {
        const dm_part *part = &enhancer->parts[i];
        DM_TRY(dm_enhancer_add_standard_part(&standard, i, (dm_network_shape){0}, &scratch, error));
        same = !part->body && same_names(&part->inputs, &standard.parts[i].inputs) &&
               same_names(&part->outputs, &standard.parts[i].outputs);
    }
    return same ? DM_OK
                : DM_BAD_INPUT(error,
                               "%s: OpenCap and Pose2Sim run a body and an arm network on the "
                               "paper's features and points; "
                               "train one with --features plain --networks 2, or export this one "
                               "to an .onnx file",
                               enhancer->name);
}

static dm_status write_part(const dm_part *part, int window, bool for_keras, const char *folder,
                            dm_error *error) {
    static const char METADATA[] = "{\"reference_marker\": \"midHip\"}\n";
    DM_SCRATCH(scratch);
    const dm_network_shape *shape = &part->network.shape;
    dm_onnx graph = dm_onnx_begin(&scratch);
    char sizes[32];
    dm_print(sizes, sizeof sizes, "1 frames %d", shape->inputs);
    dm_onnx_input(&graph, "inputs", sizes);
    dm_onnx_nodes(&graph, "x = Squeeze inputs [0]");
    dm_graph_cut(&graph, part, window);
    DM_TRY(dm_graph_network(&graph, &part->network, window, error));
    dm_graph_join(&graph, part);
    dm_onnx_nodes(&graph, "x = Unsqueeze x [0]");
    dm_print(sizes, sizeof sizes, "1 frames %d", shape->outputs);
    dm_onnx_output(&graph, "x", "output_0", sizes);
    DM_TRY(dm_onnx_write(dm_path_join(folder, "model.onnx").text, &graph, error));
    DM_TRY(dm_npy_write_vector(dm_path_join(folder, "mean.npy").text, part->mean, shape->inputs,
                               error));
    DM_TRY(dm_npy_write_vector(dm_path_join(folder, "std.npy").text, part->deviation, shape->inputs,
                               error));
    DM_TRY(dm_file_write(dm_path_join(folder, "metadata.json").text, METADATA, sizeof METADATA - 1,
                         error));
    return for_keras ? dm_keras_write(folder, &part->network, error) : DM_OK;
}

dm_status dm_export_opencap(const dm_enhancer *enhancer, const char *folder, json_t **summary,
                            dm_arena *arena, dm_error *error) {
    static const char *const FOLDERS[DM_STANDARD_PARTS] = {"v0.3_lower", "v0.3_upper"};
    DM_SCRATCH(scratch);
    dm_staging staging;
    DM_TRY(check_standard(enhancer, error));
    const dm_network_shape *shape = &enhancer->parts->network.shape;
    bool for_keras = shape->kind == DM_LSTM && !shape->residual;
    for (int i = 0; i < DM_STANDARD_PARTS; i++)
        if (dm_is_folder(dm_path_join(folder, FOLDERS[i]).text))
            return DM_BAD_INPUT(error,
                                "%s: it already has %s, which may be the original; move that away, "
                                "or choose another folder",
                                folder, FOLDERS[i]);
    DM_TRY(dm_staging_begin(&staging, folder, &scratch, error));
    for (int i = 0; i < DM_STANDARD_PARTS; i++)
        DM_TRY(write_part(&enhancer->parts[i], enhancer->window, for_keras,
                          dm_path_join(staging.path, FOLDERS[i]).text, error));
    DM_TRY(dm_json_keep(json_pack("{sb sb}", "pose2sim", true, "opencap", for_keras), summary,
                        arena, error));
    return dm_staging_commit(&staging, "v0.3_upper/model.onnx", NULL, error);
}
