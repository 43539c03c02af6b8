#include "train/origin.h"

/* Passed through text, so that its numbers compare equal with those read from a checkpoint. */
dm_status dm_origin_describe(const dm_train_settings *settings, const dm_shard_set *set,
                             json_t **origin, dm_arena *arena, dm_error *error) {
    const json_t *index = set->index;
    const char *text;
    DM_TRY(dm_json_keep(json_pack("{ss so s{sO sO? sO? sO?}}", "densemark", DM_VERSION, "settings",
                                  dm_train_settings_to_json(settings), "shards", "recipe",
                                  json_object_get(index, "recipe"), "windows",
                                  json_object_get(index, "windows"), "datasets",
                                  json_object_get(index, "datasets"), "subjects",
                                  json_object_get(index, "subjects")),
                        origin, arena, error));
    DM_TRY(dm_json_text(*origin, &text, arena, error));
    return dm_json_parse(text, set->folder, origin, arena, error);
}

dm_status dm_origin_check_same(const json_t *origin, const json_t *earlier, const char *path,
                               const char *shards, dm_error *error) {
    DM_SCRATCH(scratch);
    dm_train_settings settings;
    const char *key;
    json_t *old, *value;
    /* Read and written again, an older version's settings gain the defaults of the newer ones. */
    DM_TRY(
        dm_train_settings_from_json(json_object_get(earlier, "settings"), path, &settings, error));
    DM_TRY(dm_json_keep(dm_train_settings_to_json(&settings), &old, &scratch, error));
    json_object_foreach(json_object_get(origin, "settings"), key, value) {
        if (!json_equal(value, json_object_get(old, key)))
            return DM_BAD_INPUT(
                error,
                "%s: that run had another --%s; leave the option out, or remove the "
                "checkpoint to start afresh",
                path, key);
    }
    if (!json_equal(json_object_get(origin, "shards"), json_object_get(earlier, "shards")))
        return DM_BAD_INPUT(
            error,
            "%s: that run had other shards than %s; name those, or remove the checkpoint to "
            "start afresh",
            path, shards);
    return DM_OK;
}
