/* Help, the manual page and docs/commands.md, all from the commands' own tables. */
#ifndef DM_CLI_HELP_H
#define DM_CLI_HELP_H

#include "cli/command.h"

void cli_print_usage(const cli_command *const *commands, int count, FILE *stream);

/* `tables` are the command's own options and the common ones, which a manual lists only once. */
void cli_print_help(const cli_command *command, const cli_option *const tables[2], cli_style style);

/* False if it could not be written. */
bool cli_print_manual(const cli_command *const *commands, int count, cli_style style);

/* Of `candidates`, the one that `word` is probably a slip for; or NULL. */
const char *cli_suggest(const char *word, const dm_names *candidates);

#endif
