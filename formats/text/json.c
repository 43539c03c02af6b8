#include "formats/text/json.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "core/base/limits.h"
#include "core/base/number.h"
#include "core/base/os.h"
#include "formats/text/decode.h"

static void release_json(void *value) {
    json_decref(value);
}

dm_status dm_json_keep(json_t *value, json_t **kept, dm_arena *arena, dm_error *error) {
    if (!value)
        return DM_NO_MEMORY(error);
    *kept = value;
    return dm_arena_defer(arena, release_json, value, error);
}

dm_status dm_json_parse(const char *text, const char *path, json_t **root, dm_arena *arena,
                        dm_error *error) {
    json_error_t fault;
    json_t *value = json_loads(text, 0, &fault);
    if (!value)
        return DM_BAD_INPUT(error, "%s:%d: this is not valid JSON (%s); mend or replace the file",
                            path, fault.line, fault.text);
    return dm_json_keep(value, root, arena, error);
}

dm_status dm_json_read(const char *path, json_t **root, dm_arena *arena, dm_error *error) {
    DM_SCRATCH(scratch);
    char *text;
    DM_TRY(dm_file_check_size(path, DM_LARGEST_TREE, error));
    DM_TRY(dm_text_read(path, &text, NULL, &scratch, error));
    return dm_json_parse(text, path, root, arena, error);
}

dm_status dm_json_text(const json_t *root, const char **text, dm_arena *arena, dm_error *error) {
    char *dump = json_dumps(root, JSON_INDENT(2) | JSON_REAL_PRECISION(15) | JSON_ENCODE_ANY);
    dm_status status = dump ? dm_format(text, arena, error, "%s\n", dump) : DM_NO_MEMORY(error);
    free(dump);
    return status;
}

dm_status dm_json_write(const char *path, const json_t *root, dm_error *error) {
    DM_SCRATCH(scratch);
    const char *text = NULL;
    DM_TRY(dm_json_text(root, &text, &scratch, error));
    return dm_file_write(path, text, strlen(text), error);
}

dm_status dm_json_unpack(const json_t *root, const char *path, dm_error *error, const char *format,
                         ...) {
    json_error_t fault;
    va_list arguments;
    va_start(arguments, format);
    int result = json_vunpack_ex((json_t *)root, &fault, 0, format, arguments);
    va_end(arguments);
    if (result != 0)
        return DM_BAD_INPUT(error, "%s: the file is damaged (%s); restore it or make it again",
                            path, fault.text);
    return DM_OK;
}

dm_status dm_json_check_format(const json_t *root, const char *path, const char *format, int newest,
                               dm_error *error) {
    const char *found = dm_json_get_string(root, "format", "");
    double version = dm_json_get_number(root, "version", 0);
    if (!dm_text_equal(found, format) || version < 1)
        return DM_BAD_INPUT(error, "%s: this is not a %s file%s%s; check the path", path, format,
                            *found ? ", but a " : "", found);
    if (version > newest)
        return DM_BAD_INPUT(error,
                            "%s: this is version %g of the %s format, and this densemark reads up "
                            "to %d; upgrade densemark",
                            path, version, format, newest);
    return DM_OK;
}

json_t *dm_json_number(double value, int decimals) {
    double unit = pow(10, decimals);
    return isfinite(value * unit) ? json_real(round(value * unit) / unit) : json_null();
}

json_t *dm_json_string(const char *text) {
    DM_SCRATCH(scratch);
    dm_buffer utf8 = {.arena = &scratch};
    dm_text_append_utf8(&utf8, text, strlen(text));
    return utf8.failed ? NULL : json_string(utf8.bytes);
}

json_t *dm_json_names(const dm_names *names) {
    json_t *array = json_array();
    for (int i = 0; i < names->count; i++)
        if (json_array_append_new(array, dm_json_string(names->items[i])) != 0) {
            json_decref(array);
            return NULL;
        }
    return array;
}

dm_status dm_json_set(json_t *object, const char *key, json_t *value, dm_error *error) {
    json_t *name = dm_json_string(key);
    int result = json_object_set_new(object, json_string_value(name), value);
    json_decref(name);
    return result == 0 ? DM_OK : DM_NO_MEMORY(error);
}

dm_status dm_json_append(json_t *array, json_t *value, dm_error *error) {
    return json_array_append_new(array, value) == 0 ? DM_OK : DM_NO_MEMORY(error);
}

dm_status dm_json_to_names(const json_t *array, const char *path, dm_names *names, dm_arena *arena,
                           dm_error *error) {
    DM_TRY(dm_json_unpack(array, path, error, "[]"));
    for (size_t i = 0; i < json_array_size(array); i++) {
        const char *name;
        DM_TRY(dm_json_unpack(json_array_get(array, i), path, error, "s", &name));
        DM_TRY(dm_names_add(names, arena, error, "%s", name));
    }
    return DM_OK;
}

const char *dm_json_get_string(const json_t *object, const char *key, const char *absent) {
    const char *text = json_string_value(json_object_get(object, key));
    return text ? text : absent;
}

double dm_json_get_number(const json_t *object, const char *key, double absent) {
    const json_t *member = json_object_get(object, key);
    double value;
    if (json_is_number(member))
        return json_number_value(member);
    return dm_parse_number(dm_json_get_string(object, key, ""), &value) ? value : absent;
}
