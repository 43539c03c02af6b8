/* Progress, notes and warnings on standard error. */
#ifndef DM_CLI_CONSOLE_H
#define DM_CLI_CONSOLE_H

#include <stdio.h>

#include "core/base/progress.h"
#include "formats/text/json.h"

/* A bar with the time left on a terminal, and a line now and then in a log. */
const dm_progress *cli_console(bool quiet);

/* Names from files could hold a terminal's control codes, so those become spaces. */
void cli_put(const char *text, FILE *stream);

void cli_say(const char *format, ...) DM_PRINTF(1, 2);   /* unless quiet */
void cli_alert(const char *format, ...) DM_PRINTF(1, 2); /* always */

/* Prints the first of a JSON array of messages, each after `label`, and how many more `file` has.
 */
void cli_warn(const char *label, const json_t *messages, const char *file);

#endif
