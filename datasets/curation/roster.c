#include "datasets/curation/roster.h"

#include <stdlib.h>
#include <string.h>

#include "core/base/os.h"

static int compare_ids(const void *a, const void *b) {
    return strcmp(((const dm_corpus_entry *)a)->id, ((const dm_corpus_entry *)b)->id);
}

static dm_status add_source(dm_corpus *roster, const dm_source *source, dm_names *warnings,
                            dm_arena *arena, dm_error *error) {
    dm_corpus_entry entry = {
        .id = source->id,
        .dataset = source->dataset,
        .source = source->folder,
        .split = DM_NO_SPLIT,
        .person = source->person ? source->person : source->id,
        .held_out = dm_dataset_recipe_facts(source->recipe, dm_path_name(source->folder)).held_out};
    int index = 0;
    while (index < roster->count && !dm_text_equal(roster->entries[index].id, entry.id))
        index++;
    if (index == roster->count) {
        DM_GROW(roster->entries, roster->count + 1, arena, error);
        roster->count++;
    } else {
        const dm_corpus_entry *old = &roster->entries[index];
        entry.split = old->split;
        entry.held_out = entry.held_out || old->held_out;
        if (!dm_text_equal(old->source, entry.source))
            DM_TRY(dm_names_add(warnings, arena, error,
                                "%s: this replaces the subject %s, which came from %s",
                                entry.source, entry.id, old->source));
    }
    roster->entries[index] = entry;
    return DM_OK;
}

static dm_status hold_out(dm_corpus *roster, const char *dataset, dm_error *error) {
    DM_SCRATCH(scratch);
    dm_names known = {0};
    for (dm_corpus_entry *entry = roster->entries; entry < roster->entries + roster->count;
         entry++) {
        entry->held_out = entry->held_out || dm_text_equal(entry->dataset, dataset);
        if (dm_names_find(&known, entry->dataset) < 0)
            DM_TRY(dm_names_add(&known, &scratch, error, "%s", entry->dataset));
    }
    if (dm_names_find(&known, dataset) < 0)
        return DM_BAD_ARGUMENT(error, "there is no dataset \"%s\" to hold out; name one of %s",
                               dataset, dm_names_list(&known).text);
    return DM_OK;
}

dm_status dm_roster_create(const char *corpus, const dm_discovery *discovery, dm_names *held_out,
                           dm_corpus *roster, dm_names *warnings, dm_arena *arena,
                           dm_error *error) {
    dm_path path = dm_path_join(corpus, DM_CORPUS_INDEX);
    *roster = (dm_corpus){.folder = corpus};
    if (dm_is_file(path.text))
        DM_TRY(dm_corpus_open(corpus, roster, arena, error));
    const json_t *without_clips = json_object_get(roster->index, "without_clips");
    for (size_t i = 0; i < json_array_size(without_clips); i++) {
        DM_GROW(roster->entries, roster->count + 1, arena, error);
        DM_TRY(dm_corpus_entry_read(json_array_get(without_clips, i), path.text,
                                    &roster->entries[roster->count++], error));
    }
    for (int i = 0; i < discovery->count; i++)
        DM_TRY(add_source(roster, &discovery->sources[i], warnings, arena, error));
    const json_t *earlier = json_object_get(roster->index, "held_out_datasets");
    for (size_t i = 0; i < json_array_size(earlier); i++) {
        const char *name = json_string_value(json_array_get(earlier, i));
        if (name && dm_names_find(held_out, name) < 0)
            DM_TRY(dm_names_add(held_out, arena, error, "%s", name));
    }
    dm_names_sort(held_out);
    for (int i = 0; i < held_out->count; i++)
        DM_TRY(hold_out(roster, held_out->items[i], error));
    qsort(roster->entries, (size_t)roster->count, sizeof *roster->entries, compare_ids);
    return DM_OK;
}

/* What its recipe says of a dataset, or else what the earlier index did. */
static dm_status describe_dataset(json_t *dataset, const char *name, const json_t *earlier_index,
                                  const dm_discovery *discovery, dm_error *error) {
    static const char *const KEYS[] = {"title", "licence", "citation"};
    const json_t *facts = json_object_get(json_object_get(earlier_index, "datasets"), name);
    const char *recipe = dm_json_get_string(facts, "recipe", NULL);
    for (const dm_source *source = discovery->sources;
         source < discovery->sources + discovery->count; source++)
        if (dm_text_equal(source->dataset, name)) {
            facts = source->recipe->contents;
            recipe = facts ? dm_discovery_shown(discovery, source->recipe->name) : NULL;
        }
    for (int i = 0; i < DM_COUNT(KEYS); i++)
        if (json_is_string(json_object_get(facts, KEYS[i])))
            DM_TRY(
                dm_json_set(dataset, KEYS[i], json_incref(json_object_get(facts, KEYS[i])), error));
    DM_TRY(dm_json_set(dataset, "recipe", recipe ? dm_json_string(recipe) : json_null(), error));
    return dm_json_set(dataset, "weight", json_real(dm_json_get_number(facts, "weight", 1)), error);
}

/* An archive's fault stands until a run reads that place again. */
static dm_status list_damaged_archives(json_t *list, const json_t *earlier_index,
                                       const dm_discovery *discovery, dm_error *error) {
    const json_t *earlier = json_object_get(earlier_index, "damaged_archives");
    for (size_t i = 0; i < json_array_size(earlier); i++) {
        const char *message = json_string_value(json_array_get(earlier, i));
        bool outdated = !message;
        for (int t = 0; t < discovery->tops.count && !outdated; t++) {
            size_t length = strlen(discovery->tops.items[t]);
            outdated = strncmp(message, discovery->tops.items[t], length) == 0 &&
                       strchr("/:", message[length]);
        }
        if (!outdated)
            DM_TRY(dm_json_append(list, json_string(message), error));
    }
    for (int i = 0; i < discovery->rejections.count; i++)
        DM_TRY(dm_json_append(list, dm_json_string(discovery->rejections.items[i]), error));
    return DM_OK;
}

dm_status dm_roster_index(const dm_corpus *kept, const dm_corpus *empty,
                          const json_t *earlier_index, const dm_discovery *discovery,
                          json_t **index, dm_arena *arena, dm_error *error) {
    const char *name;
    json_t *dataset;
    DM_TRY(dm_corpus_index(kept, index, arena, error));
    json_t *datasets = json_object_get(*index, "datasets");
    if (json_object_update_new(*index,
                               json_pack("{s[] s{} s[] s[]}", "without_clips", "angle_ranges_deg",
                                         "damaged_archives", "warnings")) != 0)
        return DM_NO_MEMORY(error);
    for (const dm_corpus_entry *entry = empty->entries; entry < empty->entries + empty->count;
         entry++) {
        DM_TRY(dm_json_append(json_object_get(*index, "without_clips"), dm_corpus_entry_json(entry),
                              error));
        if (!json_object_get(datasets, entry->dataset))
            DM_TRY(dm_json_set(
                datasets, entry->dataset,
                json_pack("{si si sn}", "subjects", 0, "seconds", 0, "marker_rmse_mm"), error));
    }
    json_object_foreach(datasets, name, dataset) {
        DM_TRY(describe_dataset(dataset, name, earlier_index, discovery, error));
    }
    json_t *archives = json_object_get(*index, "damaged_archives");
    DM_TRY(list_damaged_archives(archives, earlier_index, discovery, error));
    return dm_json_set(*index, "rejections", json_copy(archives), error);
}
