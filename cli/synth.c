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

dm_status cli_read_points(cli_call *call, const char *keypoints, const char *markers,
                          const dm_point_set **points, dm_error *error) {
    dm_point_set *set;
    dm_names warnings = {0};
    DM_ALLOC(set, 1, call->arena, error);
    DM_TRY(dm_point_set_read(keypoints, markers, set, &warnings, call->arena, error));
    for (int i = 0; i < warnings.count && dm_team_leads(call->team); i++)
        cli_alert("densemark: warning: %s", warnings.items[i]);
    *points = set;
    return DM_OK;
}

static void report(const cli_call *call) {
    const json_t *windows = json_object_get(call->summary, "windows");
    double short_clips = dm_json_get_number(call->summary, "clips_shorter_than_a_window", 0);
    if (short_clips > 0)
        cli_alert("densemark: warning: %.0f clips are shorter than a window, and give none",
                  short_clips);
    cli_say("%s: %.0f training, %.0f validation and %.0f test windows in %zu shards", call->output,
            dm_json_get_number(windows, "train", 0), dm_json_get_number(windows, "validation", 0),
            dm_json_get_number(windows, "test", 0),
            json_array_size(json_object_get(call->summary, "shards")));
}

static dm_status run(cli_call *call, dm_error *error) {
    dm_synth_options settings = {.recipe = dm_recipe_default(),
                                 .shard_windows = DM_DEFAULT_SHARD_WINDOWS};
    dm_recipe *recipe = &settings.recipe;
    dm_variety *variety = &recipe->variety;
    const char *scales = NULL, *preset = "paper", *keypoints = NULL, *markers = NULL;
    double posture = NAN;
    const cli_option options[] = {
        {"--preset", "NAME", CLI_TEXT, &preset,
         "paper, whose values are in brackets; or video, as for the built-in enhancers"},
        CLI_POINT_OPTIONS(keypoints, markers),
        {"--rate", "HZ", CLI_POSITIVE, &recipe->rate, "frames a second (60)"},
        {"--lowpass", "HZ", CLI_NUMBER, &recipe->lowpass,
         "filter before resampling; 0 for none (a third of the rate)"},
        {"--window", "S", CLI_POSITIVE, &recipe->window, "seconds in a window (1)"},
        {"--overlap", "SHARE", CLI_NUMBER, &recipe->overlap,
         "of a window that the next repeats (0.5)"},
        {"--scales", "LIST", CLI_TEXT, &scales, "sizes of each subject (0.9,0.95,1,1.05,1.1)"},
        CLI_NOISE_OPTIONS(*recipe),
        {"--variants", "N", CLI_WHOLE, &variety->count,
         "of each window, which the next eight options vary (0)"},
        {"--video", "SHARE", CLI_NUMBER, &variety->video,
         "with a pose estimator's places and errors"},
        {"--missing", "SHARE", CLI_NUMBER, &variety->missing, "that train gives gaps"},
        {"--bodies", "SHARE", CLI_NUMBER, &variety->bodies, "on a body drawn from ANSUR II"},
        {"--children", "SHARE", CLI_NUMBER, &variety->children, "of those, shrunk to 1 to 1.5 m"},
        {"--mirror", "SHARE", CLI_NUMBER, &variety->mirror, "mirrored"},
        {"--warp", "FACTOR", CLI_POSITIVE, &variety->warp,
         "the most by which they are faster or slower"},
        {"--posture", "DEGREES", CLI_NUMBER, &posture, "the deviation of a constant in each angle"},
        {"--remix", "SHARE", CLI_NUMBER, &variety->remix,
         "with other arm movements and ranges of motion, or played backwards"},
        {"--clean", "", CLI_FLAG, &recipe->clean,
         "store each window once; train draws its copies each epoch"},
        {"--balance", "", CLI_FLAG, &settings.balanced,
         "draw training windows by the corpus's weights for datasets and rare poses"},
        {"--shard-windows", "N", CLI_COUNT, &settings.shard_windows, "windows in one file (2048)"},
        {0}};
    CLI_PARSE(call, options, error);
    DM_TRY(dm_recipe_preset(preset, recipe, error));
    DM_TRY(cli_parse(call, options, error)); /* over the preset's values */
    variety->posture = isnan(posture) ? variety->posture : posture * DM_DEGREE;
    DM_TRY(cli_read_points(call, keypoints, markers, &settings.points, error));
    if (scales)
        DM_TRY(parse_scales(scales, recipe, error));
    recipe->seed = call->seed;
    settings.progress = call->progress;
    settings.team = call->team;
    DM_TRY(dm_synthesize(call->inputs.items[0], call->output, &settings, &call->summary,
                         call->arena, error));
    if (dm_team_leads(call->team))
        report(call);
    return DM_OK;
}

const cli_command cli_synth = {"synth",
                               "CORPUS -o SHARDS",
                               "Make windows of noisy keypoints and their markers, as sharded HDF5",
                               "corpus -o shards --preset video --balance",
                               1,
                               1,
                               CLI_NEEDS_OUTPUT,
                               run};
