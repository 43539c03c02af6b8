#include <stdio.h>

#include "cli/command.h"
#include "cli/console.h"
#include "core/base/number.h"
#include "core/base/os.h"
#include "report/report.h"
#include "train/evaluation/accuracy.h"
#include "train/evaluation/markers.h"
#include "train/evaluation/tables.h"

void cli_print_evaluation(FILE *stream, const json_t *summary) {
    DM_SCRATCH(scratch);
    dm_buffer text = {.arena = &scratch};
    dm_evaluation_text(summary, &text);
    fputs(text.bytes ? text.bytes : "", stream);
}

static dm_status load_enhancers(cli_call *call, const dm_names *paths, dm_contest *contest,
                                dm_error *error) {
    dm_enhancer *enhancers;
    contest->enhancer_count = dm_max(paths->count, 1);
    DM_ALLOC(enhancers, contest->enhancer_count, call->arena, error);
    for (int i = 0; i < contest->enhancer_count; i++) {
        DM_TRY(dm_enhancer_load(paths->count ? paths->items[i] : NULL, &enhancers[i], call->arena,
                                error));
        DM_TRY(dm_enhancer_prepare(&enhancers[i], contest->kernels, call->arena, error));
        if (dm_names_find(&contest->points->markers, enhancers[i].parts->outputs.items[0]) < 0)
            return DM_BAD_INPUT(error,
                                "%s: it predicts other markers; pass the --keypoints and --markers "
                                "that its shards were made with",
                                enhancers[i].name);
    }
    contest->enhancers = enhancers;
    return DM_OK;
}

static dm_status on_corpus(cli_call *call, const dm_trial_conditions *conditions, bool angles,
                           const dm_contest *contest, dm_error *error) {
    dm_corpus corpus;
    json_t *tables;
    DM_TRY(dm_recipe_check(&conditions->recipe, error));
    if (!(conditions->missing >= 0 && conditions->missing <= 0.9))
        return DM_BAD_ARGUMENT(error, "--missing takes a share from 0 to 0.9");
    DM_TRY(dm_corpus_open(call->inputs.items[0], &corpus, call->arena, error));
    DM_TRY(dm_corpus_keep_split(&corpus, conditions->split, error));
    DM_TRY(dm_evaluate_markers(&corpus, conditions, contest, &call->summary, call->arena, error));
    if (!angles)
        return DM_OK;
    DM_TRY(dm_evaluate_generalisability(&corpus, conditions, contest, &tables, call->arena, error));
    return dm_json_set(call->summary, "tables", json_incref(tables), error);
}

static dm_status write_table(const cli_call *call, dm_error *error) {
    dm_buffer table = {.arena = call->arena};
    bool csv = dm_text_ends_nocase(call->output, ".csv");
    if (!csv && !dm_text_ends_nocase(call->output, ".txt"))
        return dm_json_write(call->output, call->summary, error);
    (csv ? dm_evaluation_csv : dm_evaluation_text)(call->summary, &table);
    return dm_file_write_buffer(call->output, &table, error);
}

static dm_status report(const cli_call *call, dm_error *error) {
    cli_warn("warning", json_object_get(call->summary, "warnings"), NULL);
    cli_warn("no laboratory trial goes with", json_object_get(call->summary, "unpaired"), NULL);
    if (!call->json)
        cli_print_evaluation(stdout, call->summary);
    if (!call->output)
        return DM_OK;
    bool only_page = dm_text_ends_nocase(call->output, ".html");
    dm_path page = dm_path_suffixed(call->output, only_page ? "" : "." DM_REPORT);
    if (!only_page)
        DM_TRY(write_table(call, error));
    DM_TRY(dm_report_evaluation(page.text, call->summary, error));
    cli_say("To see it, open %s", page.text);
    return DM_OK;
}

static dm_status run(cli_call *call, dm_error *error) {
    dm_trial_conditions conditions = {.recipe = dm_recipe_default()};
    dm_contest contest = {0};
    dm_names paths = {0}, labs = {0};
    dm_person person = {0};
    const char *split = "test", *kernels = NULL;
    bool no_angles = false;
    const cli_option options[] = {
        CLI_ENHANCER_OPTION(CLI_TEXTS, paths),
        {"--split", "NAME", CLI_TEXT, &split, "train, validation, test or all (test)"},
        {"--no-angles", "", CLI_FLAG, &no_angles,
         "only the markers' errors, without scaling and IK"},
        CLI_NOISE_OPTIONS(conditions.recipe),
        {"--missing", "SHARE", CLI_NUMBER, &conditions.missing,
         "of the keypoints to hide, in runs of up to 0.5 s (0)"},
        {"--no-feet", "", CLI_FLAG, &conditions.without_feet, "hide heels and toes, as in COCO-17"},
        CLI_POINT_OPTIONS(contest.keypoint_file, contest.marker_file),
        {"--lab", "DIR", CLI_TEXTS, &labs,
         "a subject's marker trials; give one for each folder of keypoints"},
        CLI_PERSON_OPTIONS(person),
        CLI_KERNELS_OPTION(kernels),
        {0}};
    CLI_PARSE(call, options, error);
    conditions.split = dm_text_equal_nocase(split, "all") ? DM_SPLIT_COUNT : dm_split_parse(split);
    if (conditions.split == DM_NO_SPLIT)
        return DM_BAD_ARGUMENT(error, "--split takes train, validation, test or all, not \"%s\"",
                               split);
    if (call->inputs.count != dm_max(labs.count, 1))
        return DM_BAD_ARGUMENT(error,
                               "eval takes one corpus, or a --lab for each folder of keypoints");
    conditions.recipe.seed = call->seed;
    contest.progress = call->progress;
    DM_TRY(cli_check_person(person, error));
    DM_TRY(dm_kernels_choose(kernels, &contest.kernels, error));
    DM_TRY(
        cli_read_points(call, contest.keypoint_file, contest.marker_file, &contest.points, error));
    DM_TRY(load_enhancers(call, &paths, &contest, error));
    DM_TRY(dm_names_add(&paths, call->arena, error, "%s",
                        dm_path_join(call->inputs.items[0], DM_CORPUS_INDEX).text));
    if (call->output) {
        DM_TRY(dm_file_check_not_input(call->output, &paths, error));
        DM_TRY(dm_file_check_writable(call->output, error));
    }
    DM_TRY(labs.count ? dm_evaluate_accuracy(&call->inputs, &labs, person, &contest, &call->summary,
                                             call->arena, error)
                      : on_corpus(call, &conditions, !no_angles, &contest, error));
    return report(call, error);
}

const cli_command cli_eval = {
    "eval",
    "CORPUS | VIDEO... --lab DIR... [--enhancer E]... [-o TABLE.json|.csv|.txt|.html]",
    "Measure enhancers' errors in markers and joint angles, side by side",
    "corpus --enhancer lstm.h5 --enhancer built-in -o table.csv",
    1,
    CLI_ANY_NUMBER,
    CLI_OPTIONAL_OUTPUT,
    run};
