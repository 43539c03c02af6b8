/* What any supported file or folder holds, as JSON. */
#ifndef DM_CLI_DESCRIBE_H
#define DM_CLI_DESCRIBE_H

#include "formats/markers/marker_file.h"
#include "formats/text/json.h"

dm_status cli_describe(const char *path, const dm_read_options *read, json_t **description,
                       dm_arena *arena, dm_error *error);

/* Reads every file of a corpus or of shards, and names each that is damaged. Anything else is read
 * whole when it is described. */
dm_status cli_verify(const char *folder, dm_arena *arena, dm_error *error);

#endif
