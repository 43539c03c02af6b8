#include "datasets/corpus.h"

#include "core/base/os.h"

static const char FORMAT[] = "densemark-corpus";
enum { VERSION = 2 };

static const char *const SPLIT_NAMES[DM_SPLIT_COUNT] = {"train", "validation", "test"};

const char *dm_split_name(dm_split split) {
    return split < DM_SPLIT_COUNT ? SPLIT_NAMES[split] : "none";
}

dm_split dm_split_parse(const char *name) {
    for (int split = 0; split < DM_SPLIT_COUNT; split++)
        if (dm_text_equal_nocase(name, SPLIT_NAMES[split]))
            return (dm_split)split;
    return DM_NO_SPLIT;
}

dm_status dm_corpus_entry_read(const json_t *line, const char *path, dm_corpus_entry *entry,
                               dm_error *error) {
    const char *split;
    *entry = (dm_corpus_entry){0};
    DM_TRY(dm_json_unpack(line, path, error, "{ss ss ss ss sF}", "id", &entry->id, "dataset",
                          &entry->dataset, "source", &entry->source, "split", &split, "seconds",
                          &entry->seconds));
    entry->marker_error = dm_json_get_number(line, "marker_rmse_mm", 0) / 1000;
    entry->person = dm_json_get_string(line, "person", entry->id);
    entry->held_out = json_is_true(json_object_get(line, "held_out"));
    entry->split = dm_split_parse(split);
    if (entry->split == DM_NO_SPLIT && entry->seconds > 0)
        return DM_BAD_INPUT(error, "%s: the split of %s is \"%s\"; write train, validation or test",
                            path, entry->id, split);
    return DM_OK;
}

json_t *dm_corpus_entry_json(const dm_corpus_entry *entry) {
    return json_pack(
        "{ss ss ss so so so so sb}", "id", entry->id, "dataset", entry->dataset, "split",
        dm_split_name(entry->split), "seconds", dm_json_number(entry->seconds, 3), "marker_rmse_mm",
        dm_json_number(1000 * entry->marker_error, 2), "source", dm_json_string(entry->source),
        "person", dm_json_string(entry->person ? entry->person : entry->id), "held_out",
        entry->held_out);
}

dm_status dm_corpus_open(const char *folder, dm_corpus *corpus, dm_arena *arena, dm_error *error) {
    dm_path path = dm_path_join(folder, DM_CORPUS_INDEX);
    if (!dm_is_file(path.text))
        return DM_BAD_INPUT(error,
                            "%s: there is no %s here, so this is not a corpus; make one with "
                            "`densemark curate`",
                            folder, DM_CORPUS_INDEX);
    json_t *subjects;
    *corpus = (dm_corpus){.folder = folder};
    DM_TRY(dm_json_read(path.text, &corpus->index, arena, error));
    DM_TRY(dm_json_check_format(corpus->index, path.text, FORMAT, VERSION, error));
    DM_TRY(dm_json_unpack(corpus->index, path.text, error, "{so s[]}", "subjects", &subjects,
                          "subjects"));
    corpus->count = (int)json_array_size(subjects);
    DM_ALLOC(corpus->entries, corpus->count, arena, error);
    for (int i = 0; i < corpus->count; i++)
        DM_TRY(dm_corpus_entry_read(json_array_get(subjects, (size_t)i), path.text,
                                    &corpus->entries[i], error));
    return DM_OK;
}

/* The totals of the entries in one dataset, or in one split if `dataset` is NULL. */
static json_t *summarise(const dm_corpus *corpus, const char *dataset, dm_split split) {
    double seconds = 0, error_sum = 0;
    int subjects = 0;
    for (const dm_corpus_entry *entry = corpus->entries; entry < corpus->entries + corpus->count;
         entry++)
        if (dataset ? dm_text_equal(entry->dataset, dataset) : entry->split == split) {
            subjects++;
            seconds += entry->seconds;
            error_sum += entry->seconds * entry->marker_error;
        }
    return json_pack("{si so so}", "subjects", subjects, "seconds", dm_json_number(seconds, 2),
                     "marker_rmse_mm", dm_json_number(1000 * error_sum / seconds, 2));
}

dm_status dm_corpus_index(const dm_corpus *corpus, json_t **index, dm_arena *arena,
                          dm_error *error) {
    DM_TRY(dm_json_keep(json_pack("{ss si s{} s{} s[]}", "format", FORMAT, "version", VERSION,
                                  "datasets", "splits", "subjects"),
                        index, arena, error));
    json_t *datasets = json_object_get(*index, "datasets");
    for (int split = 0; split < DM_SPLIT_COUNT; split++)
        DM_TRY(dm_json_set(json_object_get(*index, "splits"), SPLIT_NAMES[split],
                           summarise(corpus, NULL, (dm_split)split), error));
    for (const dm_corpus_entry *entry = corpus->entries; entry < corpus->entries + corpus->count;
         entry++) {
        if (!json_object_get(datasets, entry->dataset))
            DM_TRY(dm_json_set(datasets, entry->dataset,
                               summarise(corpus, entry->dataset, DM_NO_SPLIT), error));
        DM_TRY(dm_json_append(json_object_get(*index, "subjects"), dm_corpus_entry_json(entry),
                              error));
    }
    return DM_OK;
}
