#include "datasets/curate.h"

#include "cli/command.h"
#include "cli/console.h"
#include "core/base/number.h"
#include "datasets/curation/card.h"
#include "report/report.h"

static void print_totals(json_t *groups) {
    const char *name;
    json_t *totals;
    json_object_foreach(groups, name, totals) {
        double subjects = dm_json_get_number(totals, "subjects", 0);
        char kept[32] = "";
        if (json_object_get(totals, "recorded_seconds"))
            dm_print(kept, sizeof kept, " %6.1f%% kept", 100 * dm_card_kept_share(totals));
        cli_say(subjects > 0 ? "  %-24s %4.0f subjects %8.1f min %6.1f mm%s"
                             : "  %-24s %4.0f subjects",
                name, subjects, dm_json_get_number(totals, "seconds", 0) / 60,
                dm_json_get_number(totals, "marker_rmse_mm", NAN), kept);
    }
}

static dm_status run(cli_call *call, dm_error *error) {
    int fitted = 0;
    dm_curate_options settings = {.rules.up.rule = DM_UP_GUESS_ALL, .fitted = &fitted};
    const cli_option options[] = {
        {"--recipe", "FILE", CLI_TEXT, &settings.recipe,
         "one recipe for all inputs: a file, a shipped one's name, or none"},
        {"--hold-out", "DATASET", CLI_TEXTS, &settings.held_out,
         "keep this dataset for evaluation only; may be repeated"},
        CLI_MARKERS_OPTION(settings.rules.marker_set),
        CLI_UP_OPTION(settings.rules.up),
        CLI_READ_OPTIONS(settings.rules.read),
        {0}};
    CLI_PARSE(call, options, error);
    settings.seed = call->seed;
    settings.progress = call->progress;
    settings.team = call->team;
    DM_TRY(dm_curate(&call->inputs, call->output, &settings, &call->summary, call->arena, error));
    if (!dm_team_leads(call->team))
        return DM_OK;
    DM_TRY(dm_report_corpus(call->output, error));
    dm_path card = dm_path_join(call->output, DM_CORPUS_CARD);
    cli_warn("warning", json_object_get(call->summary, "warnings"), card.text);
    cli_warn("left out", json_object_get(call->summary, "rejections"), card.text);
    cli_say("%s, by dataset and by split, with the fits' marker error:", call->output);
    print_totals(json_object_get(call->summary, "datasets"));
    print_totals(json_object_get(call->summary, "splits"));
    cli_say("New or changed subjects: %d. The card is %s, and the report %s", fitted, card.text,
            dm_path_join(call->output, DM_REPORT).text);
    return dm_json_set(call->summary, "subjects_fitted", json_integer(fitted), error);
}

const cli_command cli_curate = {
    "curate",
    "RAW... -o CORPUS",
    "Fit every subject in folders or archives of motion capture, and split them",
    "cmu/ uiprmd.zip -o corpus",
    1,
    CLI_ANY_NUMBER,
    CLI_NEEDS_OUTPUT,
    run};
