/* Runs the other commands, and shows each call, so that a user can repeat any of them. */
#include "cli/command.h"
#include "cli/console.h"
#include "core/base/number.h"
#include "core/base/os.h"
#include "datasets/synthetic.h"
#include "train/video_check.h"

typedef struct {
    cli_call *call;
    const char *folder;
    json_t *last; /* the summary of the last stage */
} demo;

/* `line` holds the words; one that starts with @ is a path in the demo's folder. */
static dm_status stage(demo *d, const char *key, const cli_command *command, const dm_names *inputs,
                       const char *line, dm_error *error) {
    dm_arena *arena = d->call->arena;
    cli_call call = {.command = command,
                     .arena = arena,
                     .seed = d->call->seed,
                     .json = true,
                     .quiet = d->call->quiet};
    dm_names words = {0};
    dm_buffer shown = {.arena = arena};
    DM_TRY(dm_names_append(&call.words, inputs, arena, error));
    DM_TRY(dm_names_split(&words, line, arena, error));
    for (int i = 0; i < words.count; i++)
        DM_TRY(dm_names_add(&call.words, arena, error, "%s",
                            *words.items[i] == '@'
                                ? dm_path_join(d->folder, words.items[i] + 1).text
                                : words.items[i]));
    for (int i = 0; i < call.words.count; i++)
        dm_buffer_print(&shown, " %s", call.words.items[i]);
    cli_say("\n$ densemark %s%s", command->name, shown.failed ? "" : shown.bytes);
    DM_TRY(command->run(&call, error));
    d->last = call.summary;
    return dm_json_set(d->call->summary, key, json_incref(call.summary), error);
}

/* A small network, and as many epochs as come to a fixed number of windows, keep it to a minute. */
static dm_status build_enhancers(demo *d, const dm_names *raw, dm_error *error) {
    const double windows_to_learn_from = 100000, copies = 8;
    const dm_names none = {0};
    char line[256];
    DM_TRY(stage(d, "curate", &cli_curate, raw, "-o @corpus", error));
    DM_TRY(stage(
        d, "synth", &cli_synth, &none,
        "@corpus -o @shards --clean --scales 0.95,1.05 --vertical-rotations 4 --free-rotations 0",
        error));
    double windows = copies * dm_json_get_number(json_object_get(d->last, "windows"), "train", 0);
    DM_TRY(
        stage(d, "train_linear", &cli_train, &none, "@shards -o @linear.h5 --arch linear", error));
    dm_print(line, sizeof line,
             "@shards -o @lstm.h5 --arch lstm-residual --layers 1 --units 96 --batch 16 --patience "
             "0 --epochs %.0f",
             dm_clamp(round(windows_to_learn_from / windows), 1, 100));
    dm_remove(
        dm_path_join(d->folder, "lstm.h5.checkpoint").text); /* of a demo that was interrupted */
    return stage(d, "train_lstm", &cli_train, &none, line, error);
}

static dm_status use_enhancers(demo *d, dm_error *error) {
    const dm_names none = {0};
    dm_video_check check;
    char line[256];
    DM_TRY(dm_video_check_begin(&check, dm_path_join(d->folder, "corpus").text,
                                dm_path_join(d->folder, "keypoints.trc").text, d->call->seed,
                                d->call->arena, error));
    dm_print(line, sizeof line,
             "@corpus --split %s --free-rotations 0 --no-angles --enhancer @linear.h5 --enhancer "
             "@lstm.h5 -o @eval.html",
             dm_split_name(check.split));
    DM_TRY(stage(d, "eval", &cli_eval, &none, line, error));
    if (!d->call->quiet)
        cli_print_evaluation(stderr, d->last);
    cli_say("\nkeypoints.trc stands in for video: synthetic keypoints of %s (%s split), with 18 mm "
            "of noise.",
            check.subject.id, dm_split_name(check.split));
    dm_person person = check.subject.figures[check.clip->figure].person;
    dm_print(line, sizeof line,
             "@keypoints.trc -o @kinematics --enhancer @lstm.h5 --height %.2f --mass %.0f",
             person.height, person.mass);
    DM_TRY(stage(d, "kinematics", &cli_kinematics, &none, line, error));
    double degrees;
    DM_TRY(dm_video_check_score(&check, dm_path_join(d->folder, "kinematics/ik/keypoints.mot").text,
                                &degrees, error));
    cli_say("\nThe angles of the pelvis, back and legs are %.1f degrees (mean RMS) from those of "
            "the markers.\n"
            "Open %s/kinematics/report.html in a browser, or its model.osim and ik/keypoints.mot "
            "in OpenSim.",
            degrees, d->folder);
    return dm_json_set(d->call->summary, "angle_rmse_deg", dm_json_number(degrees, 2), error);
}

static dm_status run(cli_call *call, dm_error *error) {
    enum { SUBJECTS = 10, SECONDS = 6 };
    static const char MARK[] = "demo.json";
    const cli_option options[] = {{0}};
    CLI_PARSE(call, options, error);
    demo d = {call, call->output ? call->output : "demo", NULL};
    dm_names raw = call->inputs, present = {0};
    if (dm_is_folder(d.folder))
        DM_TRY(dm_folder_list(d.folder, DM_ANY_DEPTH, &present, call->arena, error));
    if (present.count > 0 && !dm_is_file(dm_path_join(d.folder, MARK).text))
        return DM_BAD_INPUT(
            error,
            "%s: this folder holds files that are not an earlier demo's; pass -o with a new one",
            d.folder);
    DM_TRY(dm_json_keep(json_pack("{sb}", "synthetic", raw.count == 0), &call->summary, call->arena,
                        error));
    for (int i = 0; i < raw.count; i++)
        DM_TRY(dm_real_path(raw.items[i], &(dm_path){""}, error));
    DM_TRY(dm_json_write(dm_path_join(d.folder, MARK).text, call->summary, error));
    dm_remove(
        dm_path_join(d.folder, "corpus").text); /* or it would keep an earlier demo's subjects */
    if (raw.count == 0) {
        DM_TRY(
            dm_names_add(&raw, call->arena, error, "%s", dm_path_join(d.folder, "synthetic").text));
        cli_say("This example is synthetic: %d made-up people who walk, squat and reach, written "
                "to %s.\n"
                "Its figures say nothing of real data. `densemark demo RAW...` runs on your own "
                "folders.",
                SUBJECTS, raw.items[0]);
        DM_TRY(dm_synthetic_dataset(raw.items[0], SUBJECTS, SECONDS, dm_random_seed(call->seed),
                                    error));
    }
    DM_TRY(build_enhancers(&d, &raw, error));
    DM_TRY(use_enhancers(&d, error));
    return dm_json_write(dm_path_join(d.folder, MARK).text, call->summary, error);
}

const cli_command cli_demo = {
    "demo",
    "[RAW...] [-o DIR]",
    "Run every stage in about a minute, on a synthetic example or on your folders",
    "-o demo",
    0,
    CLI_ANY_NUMBER,
    CLI_OPTIONAL_OUTPUT,
    run};
