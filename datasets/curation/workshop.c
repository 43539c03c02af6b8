#include "datasets/curation/workshop.h"

#include "core/base/os.h"

static const char PENDING[] = ".pending";

static dm_path record_path(const char *folder, const char *id) {
    return dm_path_join(dm_path_join(folder, "records").text, dm_path_suffixed(id, ".json").text);
}

typedef struct {
    dm_workshop workshop;
    bool made_corpus;
} closing;

static void close_workshop(void *object) {
    DM_SCRATCH(scratch);
    const closing *c = object;
    dm_path records = dm_path_join(c->workshop.pending, "records");
    dm_names left = {0};
    dm_remove(c->workshop.unpacked);
    if (dm_is_folder(records.text) &&
        (dm_folder_list(records.text, DM_ANY_DEPTH, &left, &scratch, &(dm_error){0}) != DM_OK ||
         left.count > 0))
        return;
    dm_remove(c->workshop.pending);
    if (c->made_corpus)
        dm_remove_if_empty(c->workshop.corpus);
}

dm_status dm_workshop_visit(dm_workshop *workshop, const char *corpus, dm_arena *arena,
                            dm_error *error) {
    dm_path real;
    workshop->corpus = corpus;
    DM_TRY(dm_format(&workshop->pending, arena, error, "%s", dm_path_join(corpus, PENDING).text));
    DM_TRY(dm_real_path(workshop->pending, &real, error));
    return dm_format(&workshop->unpacked, arena, error, "%s/unpacked", real.text);
}

dm_status dm_workshop_open(dm_workshop *workshop, const char *corpus, dm_arena *arena,
                           dm_error *error) {
    closing *c;
    if (dm_is_file(corpus))
        return DM_FAIL(error, DM_ERROR_SYSTEM, "%s: this is a file; name a folder for the results",
                       corpus);
    DM_ALLOC(c, 1, arena, error);
    c->made_corpus = !dm_is_folder(corpus);
    DM_TRY(dm_folder_claim(dm_path_join(corpus, PENDING).text, arena, error));
    DM_TRY(dm_workshop_visit(workshop, corpus, arena, error));
    dm_remove(workshop->unpacked);
    c->workshop = *workshop;
    return dm_arena_defer(arena, close_workshop, c, error);
}

dm_status dm_workshop_read(const dm_workshop *workshop, const char *id, dm_record *record,
                           dm_arena *arena, dm_error *error) {
    dm_path path = record_path(workshop->pending, id);
    if (!dm_is_file(path.text))
        path = record_path(workshop->corpus, id);
    *record = (dm_record){0};
    return dm_is_file(path.text) ? dm_record_read(path.text, record, arena, error) : DM_OK;
}

/* Clips are written before their record, and count only with it. */
const char *dm_workshop_folder(const dm_workshop *workshop, const char *id) {
    return dm_is_file(record_path(workshop->pending, id).text) &&
                   dm_is_file(dm_subject_path(workshop->pending, id).text)
               ? workshop->pending
               : workshop->corpus;
}

bool dm_workshop_is_current(const dm_workshop *workshop, const char *id, const char *fingerprint) {
    DM_SCRATCH(scratch);
    dm_record record;
    if (dm_workshop_read(workshop, id, &record, &scratch, &(dm_error){0}) != DM_OK ||
        !record.fingerprint || !dm_text_equal(record.fingerprint, fingerprint))
        return false;
    return json_array_size(record.cells) == 0 ||
           dm_is_file(dm_subject_path(dm_workshop_folder(workshop, id), id).text);
}

void dm_workshop_discard(const dm_workshop *workshop, const char *id) {
    dm_remove(record_path(workshop->pending, id).text);
    dm_remove(dm_subject_path(workshop->pending, id).text);
}

dm_status dm_workshop_store(const dm_workshop *workshop, const char *id, const dm_subject *subject,
                            const dm_record *record, dm_error *error) {
    if (subject && subject->clip_count > 0)
        DM_TRY(dm_subject_write(workshop->pending, subject, error));
    return dm_record_write(record_path(workshop->pending, id).text, record, error);
}

static dm_status commit_subject(const dm_workshop *workshop, const char *id, bool has_clips,
                                dm_error *error) {
    dm_path record = record_path(workshop->pending, id),
            clips = dm_subject_path(workshop->pending, id);
    if (!dm_is_file(record.text))
        return DM_OK;
    if (has_clips && dm_is_file(clips.text))
        DM_TRY(dm_file_move(clips.text, dm_subject_path(workshop->corpus, id).text, error));
    return dm_file_move(record.text, record_path(workshop->corpus, id).text, error);
}

dm_status dm_workshop_commit(const dm_workshop *workshop, const dm_corpus *kept,
                             const dm_corpus *empty, const dm_names *files, dm_error *error) {
    for (int i = 0; i < kept->count; i++)
        DM_TRY(commit_subject(workshop, kept->entries[i].id, true, error));
    for (int i = 0; i < empty->count; i++)
        DM_TRY(commit_subject(workshop, empty->entries[i].id, false, error));
    for (int i = 0; i < files->count; i++)
        DM_TRY(dm_file_move(dm_path_join(workshop->pending, files->items[i]).text,
                            dm_path_join(workshop->corpus, files->items[i]).text, error));
    for (int i = 0; i < empty->count; i++)
        dm_remove(dm_subject_path(workshop->corpus, empty->entries[i].id).text);
    return DM_OK;
}
