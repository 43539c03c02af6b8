#include "datasets/curate.h"

#include "cli/command.h"
#include "cli/console.h"

static void print_totals(json_t *groups) {
    const char *name;
    json_t *totals;
    json_object_foreach(groups, name, totals) {
        double subjects = dm_json_get_number(totals, "subjects", 0);
        cli_say(subjects > 0 ? "  %-24s %4.0f subjects %8.1f min %6.1f mm"
                             : "  %-24s %4.0f subjects",
                name, subjects, dm_json_get_number(totals, "seconds", 0) / 60,
                dm_json_get_number(totals, "marker_rmse_mm", NAN));
    }
}

static dm_status run(cli_call *call, dm_error *error) {
    dm_curate_options settings = {.intake.up.rule = DM_UP_GUESS_ALL};
    const cli_option options[] = {CLI_MARKERS_OPTION(settings.intake.marker_set),
                                  CLI_UP_OPTION(settings.intake.up),
                                  CLI_READ_OPTIONS(settings.intake.read),
                                  {0}};
    CLI_PARSE(call, options, error);
    settings.seed = call->seed;
    settings.progress = call->progress;
    DM_TRY(dm_curate(&call->inputs, call->output, &settings, &call->summary, call->arena, error));
    dm_path index = dm_path_join(call->output, DM_CORPUS_INDEX);
    cli_warn("warning", json_object_get(call->summary, "warnings"), index.text);
    cli_warn("left out", json_object_get(call->summary, "rejections"), index.text);
    cli_say("%s, by dataset and by split, with the fits' marker error:", call->output);
    print_totals(json_object_get(call->summary, "datasets"));
    print_totals(json_object_get(call->summary, "splits"));
    return DM_OK;
}

const cli_command cli_curate = {"curate",
                                "RAW... -o CORPUS",
                                "Fit every subject in folders of motion capture, and split them",
                                "schreiber2019/ uiprmd/ -o corpus",
                                1,
                                CLI_ANY_NUMBER,
                                CLI_NEEDS_OUTPUT,
                                run};
