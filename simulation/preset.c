#include "simulation/preset.h"

#include <math.h>
#include <string.h>

#include "core/base/os.h"
#include "core/base/resource.h"
#include "formats/text/yaml.h"

extern const dm_resource dm_preset_files[];

static dm_status check_keys(const json_t *object, const char *known, const char *path,
                            dm_error *error) {
    DM_SCRATCH(scratch);
    dm_names keys = {0};
    const char *key;
    json_t *value;
    DM_TRY(dm_names_split(&keys, known, &scratch, error));
    json_object_foreach((json_t *)object, key, value) {
        if (dm_names_find(&keys, key) < 0)
            return DM_BAD_INPUT(error, "%s: \"%s\" is no setting there; use one of: %s", path, key,
                                known);
    }
    for (int i = 0; i < keys.count; i++)
        if (!json_object_get(object, keys.items[i]))
            return DM_BAD_INPUT(
                error, "%s: \"%s\" is missing; start from the preset.yaml that `simulate` writes",
                path, keys.items[i]);
    return DM_OK;
}

static dm_status read_number(const json_t *object, const char *key, double least, double most,
                             double *value, const char *path, dm_error *error) {
    *value = dm_json_get_number(object, key, NAN);
    if (*value >= least && *value <= most)
        return DM_OK;
    return DM_BAD_INPUT(error, "%s: \"%s\" must be a number from %g to %g; correct it", path, key,
                        least, most);
}

static dm_status read_word(const json_t *object, const char *key, const char *choices, int *index,
                           const char *path, dm_error *error) {
    DM_SCRATCH(scratch);
    dm_names words = {0};
    DM_TRY(dm_names_split(&words, choices, &scratch, error));
    for (*index = 0; *index < words.count; ++*index)
        if (dm_text_equal_nocase(words.items[*index], dm_json_get_string(object, key, "")))
            return DM_OK;
    return DM_BAD_INPUT(error, "%s: \"%s\" must be one of: %s", path, key, choices);
}

static dm_status read_table(const json_t *root, const char *name, double least,
                            const json_t **table, const char *path, dm_error *error) {
    const char *key;
    json_t *value, *found = json_object_get(root, name);
    if (!json_is_object(found))
        return DM_BAD_INPUT(error, "%s: \"%s\" must be names with numbers, or {}; correct it", path,
                            name);
    json_object_foreach(found, key, value) {
        DM_TRY(read_number(found, key, least, 1e6, &(double){0}, path, error));
    }
    *table = found;
    return DM_OK;
}

static dm_status read_settings(const json_t *root, dm_preset *p, dm_error *error) {
    const char *path = p->name;
    const json_t *weights = json_object_get(root, "weights");
    int repetitions, passive;
    DM_TRY(check_keys(root,
                      "filter_hz mesh_hz repetitions buffer_before_s buffer_after_s periodic "
                      "passive_forces reserves weights coordinates",
                      path, error));
    DM_TRY(check_keys(weights, "activation activation_rate motor position speed acceleration", path,
                      error));
    const struct {
        const json_t *object;
        const char *key;
        double least, most, *value;
    } numbers[] = {{root, "filter_hz", 0, 1000, &p->filter},
                   {root, "mesh_hz", 10, 500, &p->mesh},
                   {root, "buffer_before_s", 0, 5, &p->buffers[0]},
                   {root, "buffer_after_s", 0, 5, &p->buffers[1]},
                   {weights, "activation", 1e-6, 1e6, &p->activation},
                   {weights, "activation_rate", 0, 1e6, &p->activation_rate},
                   {weights, "motor", 0, 1e6, &p->motor},
                   {weights, "position", 1e-6, 1e9, &p->tracking[0]},
                   {weights, "speed", 0, 1e9, &p->tracking[1]},
                   {weights, "acceleration", 0, 1e9, &p->tracking[2]}};
    for (int i = 0; i < DM_COUNT(numbers); i++)
        DM_TRY(read_number(numbers[i].object, numbers[i].key, numbers[i].least, numbers[i].most,
                           numbers[i].value, path, error));
    DM_TRY(read_word(root, "repetitions", "none dips rises landings", &repetitions, path, error));
    DM_TRY(read_word(root, "passive_forces", "false true no yes", &passive, path, error));
    p->repetitions = (dm_repetition_kind)repetitions;
    p->has_passive_forces = passive % 2;
    p->periodic = json_object_get(root, "periodic");
    bool is_list = json_is_array(p->periodic);
    for (size_t i = 0; i < json_array_size(p->periodic); i++)
        is_list = is_list && json_is_string(json_array_get(p->periodic, i));
    if (!is_list)
        return DM_BAD_INPUT(
            error, "%s: \"periodic\" must be a list of coordinates, or []; correct it", path);
    DM_TRY(read_table(root, "reserves", 0, &p->reserves, path, error));
    return read_table(root, "coordinates", 1e-6, &p->coordinates, path, error);
}

