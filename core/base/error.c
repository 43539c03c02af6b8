#include "core/base/error.h"

#include <stdarg.h>
#include <string.h>

#include "core/base/number.h"

void dm_error_set(dm_error *error, dm_status status, const char *format, ...) {
    char message[DM_MESSAGE_CAPACITY]; /* an argument may be the old message */
    va_list arguments;
    va_start(arguments, format);
    dm_vprint(message, sizeof message, format, arguments);
    va_end(arguments);
    error->status = status;
    memcpy(error->message, message, strlen(message) + 1);
}

void dm_error_prefix(dm_error *error, const char *format, ...) {
    char prefix[DM_MESSAGE_CAPACITY];
    va_list arguments;
    va_start(arguments, format);
    dm_vprint(prefix, sizeof prefix, format, arguments);
    va_end(arguments);
    dm_error_set(error, error->status, "%s: %s", prefix, error->message);
}

void dm_loop_error_keep(dm_loop_error *loop, int index, const dm_error *error) {
#pragma omp critical(dm_loop_error)
    if (loop->error.status == DM_OK || index < loop->index) {
        loop->error = *error;
        loop->index = index;
    }
}

dm_status dm_loop_error_finish(const dm_loop_error *loop, dm_error *error) {
    if (loop->error.status != DM_OK)
        *error = loop->error;
    return loop->error.status;
}
