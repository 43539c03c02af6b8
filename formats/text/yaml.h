/* YAML through libyaml, as a JSON tree. Scalars stay strings, but for null. */
#ifndef DM_FORMATS_TEXT_YAML_H
#define DM_FORMATS_TEXT_YAML_H

#include "formats/text/json.h"

dm_status dm_yaml_parse(const char *text, size_t size, const char *path, json_t **root,
                        dm_arena *arena, dm_error *error);
dm_status dm_yaml_read(const char *path, json_t **root, dm_arena *arena, dm_error *error);

#endif
