#include "cli/help.h"

#include <string.h>

#include "core/base/number.h"

static const char PURPOSE[] =
    "Turns motion capture into marker enhancers, and video keypoints into joint angles and loads.";

static const char CONVENTIONS[] =
    "Results go to -o, and appear in one step; they never replace an input. Progress and warnings\n"
    "go to standard error. The exit status is 0 when done, 1 on failure and 2 for a wrong call.\n"
    "DENSEMARK_KERNELS sets the default of --kernels, and TMPDIR the place of temporary files.";

void cli_print_usage(const cli_command *const *commands, int count, FILE *stream) {
    fprintf(stream, "Usage: densemark COMMAND [ARGUMENT...]\n\n%s\n\n", PURPOSE);
    for (int i = 0; i < count; i++)
        fprintf(stream, "  %-11s %s\n", commands[i]->name, commands[i]->purpose);
    fputs("\n`densemark COMMAND --help` gives its options and an example.\n", stream);
}

/* Prints `layout` with the next of `texts` for each '%', escaped for the style. */
static void put(cli_style style, const char *layout, const char *const *texts) {
    for (; *layout; layout++) {
        if (*layout != '%')
            putchar(*layout);
        for (const char *c = *layout == '%' ? *texts++ : ""; *c; c++) {
            if (style == CLI_ROFF && strchr("-\\", *c))
                putchar('\\');
            putchar(*c);
        }
    }
}

#define PUT(style, layout, ...) put(style, layout, (const char *const[]){__VA_ARGS__})

static void print_options(const cli_option *options, cli_style style) {
    if (style == CLI_MARKDOWN && options->name)
        fputs("\n| Option | Meaning |\n| --- | --- |\n", stdout);
    for (const cli_option *option = options; option->name; option++) {
        char label[64];
        dm_print(label, sizeof label, "%s%s%s%s",
                 dm_text_equal(option->name, "--output") ? "-o, " : "", option->name,
                 *option->value_name ? " " : "", option->value_name);
        if (style == CLI_PLAIN)
            printf("  %-24s %s\n", label, option->help);
        else
            PUT(style, style == CLI_ROFF ? ".TP\n.B %\n\\&%\n" : "| `%` | % |\n", label,
                option->help);
    }
}

void cli_print_help(const cli_command *command, const cli_option *const tables[2],
                    cli_style style) {
    static const char *const HEADS[] = {[CLI_PLAIN] = "Usage: densemark % %\n\n%.\n\nOptions:\n",
                                        [CLI_ROFF] = ".SS densemark % %\n%.\n",
                                        [CLI_MARKDOWN] = "\n## %\n\n`%`\n\n%.\n"};
    static const char *const EXAMPLES[] = {[CLI_PLAIN] = "\nExample:\n  densemark % %\n",
                                           [CLI_ROFF] = ".PP\nExample:\n.B densemark % %\n",
                                           [CLI_MARKDOWN] = "\n```sh\ndensemark % %\n```\n"};
    if (!command->name) {
        print_options(tables[1], style);
        return;
    }
    PUT(style, HEADS[style], command->name, command->arguments, command->purpose);
    print_options(tables[0], style);
    if (style == CLI_PLAIN)
        print_options(tables[1], style);
    PUT(style, EXAMPLES[style], command->name, command->example);
}

bool cli_print_manual(const cli_command *const *commands, int count, cli_style style) {
    DM_SCRATCH(arena);
    dm_error error;
    const cli_call asking = {.command = &(cli_command){.output = CLI_OPTIONAL_OUTPUT},
                             .words = {(const char *[]){"--help"}, 1},
                             .arena = &arena,
                             .help_style = style};
    cli_call call = asking;
    PUT(style,
        style == CLI_ROFF ? ".TH DENSEMARK 1 \"\" \"densemark " DM_VERSION "\"\n.SH NAME\n"
                            "densemark \\- marker enhancers, joint angles and loads\n.SH SYNOPSIS\n"
                            ".B densemark\n.IR \"COMMAND \" [ ARGUMENT ...]\n.SH "
                            "DESCRIPTION\n%\n.PP\n%\n.SH OPTIONS\n"
                          : "# Commands\n\n<!-- Made by `densemark help --markdown`. "
                            "-->\n\n%\n\n%\n\nThe commands share these options:\n",
        PURPOSE, CONVENTIONS);
    bool printed = cli_parse(&call, (const cli_option[]){{0}}, &error) == DM_OK;
    fputs(style == CLI_ROFF ? ".SH COMMANDS\n" : "", stdout);
    for (int i = 0; i < count && printed; i++) {
        call = asking;
        call.command = commands[i];
        printed = commands[i]->run(&call, &error) == DM_OK;
    }
    return printed && fflush(stdout) == 0;
}
