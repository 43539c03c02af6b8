#include <stdio.h>

#include "cli/command.h"
#include "cli/console.h"
#include "cli/help.h"
#include "cli/ranks.h"
#include "core/base/process.h"

enum { DONE = 0, FAILED = 1, WRONG_CALL = 2 };

static const cli_command *const COMMANDS[] = {
    &cli_demo, &cli_info,    &cli_convert,    &cli_fill,   &cli_fit,    &cli_ik,
    &cli_id,   &cli_muscles, &cli_simulate,   &cli_curate, &cli_synth,  &cli_train,
    &cli_eval, &cli_enhance, &cli_kinematics, &cli_track,  &cli_export, &cli_bench};

static int run(const cli_command *command, dm_names words) {
    DM_SCRATCH(arena);
    dm_error error;
    cli_call call = {.command = command, .words = words, .arena = &arena};
    const char *text = "";
    bool divides = command == &cli_curate || command == &cli_synth || command == &cli_train;
    dm_status status = divides ? cli_ranks_join(&words, &call.team, &error) : DM_OK;
    if (status == DM_OK)
        status = command->run(&call, &error);
    if (status == DM_OK && call.json && call.summary)
        status = dm_json_text(call.summary, &text, &arena, &error);
    if (status == DM_OK && (fputs(text, stdout) < 0 || fflush(stdout) != 0))
        status = DM_FAIL(&error, DM_ERROR_SYSTEM,
                         "cannot write to standard output; check where it goes");
    if (status == DM_OK)
        return DONE;
    if (call.summarises_failure && call.json &&
        dm_json_text(call.summary, &text, &arena, &(dm_error){0}) == DM_OK)
        fputs(text, stdout);
    cli_alert("densemark: %s", error.message);
    if (status != DM_ERROR_ARGUMENT)
        return FAILED;
    cli_alert("See `densemark %s --help`.", command->name);
    return WRONG_CALL;
}

int main(int argc, char **argv) {
    dm_survive_file_size_limit();
    if (argc < 2) {
        cli_print_usage(COMMANDS, DM_COUNT(COMMANDS), stderr);
        return WRONG_CALL;
    }
    bool help = dm_text_equal(argv[1], "help") || dm_text_equal(argv[1], "--help") ||
                dm_text_equal(argv[1], "-h");
    if (help && argc == 2) {
        cli_print_usage(COMMANDS, DM_COUNT(COMMANDS), stdout);
        return DONE;
    }
    if (help && (dm_text_equal(argv[2], "--man") || dm_text_equal(argv[2], "--markdown")))
        return cli_print_manual(COMMANDS, DM_COUNT(COMMANDS),
                                dm_text_equal(argv[2], "--man") ? CLI_ROFF : CLI_MARKDOWN)
                   ? DONE
                   : FAILED;
    if (dm_text_equal(argv[1], "--version")) {
        puts("densemark " DM_VERSION);
        return DONE;
    }
    const char *name = argv[1 + help],
               *names[DM_COUNT(COMMANDS) + 2] = {[DM_COUNT(COMMANDS)] = "--help", "--version"},
               *help_words[] = {"--help"};
    for (int i = 0; i < DM_COUNT(COMMANDS); i++) {
        names[i] = COMMANDS[i]->name;
        if (!dm_text_equal(name, names[i]))
            continue;
        int status = run(COMMANDS[i], help ? (dm_names){help_words, 1}
                                           : (dm_names){(const char **)argv + 2, argc - 2});
        cli_ranks_leave(status);
        return status;
    }
    const char *meant = cli_suggest(name, &(dm_names){names, DM_COUNT(names)});
    if (meant)
        cli_alert("densemark: there is no command \"%s\"; did you mean %s?", name, meant);
    else
        cli_alert("densemark: there is no command \"%s\"; `densemark --help` lists them", name);
    return WRONG_CALL;
}
