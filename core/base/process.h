/* Calls to the operating system that are for a program, and not for the library. */
#ifndef DM_CORE_BASE_PROCESS_H
#define DM_CORE_BASE_PROCESS_H

#include <stdbool.h>
#include <stddef.h>

/* A limit on a file's size then gives an error, and no signal. */
void dm_survive_file_size_limit(void);

/* The first Ctrl-C, hang-up or request to end then only sets a flag, and a closed pipe gives an
 * error. */
void dm_catch_interrupts(void);
bool dm_is_interrupted(void);

bool dm_errors_go_to_terminal(void);
bool dm_output_goes_to_terminal(void);

/* Waits for standard input. Returns the bytes read: zero at its end or once interrupted, and -1 on
 * failure. */
ptrdiff_t dm_input_read(char *bytes, size_t size);

/* Until dm_seconds gives `time`, or the program is interrupted. */
void dm_sleep_until(double time);

#endif
