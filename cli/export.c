#include "datasets/export.h"

#include "cli/command.h"
#include "cli/console.h"

static dm_status run(cli_call *call, dm_error *error) {
    const char *subject = NULL;
    const cli_option options[] = {
        {"--subject", "ID", CLI_TEXT, &subject, "which of the corpus's subjects, such as cmu/13"},
        {0}};
    CLI_PARSE(call, options, error);
    DM_TRY(dm_export_subject(call->inputs.items[0], subject, call->output, &call->summary,
                             call->arena, error));
    size_t models = json_object_size(json_object_get(call->summary, "models"));
    cli_say("%s: %s, as %zu model%s with motions, which summary.json lists", call->output,
            dm_json_get_string(call->summary, "subject", ""), models, models == 1 ? "" : "s");
    return DM_OK;
}

const cli_command cli_export = {"export",
                                "CORPUS --subject ID -o DIR",
                                "Write a subject of a corpus as an .osim model and .mot motions",
                                "corpus --subject cmu/13 -o cmu13",
                                1,
                                1,
                                CLI_NEEDS_OUTPUT,
                                run};
