#include "datasets/export.h"

#include "cli/command.h"
#include "cli/console.h"
#include "core/base/os.h"
#include "datasets/corpus.h"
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

static dm_status run(cli_call *call, dm_error *error) {
    const char *subject = NULL;
    const cli_option options[] = {
        {"--subject", "ID", CLI_TEXT, &subject, "which of the corpus's subjects, such as cmu/13"},
        {0}};
    CLI_PARSE(call, options, error);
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
    "ENHANCER -o X.onnx | ENHANCER -o DIR | CORPUS --subject ID -o DIR",
    "Write an enhancer for ONNX, OpenCap or Pose2Sim, or a subject for OpenSim",
    "built-in -o enhancer.onnx",
    1,
    1,
    CLI_NEEDS_OUTPUT,
    run};
