#include "synth/synth.h"

#include "cli/command.h"
#include "cli/console.h"
#include "core/base/number.h"

static dm_status parse_scales(const char *text, dm_recipe *recipe, dm_error *error) {
    recipe->scale_count = 0;
    for (const char *at = text; at && recipe->scale_count < DM_MOST_SCALES; at++) {
        at = dm_scan_number(at, &recipe->scales[recipe->scale_count++]);
        if (at && *at == '\0')
            return DM_OK;
        if (!at || *at != ',')
            break;
    }
    return DM_BAD_ARGUMENT(error, "--scales takes up to %d factors, such as 0.9,1,1.1, not \"%s\"",
                           DM_MOST_SCALES, text);
}

static dm_status run(cli_call *call, dm_error *error) {
    dm_synth_options settings = {.recipe = dm_recipe_default(),
                                 .shard_windows = DM_DEFAULT_SHARD_WINDOWS};
    dm_recipe *recipe = &settings.recipe;
    const char *scales = NULL;
    const cli_option options[] = {
        {"--rate", "HZ", CLI_POSITIVE, &recipe->rate, "frames a second (60)"},
        {"--lowpass", "HZ", CLI_NUMBER, &recipe->lowpass,
         "filter before resampling; 0 for none (a third of the rate)"},
        {"--window", "S", CLI_POSITIVE, &recipe->window, "seconds in a window (1)"},
        {"--overlap", "SHARE", CLI_NUMBER, &recipe->overlap,
         "of a window that the next repeats (0.5)"},
        {"--scales", "LIST", CLI_TEXT, &scales, "sizes of each subject (0.9,0.95,1,1.05,1.1)"},
        CLI_NOISE_OPTIONS(*recipe),
        {"--clean", "", CLI_FLAG, &recipe->clean,
         "store each window once; train draws its copies each epoch"},
        {"--balance", "", CLI_FLAG, &settings.balanced,
         "draw training windows by the corpus's weights for datasets and rare poses"},
        {"--shard-windows", "N", CLI_COUNT, &settings.shard_windows, "windows in one file (2048)"},
        {0}};
    CLI_PARSE(call, options, error);
    if (scales)
        DM_TRY(parse_scales(scales, recipe, error));
    recipe->seed = call->seed;
    settings.progress = call->progress;
    settings.team = call->team;
    DM_TRY(dm_synthesize(call->inputs.items[0], call->output, &settings, &call->summary,
                         call->arena, error));
    if (!dm_team_leads(call->team))
        return DM_OK;
    const json_t *windows = json_object_get(call->summary, "windows");
    double short_clips = dm_json_get_number(call->summary, "clips_shorter_than_a_window", 0);
    if (short_clips > 0)
        cli_alert("densemark: warning: %.0f clips are shorter than a window, and give none",
                  short_clips);
    cli_say("%s: %.0f training, %.0f validation and %.0f test windows in %zu shards", call->output,
            dm_json_get_number(windows, "train", 0), dm_json_get_number(windows, "validation", 0),
            dm_json_get_number(windows, "test", 0),
            json_array_size(json_object_get(call->summary, "shards")));
    return DM_OK;
}

const cli_command cli_synth = {"synth",
                               "CORPUS -o SHARDS",
                               "Make windows of noisy keypoints and their markers, as sharded HDF5",
                               "corpus -o shards --clean",
                               1,
                               1,
                               CLI_NEEDS_OUTPUT,
                               run};
