#include <stdio.h>
#include <string.h>

#include "cli/command.h"
#include "core/base/number.h"
#include "core/base/os.h"
#include "train/evaluate.h"

void cli_print_evaluation(FILE *stream, const json_t *summary) {
    static const char *const COLUMNS[][2] = {{"all", "rmse_mm"},
                                             {"body", "body_rmse_mm"},
                                             {"arms", "arm_rmse_mm"},
                                             {"upright", "upright_rmse_mm"},
                                             {"tumbled", "tumbled_rmse_mm"}};
    const json_t *rows = json_object_get(summary, "enhancers");
    int width = (int)strlen("enhancer");
    for (size_t i = 0; i < json_array_size(rows); i++)
        width =
            dm_max(width, (int)strlen(dm_json_get_string(json_array_get(rows, i), "enhancer", "")));
    fprintf(stream, "RMS marker error in mm (split: %s; subjects: %zu; %.0f s; noise: %g mm)\n%-*s",
            dm_json_get_string(summary, "split", ""),
            json_array_size(json_object_get(summary, "subjects")),
            dm_json_get_number(summary, "seconds", 0),
            1000 * dm_json_get_number(json_object_get(summary, "recipe"), "noise_m", 0), width,
            "enhancer");
    for (int c = 0; c < DM_COUNT(COLUMNS); c++)
        fprintf(stream, " %8s", COLUMNS[c][0]);
    for (size_t i = 0; i < json_array_size(rows); i++) {
        fprintf(stream, "\n%-*s", width,
                dm_json_get_string(json_array_get(rows, i), "enhancer", ""));
        for (int c = 0; c < DM_COUNT(COLUMNS); c++) {
            double value = dm_json_get_number(json_array_get(rows, i), COLUMNS[c][1], NAN);
            fprintf(stream, isnan(value) ? "        -" : " %8.1f", value);
        }
    }
    fputc('\n', stream);
}

static dm_status run(cli_call *call, dm_error *error) {
    dm_evaluate_options settings = {.recipe = dm_recipe_default()};
    dm_names paths = {0};
    const char *split = "test", *kernels = NULL;
    const cli_option options[] = {
        CLI_ENHANCER_OPTION(CLI_TEXTS, paths),
        {"--split", "NAME", CLI_TEXT, &split, "train, validation, test or all (test)"},
        CLI_NOISE_OPTIONS(settings.recipe),
        CLI_KERNELS_OPTION(kernels),
        {0}};
    CLI_PARSE(call, options, error);
    settings.split = dm_text_equal_nocase(split, "all") ? DM_SPLIT_COUNT : dm_split_parse(split);
    if (settings.split == DM_NO_SPLIT)
        return DM_BAD_ARGUMENT(error, "--split takes train, validation, test or all, not \"%s\"",
                               split);
    settings.recipe.seed = call->seed;
    settings.progress = call->progress;
    DM_TRY(dm_kernels_choose(kernels, &settings.kernels, error));
    int count = dm_max(paths.count, 1);
    dm_enhancer *enhancers;
    DM_ALLOC(enhancers, count, call->arena, error);
    for (int i = 0; i < count; i++) {
        DM_TRY(dm_enhancer_load(paths.count ? paths.items[i] : NULL, &enhancers[i], call->arena,
                                error));
        DM_TRY(dm_enhancer_prepare(&enhancers[i], settings.kernels, call->arena, error));
    }
    DM_TRY(dm_names_add(&paths, call->arena, error, "%s",
                        dm_path_join(call->inputs.items[0], DM_CORPUS_INDEX).text));
    if (call->output)
        DM_TRY(dm_file_check_not_input(call->output, &paths, error));
    DM_TRY(dm_evaluate(call->inputs.items[0], enhancers, count, &settings, &call->summary,
                       call->arena, error));
    if (call->output)
        DM_TRY(dm_json_write(call->output, call->summary, error));
    if (!call->json)
        cli_print_evaluation(stdout, call->summary);
    return DM_OK;
}

const cli_command cli_eval = {"eval",
                              "CORPUS [--enhancer E]... [-o TABLE.json]",
                              "Measure enhancers' marker error on a corpus, side by side",
                              "corpus --enhancer linear.h5 --enhancer lstm.h5 --enhancer built-in",
                              1,
                              1,
                              CLI_OPTIONAL_OUTPUT,
                              run};
