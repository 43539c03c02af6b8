#include "datasets/export.h"

#include "cli/command.h"
#include "cli/console.h"
#include "core/base/os.h"
#include "datasets/corpus.h"
#include "formats/opensim/osim.h"
#include "formats/robots/robots.h"
#include "infer/export/export.h"

static dm_status export_enhancer(cli_call *call, dm_error *error) {
    dm_enhancer enhancer;
    DM_TRY(dm_file_check_not_input(call->output, &call->inputs, error));
    DM_TRY(dm_enhancer_load(call->inputs.items[0], &enhancer, call->arena, error));
    if (dm_text_ends_nocase(call->output, ".onnx")) {
        DM_TRY(dm_export_onnx(&enhancer, call->output, &call->summary, call->arena, error));
        cli_say("%s: keypoints to markers; its metadata lists both", call->output);
        return DM_OK;
    }
    DM_TRY(dm_export_opencap(&enhancer, call->output, &call->summary, call->arena, error));
    if (!json_is_true(json_object_get(call->summary, "opencap")))
        cli_alert("densemark: warning: only --arch lstm and linear become Keras models, so this "
                  "serves Pose2Sim and not OpenCap");
    cli_say("%s: put its v0.3_lower and v0.3_upper in the place of those in MarkerAugmenter/LSTM",
            call->output);
    return DM_OK;
}

static dm_status export_model(cli_call *call, dm_error *error) {
    const double close = 0.002; /* metres */
    const char *path = call->inputs.items[0];
    bool urdf = dm_text_ends_nocase(call->output, ".urdf");
    dm_names warnings = {0};
    dm_skeleton skeleton;
    dm_linkage linkage;
    dm_linkage_error worst;
    if (!urdf && !dm_text_ends_nocase(call->output, ".xml") &&
        !dm_text_ends_nocase(call->output, ".mjcf"))
        return DM_BAD_ARGUMENT(error,
                               "%s: a model is exported as .xml or .mjcf for MuJoCo, or as .urdf; "
                               "use one of those extensions",
                               call->output);
    DM_TRY(dm_osim_read(path, &skeleton, &warnings, call->arena, error));
    dm_status status =
        dm_linkage_create(&linkage, &skeleton, urdf ? 1 : DM_MOST_DEGREE, call->arena, error);
    if (status != DM_OK) {
        dm_error_prefix(error, "%s", path);
        return status;
    }
    DM_TRY(dm_linkage_measure(&linkage, &worst, error));
    if (worst.distance > close)
        DM_TRY(dm_names_add(&warnings, call->arena, error,
                            "%s: %s is up to %.0f mm from its place in the model, since the format "
                            "cannot hold the shape of every joint%s",
                            call->output, skeleton.bodies[worst.body].name, 1000 * worst.distance,
                            urdf ? "; MJCF holds more" : ""));
    DM_TRY(dm_json_keep(json_pack("{ss si so so}", "format", urdf ? "urdf" : "mjcf", "bodies",
                                  skeleton.body_count - 1, "largest_error_mm",
                                  dm_json_number(1000 * worst.distance, 3), "warnings",
                                  dm_json_names(&warnings)),
                        &call->summary, call->arena, error));
    DM_TRY(urdf ? dm_urdf_write(call->output, &linkage, error)
                : dm_mjcf_write(call->output, &linkage, error));
    cli_warn("warning", json_object_get(call->summary, "warnings"), NULL);
    cli_say("%s: %d bodies with Z up, within %.1f mm of the model's", call->output,
            skeleton.body_count - 1, 1000 * worst.distance);
    return DM_OK;
}

static dm_status run(cli_call *call, dm_error *error) {
    const char *subject = NULL;
    const cli_option options[] = {
        {"--subject", "ID", CLI_TEXT, &subject, "which of the corpus's subjects, such as cmu/13"},
        {0}};
    CLI_PARSE(call, options, error);
    if (!subject && dm_text_ends_nocase(call->inputs.items[0], ".osim"))
        return export_model(call, error);
    if (!subject && !dm_is_file(dm_path_join(call->inputs.items[0], DM_CORPUS_INDEX).text))
        return export_enhancer(call, error);
    DM_TRY(dm_export_subject(call->inputs.items[0], subject, call->output, &call->summary,
                             call->arena, error));
    size_t models = json_object_size(json_object_get(call->summary, "models"));
    cli_say("%s: %s, as %zu model%s with motions, which summary.json lists", call->output,
            dm_json_get_string(call->summary, "subject", ""), models, models == 1 ? "" : "s");
    return DM_OK;
}

const cli_command cli_export = {
    "export",
    "ENHANCER -o X.onnx|DIR | CORPUS --subject ID -o DIR | MODEL -o X.xml|X.urdf",
    "Write an enhancer, a subject or a model for other programs",
    "built-in -o enhancer.onnx",
    1,
    1,
    CLI_NEEDS_OUTPUT,
    run};