/* "sit_to_stand" and "Squats" name presets too. */
static bool names_preset(const char *name, const char *stem) {
    for (; *stem && (*name == '_' ? '-' : *name | ' ') == *stem; name++)
        stem++;
    return !*stem && (!*name || dm_text_equal_nocase(name, "s"));
}

dm_status dm_preset_read(const char *name, dm_preset *preset, dm_arena *arena, dm_error *error) {
    dm_names known = {0};
    json_t *root;
    *preset = (dm_preset){.name = name, .text.arena = arena};
    for (const dm_resource *file = dm_preset_files; file->name; file++) {
        DM_TRY(dm_names_add(&known, arena, error, "%s", dm_path_stem(file->name).text));
        if (!dm_is_file(name) && names_preset(name, known.items[known.count - 1]))
            dm_buffer_add(&preset->text, file->begin, (size_t)(file->end - file->begin));
    }
    if (preset->text.size > 0) {
        DM_TRY(dm_yaml_parse(preset->text.bytes, preset->text.size, name, &root, arena, error));
    } else if (dm_is_file(name)) {
        DM_TRY(dm_yaml_read(name, &root, arena, error));
        DM_TRY(dm_file_read(name, &preset->text, error));
    } else {
        return DM_BAD_ARGUMENT(error, "%s: this is no file and no preset; those are %s", name,
                               dm_names_list(&known).text);
    }
    return read_settings(root, preset, error);
}

double dm_preset_value(const json_t *table, const char *coordinate, double absent) {
    const char *key, *best = NULL;
    json_t *value;
    json_object_foreach((json_t *)table, key, value) {
        if (dm_text_starts_nocase(coordinate, key) && (!best || strlen(key) > strlen(best)))
            best = key;
    }
    return dm_json_get_number(table, best ? best : "other", absent);
}

bool dm_preset_is_periodic(const dm_preset *preset, const char *coordinate) {
    for (size_t i = 0; i < json_array_size(preset->periodic); i++)
        if (dm_text_starts_nocase(coordinate,
                                  json_string_value(json_array_get(preset->periodic, i))))
            return true;
    return false;
}

static dm_status note_if_unused(const char *key, const dm_names *coordinates, dm_names *unused,
                                dm_arena *arena, dm_error *error) {
    for (int c = 0; c < coordinates->count; c++)
        if (dm_text_starts_nocase(coordinates->items[c], key))
            return DM_OK;
    return dm_text_equal(key, "other") ? DM_OK : dm_names_add(unused, arena, error, "%s", key);
}

dm_status dm_preset_check_names(const dm_preset *preset, const dm_names *coordinates,
                                dm_names *warnings, dm_arena *arena, dm_error *error) {
    dm_names unused = {0};
    const char *key;
    json_t *value;
    for (int t = 0; t < 2; t++)
        json_object_foreach((json_t *)(t ? preset->reserves : preset->coordinates), key, value) {
            DM_TRY(note_if_unused(key, coordinates, &unused, arena, error));
        }
    for (size_t i = 0; i < json_array_size(preset->periodic); i++)
        DM_TRY(note_if_unused(json_string_value(json_array_get(preset->periodic, i)), coordinates,
                              &unused, arena, error));
    if (unused.count == 0)
        return DM_OK;
    return dm_names_add(
        warnings, arena, error,
        "%s: no coordinate of the model starts with %s, so those settings do nothing", preset->name,
        dm_names_list(&unused).text);
}
