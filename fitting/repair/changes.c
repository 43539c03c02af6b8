#include "fitting/repair/changes.h"

dm_status dm_changes_add(dm_changes *changes, dm_change change, dm_arena *arena, dm_error *error) {
    DM_GROW(changes->items, changes->count + 1, arena, error);
    changes->items[changes->count++] = change;
    return DM_OK;
}

int dm_changes_count(const dm_changes *changes, dm_change_kind kind) {
    int count = 0;
    for (int i = 0; i < changes->count; i++)
        count += changes->items[i].kind == kind;
    return count;
}

json_t *dm_changes_to_json(const dm_changes *changes, const dm_trial *trial) {
    static const struct {
        const char *name, *detail, *distance;
    } KINDS[] = {[DM_RELABELLED] = {"relabelled", "was", ""},
                 [DM_CUT] = {"cut", "", "from_model_mm"},
                 [DM_FILLED] = {"filled", "method", "expected_error_mm"},
                 [DM_LEFT_EMPTY] = {"left empty", "", "expected_error_mm"}};
    json_t *list = json_array();
    for (int i = 0; i < changes->count; i++) {
        const dm_change *change = &changes->items[i];
        json_t *entry = json_pack("{ss ss sI si so}", "change", KINDS[change->kind].name, "marker",
                                  trial->names.items[change->column], "first_frame",
                                  (json_int_t)trial->first_frame + change->first, "frames",
                                  change->end - change->first, "start_s",
                                  dm_json_number(trial->times[change->first], 6));
        if (change->detail)
            json_object_set_new(entry, KINDS[change->kind].detail, json_string(change->detail));
        if (isfinite(change->distance))
            json_object_set_new(entry, KINDS[change->kind].distance,
                                dm_json_number(1000 * change->distance, 2));
        if (json_array_append_new(list, entry) != 0) {
            json_decref(list);
            return NULL;
        }
    }
    return list;
}
