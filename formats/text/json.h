/* JSON through Jansson, with values owned by an arena. */
#ifndef DM_FORMATS_TEXT_JSON_H
#define DM_FORMATS_TEXT_JSON_H

#include <jansson.h>

#include "core/base/text.h"

/* Hands `value` to the arena and stores it in `*kept`. NULL, as from a failed json_pack, fails. */
dm_status dm_json_keep(json_t *value, json_t **kept, dm_arena *arena, dm_error *error);

dm_status dm_json_parse(const char *text, const char *path, json_t **root, dm_arena *arena,
                        dm_error *error);
dm_status dm_json_read(const char *path, json_t **root, dm_arena *arena, dm_error *error);
dm_status dm_json_text(const json_t *root, const char **text, dm_arena *arena, dm_error *error);
dm_status dm_json_write(const char *path, const json_t *root, dm_error *error);

/* json_unpack, with a message that calls the file damaged. */
dm_status dm_json_unpack(const json_t *root, const char *path, dm_error *error, const char *format,
                         ...);

/* Fails unless `root` has this "format", and a "version" from 1 to `newest`. */
dm_status dm_json_check_format(const json_t *root, const char *path, const char *format, int newest,
                               dm_error *error);

/* New values, or NULL if memory runs out. */
json_t *dm_json_number(double value, int decimals); /* null for NaN */
json_t *dm_json_string(const char *text);           /* any bytes, as a file's name may be */
json_t *dm_json_names(const dm_names *names);

/* Add a new value to a container, which takes it over even on failure. */
dm_status dm_json_set(json_t *object, const char *key, json_t *value, dm_error *error);
dm_status dm_json_append(json_t *array, json_t *value, dm_error *error);

dm_status dm_json_to_names(const json_t *array, const char *path, dm_names *names, dm_arena *arena,
                           dm_error *error);

/* A member's value, or `absent`. A number may be written as a string. */
const char *dm_json_get_string(const json_t *object, const char *key, const char *absent);
double dm_json_get_number(const json_t *object, const char *key, double absent);

#endif
