#include "cli/console.h"
#include "cli/loads.h"
#include "core/base/os.h"
#include "fitting/muscles/output.h"
#include "formats/opensim/osim.h"

static dm_status parse_frame(const char *word, dm_reaction_frame *frame, dm_error *error) {
    int index = dm_names_find(&(dm_names){(const char *[]){"child", "parent", "ground"}, 3}, word);
    if (index < 0)
        return DM_BAD_ARGUMENT(error, "--reactions-in takes child, parent or ground, not \"%s\"",
                               word);
    *frame = (dm_reaction_frame)index;
    return DM_OK;
}

static dm_status run(cli_call *call, dm_error *error) {
    cli_load_settings settings = CLI_LOAD_DEFAULTS;
    dm_muscle_options wanted = {.reserve = 1};
    const char *frame = "child";
    const cli_option options[] = {CLI_LOAD_OPTIONS(settings),
                                  {"--reserve", "NM", CLI_POSITIVE, &wanted.reserve,
                                   "the optimal force of each coordinate's reserve (1)"},
                                  {"--reactions-in", "BODY", CLI_TEXT, &frame,
                                   "the reactions' frame: child, parent or ground (child)"},
                                  {"--moment-arms", "", CLI_FLAG, &wanted.keeps_arms,
                                   "also write moment_arms/COORDINATE.sto"},
                                  {0}};
    CLI_PARSE(call, options, error);
    DM_TRY(parse_frame(frame, &wanted.frame, error));
    const char *model = call->inputs.items[0];
    cli_loads loads = {0};
    dm_musculature musculature;
    dm_muscle_trial trial;
    dm_staging staging;
    settings.folds_couplings = true;
    DM_TRY(dm_osim_read_for_loads(model, &loads.skeleton, &musculature, &loads.warnings,
                                  call->arena, error));
    if (musculature.muscle_count == 0)
        return DM_BAD_INPUT(error,
                            "%s: the model has no muscles, as the built-in one has none; fit one "
                            "that has, with --model",
                            model);
    DM_TRY(cli_loads_solve(call, &settings, &loads, error));
    DM_TRY(dm_muscle_trial_solve(&trial, &loads.skeleton, &musculature, &loads.analysis, wanted,
                                 call->arena, error));
    DM_TRY(dm_muscle_trial_summarise(&trial, call->summary, &loads.warnings, call->arena, error));
    DM_TRY(dm_json_set(call->summary, "warnings", dm_json_names(&loads.warnings), error));
    DM_TRY(dm_staging_begin(&staging, call->output, call->arena, error));
    DM_TRY(dm_muscle_trial_write(staging.path, &trial, error));
    DM_TRY(dm_json_write(dm_path_join(staging.path, "muscles.json").text, call->summary, error));
    DM_TRY(dm_staging_commit(&staging, "muscles.json", &loads.files, error));
    cli_warn("warning", json_object_get(call->summary, "warnings"), NULL);
    cli_say("%s: activations, forces, lengths and reactions of %d muscles in %d frames",
            call->output, musculature.muscle_count, loads.analysis.loads.frame_count);
    return DM_OK;
}

const cli_command cli_muscles = {
    "muscles",
    "MODEL MOTION -o DIR",
    "Find a motion's muscle forces and joint reactions, by static optimisation",
    "scaled.osim walk01.mot --forces walk01_grf.mot -o walk01",
    2,
    2,
    CLI_NEEDS_OUTPUT,
    run};
