#include "datasets/curation/ledger.h"

#include <string.h>

dm_status dm_ledger_part(const dm_workshop *workshop, const dm_corpus *roster, dm_corpus *kept,
                         dm_corpus *empty, dm_arena *arena, dm_error *error) {
    *kept = *empty = (dm_corpus){.folder = workshop->corpus};
    DM_ALLOC(kept->entries, roster->count, arena, error);
    DM_ALLOC(empty->entries, roster->count, arena, error);
    for (int i = 0; i < roster->count; i++) {
        DM_SCRATCH(scratch);
        dm_corpus_entry entry = roster->entries[i];
        dm_record record;
        double seconds = 0, error_sum = 0;
        DM_TRY(dm_workshop_read(workshop, entry.id, &record, &scratch, error));
        for (int t = 0; t < record.take_count; t++) {
            seconds += record.takes[t].seconds[DM_SOUND];
            error_sum += record.takes[t].error_sum;
        }
        if (record.fingerprint) {
            entry.seconds = seconds;
            entry.marker_error = error_sum / seconds;
        }
        dm_corpus *list = entry.seconds > 0 ? kept : empty;
        list->entries[list->count++] = entry;
    }
    return DM_OK;
}

static dm_status add_to(json_t *object, const char *key, double amount, dm_error *error) {
    return dm_json_set(object, key, dm_json_number(dm_json_get_number(object, key, 0) + amount, 3),
                       error);
}

static dm_status add_takes(const dm_record *record, json_t *dataset, dm_error *error) {
    for (const dm_take *take = record->takes; take < record->takes + record->take_count; take++) {
        DM_TRY(add_to(dataset, "recorded_seconds", dm_take_duration(take), error));
        DM_TRY(add_to(dataset, "unusable_files", take->frame_count == 0, error));
        for (int fault = DM_SOUND + 1; fault < DM_FAULT_COUNT; fault++)
            if (take->seconds[fault] > 0)
                DM_TRY(add_to(json_object_get(dataset, "lost_seconds"),
                              dm_fault_name((dm_fault)fault), take->seconds[fault], error));
    }
    return DM_OK;
}

static dm_status widen(json_t *ranges, json_t *more, dm_error *error) {
    const char *name;
    json_t *range;
    json_object_foreach(more, name, range) {
        const json_t *old = json_object_get(ranges, name) ? json_object_get(ranges, name) : range;
        double least = fmin(json_number_value(json_array_get(old, 0)),
                            json_number_value(json_array_get(range, 0))),
               most = fmax(json_number_value(json_array_get(old, 1)),
                           json_number_value(json_array_get(range, 1)));
        DM_TRY(dm_json_set(ranges, name, json_pack("[ff]", least, most), error));
    }
    return DM_OK;
}

static dm_status add_messages(json_t *index, const char *key, const dm_names *own,
                              const json_t *earlier_index, const char *folder, dm_error *error) {
    const json_t *earlier = json_object_get(earlier_index, key);
    for (int i = 0; i < own->count; i++)
        DM_TRY(dm_json_append(json_object_get(index, key), dm_json_string(own->items[i]), error));
    for (size_t i = 0; i < json_array_size(earlier) && folder && *folder; i++) {
        const char *message = json_string_value(json_array_get(earlier, i));
        if (message && strncmp(message, folder, strlen(folder)) == 0 &&
            strchr("/:", message[strlen(folder)]))
            DM_TRY(dm_json_append(json_object_get(index, key), dm_json_string(message), error));
    }
    return DM_OK;
}

typedef struct {
    const dm_workshop *workshop;
    const json_t *earlier_index;
    json_t *index;
    double cell_seconds[DM_POSE_CELLS], plain_seconds;
} ledger;

static dm_status add_subject(ledger *l, const dm_corpus_entry *entry, dm_error *error) {
    DM_SCRATCH(scratch);
    json_t *dataset = json_object_get(json_object_get(l->index, "datasets"), entry->dataset), *pair;
    dm_record record;
    DM_TRY(dm_workshop_read(l->workshop, entry->id, &record, &scratch, error));
    const char *unrecorded = record.fingerprint ? NULL : entry->source;
    if (!json_object_get(dataset, "lost_seconds"))
        DM_TRY(dm_json_set(dataset, "lost_seconds", json_object(), error));
    DM_TRY(add_to(dataset, "recorded_seconds", unrecorded ? entry->seconds : 0, error));
    DM_TRY(add_takes(&record, dataset, error));
    DM_TRY(widen(json_object_get(l->index, "angle_ranges_deg"), record.ranges, error));
    for (size_t i = 0; (pair = json_array_get(record.cells, i)) && entry->split == DM_TRAIN; i++) {
        size_t cell = (size_t)json_integer_value(json_array_get(pair, 0)) % DM_POSE_CELLS;
        double seconds = json_number_value(json_array_get(pair, 1));
        l->cell_seconds[cell] += seconds * dm_json_get_number(dataset, "weight", 1);
        l->plain_seconds += seconds;
    }
    DM_TRY(add_messages(l->index, "rejections", &record.rejections, l->earlier_index, unrecorded,
                        error));
    return add_messages(l->index, "warnings", &record.warnings, l->earlier_index, unrecorded,
                        error);
}

dm_status dm_ledger_sum(const dm_workshop *workshop, const dm_corpus *kept, const dm_corpus *empty,
                        const json_t *earlier_index, json_t *index, dm_balance *balance,
                        dm_error *error) {
    ledger l = {.workshop = workshop, .earlier_index = earlier_index, .index = index};
    for (int i = 0; i < kept->count; i++)
        DM_TRY(add_subject(&l, &kept->entries[i], error));
    for (int i = 0; i < empty->count; i++)
        DM_TRY(add_subject(&l, &empty->entries[i], error));
    dm_balance_create(l.cell_seconds, l.plain_seconds, balance);
    return DM_OK;
}
