/* What any supported file or folder holds, as JSON. */
#ifndef DM_CLI_DESCRIBE_H
#define DM_CLI_DESCRIBE_H

#include "formats/markers/marker_file.h"
#include "formats/text/json.h"

dm_status cli_describe(const char *path, const dm_read_options *read, json_t **description,
                       dm_arena *arena, dm_error *error);

#endif
