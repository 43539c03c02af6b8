/* How every densemark function reports failure. */
#ifndef DENSEMARK_STATUS_H
#define DENSEMARK_STATUS_H

typedef enum {
    DM_OK = 0,
    DM_ERROR_INPUT = 1,    /* a file's contents cannot be used */
    DM_ERROR_ARGUMENT = 2, /* the call is wrong, whatever the files hold */
    DM_ERROR_SYSTEM = 3,   /* a file could not be opened, read or written */
    DM_ERROR_MEMORY = 4
} dm_status;

enum { DM_MESSAGE_CAPACITY = 2048 };

/* Owned by the caller, and filled only on failure. The message is UTF-8, and names the file, the
 * place and the remedy. */
typedef struct {
    dm_status status;
    char message[DM_MESSAGE_CAPACITY];
} dm_error;

#endif
