/* Filling and passing on a dm_error. */
#ifndef DM_CORE_BASE_ERROR_H
#define DM_CORE_BASE_ERROR_H

#include "densemark/status.h"

#define DM_PRINTF(format_index, first) __attribute__((format(printf, format_index, first)))
#define DM_COUNT(array) ((int)(sizeof(array) / sizeof((array)[0])))

void dm_error_set(dm_error *error, dm_status status, const char *format, ...) DM_PRINTF(3, 4);

/* Puts "PREFIX: " before the message of an error that is already set. */
void dm_error_prefix(dm_error *error, const char *format, ...) DM_PRINTF(2, 3);

/* These set the error and evaluate to its status. They are macros so that compilers see that the
 * status is never DM_OK. */
#define DM_FAIL(error, status, ...) (dm_error_set(error, status, __VA_ARGS__), status)
#define DM_BAD_INPUT(error, ...) DM_FAIL(error, DM_ERROR_INPUT, __VA_ARGS__)
#define DM_BAD_ARGUMENT(error, ...) DM_FAIL(error, DM_ERROR_ARGUMENT, __VA_ARGS__)
#define DM_NO_MEMORY(error)                                                                        \
    DM_FAIL(error, DM_ERROR_MEMORY, "out of memory; free some, or use a smaller input")

/* Returns from the calling function if `call` fails. */
#define DM_TRY(call)                                                                               \
    do {                                                                                           \
        dm_status tried_ = (call);                                                                 \
        if (tried_ != DM_OK)                                                                       \
            return tried_;                                                                         \
    } while (0)

/* The failure of a parallel loop. It keeps the error of the lowest index, so that the message does
 * not depend on the threads' timing. Start it at {0}. */
typedef struct {
    dm_error error;
    int index;
} dm_loop_error;

void dm_loop_error_keep(dm_loop_error *loop, int index, const dm_error *error);
dm_status dm_loop_error_finish(const dm_loop_error *loop, dm_error *error);

#endif
